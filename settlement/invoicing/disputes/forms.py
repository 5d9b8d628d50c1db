from typing import Any

from django import forms

from formats.values.text import money
from settlement.invoicing.forms import MonthField
from settlement.models import Invoice
from tenants.files.uploads import DOCUMENT_HELP
from tenants.pages.fields import AmountField, long_text


def _signed_dollars(label: str, help_text: str) -> AmountField:
    # A phone's decimal keypad has no minus sign.
    return AmountField(
        label=label,
        max_digits=14,
        decimal_places=2,
        required=False,
        widget=forms.TextInput,
        help_text=help_text,
    )


class DisputeForm(forms.Form):
    claimed = _signed_dollars("What the line should be ($)", "Leave this blank to dispute the whole line.")
    reason = long_text("Reason")
    file = forms.FileField(label="Supporting file", required=False, help_text=DOCUMENT_HELP)

    def __init__(self, *args: Any, invoice: Invoice, **options: Any) -> None:
        super().__init__(*args, **options)
        lines = [
            (index, f"{line.customer_class.capitalize()}, {line.title}: {money(line.amount)}")
            for index, line in enumerate(invoice.statement.lines)
        ]
        self.fields["line_index"] = forms.TypedChoiceField(
            label="Line", coerce=int, choices=[("", "Choose…")] * (len(lines) > 1) + [*lines]
        )
        self.order_fields(["line_index"])


class DecisionForm(forms.Form):
    outcome = forms.ChoiceField(
        choices=[("adjust", "Make an adjustment"), ("deny", "Deny the dispute")], widget=forms.RadioSelect
    )
    amount = _signed_dollars("Adjustment ($)", "Enter a negative amount if the line was too high.")
    month = MonthField(label="Add it to the invoice for", required=False)
    answer = long_text("Answer to the supplier")

    def clean(self) -> None:
        if self.cleaned_data.get("outcome") == "deny":
            self.cleaned_data["amount"] = None
        elif self.cleaned_data.get("outcome") and not self.cleaned_data.get("amount", True):
            self.add_error("amount", "Enter the amount of the adjustment, or deny the dispute.")
