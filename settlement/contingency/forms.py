from typing import Any

from django import forms

from tenants.pages.fields import (
    HourField,
    price_field,
)


class OfferAnswerForm(forms.Form):
    sometimes_required = ("price",)
    tranches = forms.IntegerField(min_value=0, help_text="Enter 0 to decline. Your response is binding.")
    price = price_field("Your price, $/MWh", required=False, help_text="Required unless you decline.")

    def __init__(self, *args: Any, names_price: bool, **options: Any) -> None:
        super().__init__(*args, **options)
        if not names_price:
            del self.fields["price"]


class OfferHourForm(forms.Form):
    hour = HourField(
        label="Responses are due at",
        required=False,
        help_text="Responses are due on the second business day after each offer is sent. Leave this "
        "blank for noon.",
    )


class OfferPriceForm(OfferHourForm):
    field_order = ["price"]

    price = price_field(
        "Lower price, $/MWh",
        required=False,
        help_text="Leave this blank to offer the price that the rules set.",
    )


class EnteredPriceForm(OfferPriceForm):
    price = price_field(
        "Price, $/MWh", help_text="It cannot be above the product's price ceiling or benchmark price."
    )


class HighestPriceForm(forms.Form):
    highest_price = price_field("Highest price consistent with the market, $/MWh")
