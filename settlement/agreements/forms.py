from django import forms

from tenants.files.uploads import DOCUMENT_HELP
from tenants.pages.fields import (
    AmountField,
    DayField,
    ReasonForm,
)


class SignedCopyForm(forms.Form):
    file = forms.FileField(label="Signed agreement", help_text=DOCUMENT_HELP)


class CostsForm(ReasonForm):
    costs = AmountField(
        label="Costs to charge, $",
        max_digits=12,
        decimal_places=2,
        initial=0,
        # A phone's decimal keypad has no minus sign.
        widget=forms.TextInput,
        help_text="Costs are drawn from the supplier's security first. Enter a negative amount if the "
        "utility owes the "
        "supplier. You can charge additional costs later.",
    )
    field_order = ["from_day", "costs"]


class DefaultForm(CostsForm):
    from_day = DayField(label="First day that the supplier does not serve")


class ForfeitureForm(ReasonForm):
    decision = forms.ChoiceField(
        label="Decision",
        choices=[("forfeit", "Forfeit all of the security"), ("waive", "Do not forfeit the security")],
        widget=forms.RadioSelect,
    )
    field_order = ["decision"]
