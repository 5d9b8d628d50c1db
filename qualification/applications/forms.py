from django import forms

from tenants.files.uploads import DOCUMENT_HELP
from tenants.pages.fields import (
    long_text,
)


class AnswerForm(forms.Form):
    answer = long_text("Your statement", rows=6, max_length=8000)
    file = forms.FileField(label="Supporting document", required=False, help_text=DOCUMENT_HELP)
