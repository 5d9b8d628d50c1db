from typing import Any

from django import forms
from django.db.models import QuerySet

from auctions.models import CustomerClass, Utility
from tenants.pages.fields import ReasonForm, long_text

MAX_CLASSES = 30
_CLASS_LENGTH = 60


class NameField(forms.CharField):
    def to_python(self, value: Any) -> str:
        return " ".join((super().to_python(value) or "").split())


class DetailsForm(forms.Form):
    legal_name = NameField(
        max_length=200, required=False, help_text="The name under which the utility signs agreements."
    )
    address = long_text("Address", max_length=400, required=False)
    payment_day = forms.IntegerField(
        label="Payment day of the month",
        min_value=1,
        max_value=28,
        required=False,
        help_text="The day on which the utility pays for the previous month's supply. If that day is not "
        "a business day, payment is due on the next business day.",
    )
    payment_terms = long_text("Other payment terms", rows=2, max_length=400, required=False)


class NewUtilityForm(DetailsForm):
    field_order = ["name", "classes"]

    name = NameField(max_length=80, help_text="A short name, shown in tables and on the bidding screen.")
    classes = long_text(
        "Customer classes", help_text="Enter one per line, such as Residential and Commercial."
    )

    def clean_classes(self) -> list[str]:
        names = [" ".join(line.split()) for line in self.cleaned_data["classes"].splitlines() if line.strip()]
        if len(names) > MAX_CLASSES or max(map(len, names)) > _CLASS_LENGTH:
            raise forms.ValidationError(
                f"Enter at most {MAX_CLASSES} customer classes, of up to {_CLASS_LENGTH} characters each."
            )
        return names


class ClassForm(forms.Form):
    name = NameField(max_length=_CLASS_LENGTH)


class RenameForm(ReasonForm):
    def __init__(self, *args: Any, named: Utility | CustomerClass, **options: Any) -> None:
        super().__init__(*args, **options)
        length = 80 if isinstance(named, Utility) else _CLASS_LENGTH
        self.fields = {
            "name": NameField(label="New name", max_length=length, initial=named.name),
            **self.fields,
        }


class MergeForm(forms.Form):
    def __init__(self, *args: Any, among: QuerySet[Any], **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields["into"] = forms.ModelChoiceField(among, label="Merge into", empty_label="Choose…")
