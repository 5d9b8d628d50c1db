from django import forms

from tenants.files.uploads import DOCUMENT_HELP
from tenants.pages.fields import (
    AmountField,
    DayField,
    ReasonForm,
)


class SignedCopyForm(forms.Form):
    file = forms.FileField(label="The signed agreement", help_text=DOCUMENT_HELP)


class CostsForm(ReasonForm):
    costs = AmountField(
        label="Costs to charge, $",
        max_digits=12,
        decimal_places=2,
        initial=0,
        # A phone's decimal keypad has no minus sign.
        widget=forms.TextInput,
        help_text="Drawn from the supplier's security first. Enter a negative amount if the utility owes the "
        "supplier. More can be charged later.",
    )
    field_order = ["from_day", "costs"]


class DefaultForm(CostsForm):
    from_day = DayField(label="First day on which it does not serve")


class ForfeitureForm(ReasonForm):
    decision = forms.ChoiceField(
        label="What becomes of the security",
        choices=[("forfeit", "Forfeit all of it"), ("waive", "Do not forfeit it")],
        widget=forms.RadioSelect,
    )
    field_order = ["decision"]
