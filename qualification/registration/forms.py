from typing import Any

from django import forms

from auctions.calendar.scheduling import calendar_of
from auctions.models import Auction
from auctions.products.fields import ProductTable
from auctions.setup.forms import RegistrationForm
from formats.values.text import hour, money
from qualification.models import Sanction
from qualification.registration.sanctions import kinds_open
from qualification.security.deposits import MONEY_KINDS
from qualification.security.forms import InstrumentForm
from tenants.pages.fields import (
    DayField,
    Sectioned,
    long_text,
    price_field,
)


class SecuredRegistrationForm(Sectioned, RegistrationForm):
    sections = {"company": "Bidder", "kind": "Pre-bid security received"}

    def __init__(self, *args: Any, auction: Auction, **options: Any) -> None:
        super().__init__(*args, auction=auction, **options)
        if auction.is_real and (rate := auction.rules.security_per_tranche):
            kinds = [("", "None, or already recorded"), *((kind.value, kind.label) for kind in MONEY_KINDS)]
            self.fields |= InstrumentForm().fields
            self.fields["kind"] = forms.ChoiceField(choices=kinds, required=False)
            self.fields["amount"].help_text = f"The rules require {money(rate, 0)} per tranche."

    def clean(self) -> None:
        if not self.cleaned_data.get("kind") and any(map(self.cleaned_data.get, InstrumentForm.base_fields)):
            self.add_error("kind", "Select whether the security is cash or a letter of credit.")


class SanctionForm(forms.Form):
    kind = forms.ChoiceField(label="Sanction", choices=Sanction.Kind)
    until = DayField(
        label="Last day of a debarment",
        required=False,
        help_text="Leave blank for a debarment with no end date.",
    )
    reason = long_text(
        "Reason",
        help_text="This is sent to the company, and appears in the audit log and the commission's report.",
    )

    def __init__(self, *args: Any, auction: Auction | None = None, **options: Any) -> None:
        super().__init__(*args, **options)
        if auction:
            kinds = [("", "Choose…"), *((kind.value, kind.label) for kind in kinds_open(auction))]
            self.fields["kind"] = forms.ChoiceField(label="Sanction", choices=kinds)


class ExtraordinaryEventForm(ProductTable, forms.Form):
    field_columns = {"min": "Minimum ($/MWh)", "max": "Maximum ($/MWh)"}

    reason = long_text("What has happened", help_text="This is published on the Information Website.")
    offers_due = DayField(label="New offers are due on")

    def __init__(self, *args: Any, auction: Auction, **options: Any) -> None:
        super().__init__(*args, **options)
        if calendar := calendar_of(auction):
            self.fields["offers_due"].label = f"New offers are due at {hour(calendar.closes(2).time())} on"
        self.products = list(auction.products.all())
        for product in self.products:
            self.fields[f"min_{product.code}"] = price_field(
                f"{product.code}: minimum starting price", initial=product.min_price
            )
            self.fields[f"max_{product.code}"] = price_field(
                f"{product.code}: maximum starting price", initial=product.max_price
            )
