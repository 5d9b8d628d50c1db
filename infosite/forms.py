from django import forms

from infosite.models import Document
from tenants.pages.fields import long_text, yes_or_no

MAX_PUBLIC_BYTES = 100 * 1024 * 1024


class QuestionForm(forms.Form):
    name = forms.CharField(label="Your name", max_length=120)
    email = forms.EmailField(label="Your email address", max_length=254)
    question = long_text("Your question", rows=5, max_length=4000)


class SubscribeForm(forms.Form):
    email = forms.EmailField(label="Your email address", max_length=254)


class TextForm(forms.Form):
    about = long_text("About the program", rows=6, max_length=8000, required=False)
    contact = long_text("How to contact the auction manager", rows=4, required=False)


class PostForm(forms.Form):
    title = forms.CharField(max_length=200)
    body = long_text("Text", rows=8, max_length=20_000)


class VersionForm(forms.Form):
    file = forms.FileField(
        help_text="Upload a PDF, Word, Excel, CSV, text or ZIP file of up to 100 MB. Anyone will be able "
        "to download it."
    )
    note = forms.CharField(label="Note on this version", max_length=300, required=False)


class DocumentForm(VersionForm):
    title = forms.CharField(max_length=200)
    category = forms.ChoiceField(choices=Document.Category)
    field_order = ["title", "category"]


class DraftAnswerForm(forms.Form):
    wording = long_text(
        "Question, as it will be published",
        max_length=4000,
        help_text="Remove anything that could identify the person or company that asked.",
    )
    answer = long_text("Answer", rows=6, max_length=8000)


class ReviewAnswerForm(forms.Form):
    approved = yes_or_no("Your decision", "Approve", "Return for changes")
    comment = long_text("Comment", required=False)
