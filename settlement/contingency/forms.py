from typing import Any

from django import forms

from tenants.pages.fields import (
    HourField,
    price_field,
)


class OfferAnswerForm(forms.Form):
    sometimes_required = ("price",)
    tranches = forms.IntegerField(min_value=0, help_text="Enter 0 to decline. Your answer is binding.")
    price = price_field("Your price, $/MWh", required=False, help_text="Needed unless you decline.")

    def __init__(self, *args: Any, names_price: bool, **options: Any) -> None:
        super().__init__(*args, **options)
        if not names_price:
            del self.fields["price"]


class OfferHourForm(forms.Form):
    hour = HourField(
        label="Answers are due at",
        required=False,
        help_text="On the second business day after each offer goes out. Leave it empty for noon.",
    )


class OfferPriceForm(OfferHourForm):
    field_order = ["price"]

    price = price_field(
        "A lower price, $/MWh",
        required=False,
        help_text="Leave it empty to offer the price that the rules set.",
    )


class HighestPriceForm(forms.Form):
    highest_price = price_field("The highest price that is in line with the market, $/MWh")
