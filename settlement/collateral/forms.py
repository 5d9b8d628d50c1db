from typing import Any

from django import forms

from qualification.models import Instrument
from qualification.security.deposits import COLLATERAL_KINDS
from qualification.security.forms import InstrumentForm
from tenants.actors import Actor
from tenants.files import uploads
from tenants.pages.fields import AmountField, DayField, long_text


def _dollars(label: str, **options: Any) -> AmountField:
    return AmountField(label=f"{label} ($)", min_value=0, max_digits=14, decimal_places=2, **options)


def with_document(actor: Actor, data: dict[str, Any]) -> dict[str, Any]:
    """A form's data, with its file stored as `document` if one was attached."""
    values = {name: value for name, value in data.items() if name != "file"}
    return values | ({"document": uploads.store_document(actor, data["file"])} if data.get("file") else {})


class CollateralForm(InstrumentForm):
    kind = forms.ChoiceField(
        choices=[each for each in Instrument.Kind.choices if each[0] in COLLATERAL_KINDS]
    )
    amount = _dollars("Amount")
    number = forms.CharField(
        max_length=60, required=False, help_text="The issuer's number or, for cash, the wire reference."
    )
    issuer = forms.CharField(
        max_length=120, required=False, help_text="The bank, surety or guarantor. Required except for cash."
    )
    expires_on = DayField(
        required=False, help_text="The last day that it counts. Required for a letter of credit."
    )
    file = forms.FileField(label="Document", required=False, help_text=uploads.DOCUMENT_HELP)
    field_order = ["kind", "amount", "number"]


class AmendmentForm(forms.Form):
    amount = _dollars("Face amount", help_text="The full amount, including anything drawn or returned.")
    expires_on = DayField(required=False)
    file = forms.FileField(label="Amendment", required=False, help_text=uploads.DOCUMENT_HELP)
    reason = long_text("Note", rows=2, max_length=500, required=False, help_text="The supplier can read it.")


class ReturnForm(forms.Form):
    amount = _dollars("Amount to return")
    reason = long_text("Note", rows=2, max_length=500, required=False, help_text="The supplier can read it.")


class DrawForm(forms.Form):
    amount = _dollars("Amount drawn")
    hold_as_cash = forms.BooleanField(
        label="Hold the proceeds as cash collateral",
        required=False,
        help_text="Select this if you are drawing because the instrument was not renewed.",
    )
    reason = long_text("Reason", rows=2, max_length=500, help_text="The supplier is told the reason.")
