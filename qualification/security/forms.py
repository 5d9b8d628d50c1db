from django import forms

from qualification.models import Instrument
from tenants.pages.fields import (
    AmountField,
    DayField,
    MomentField,
)

_ONLY_FOR_COLLATERAL = (Instrument.Kind.SURETY_BOND, Instrument.Kind.GUARANTY)


class InstrumentForm(forms.Form):
    kind = forms.ChoiceField(
        choices=[each for each in Instrument.Kind.choices if each[0] not in _ONLY_FOR_COLLATERAL]
    )
    amount = AmountField(label="Amount ($)", min_value=0, max_digits=14, decimal_places=2, required=False)
    issuer = forms.CharField(max_length=120, required=False)
    expires_on = DayField(required=False)
    received_at = MomentField(
        label="Time received",
        required=False,
        help_text="Leave blank to use the current time.",
    )
