from operator import attrgetter
from typing import Any

from django import forms

from auctions.models import Auction
from auctions.products.fields import ProductTable
from tenants.pages.fields import ReasonForm


class LowerTargetsForm(ProductTable, ReasonForm):
    fact_columns = {"Current tranche target": attrgetter("target")}
    field_columns = {"target": "New tranche target"}

    def __init__(self, *args: Any, auction: Auction, **options: Any) -> None:
        super().__init__(*args, **options)
        self.products = list(auction.products.all())
        targets = {
            f"target_{product.code}": forms.IntegerField(
                label=f"Tranche target of {product.code}",
                initial=product.target,
                min_value=1,
                max_value=product.target,
                error_messages=dict.fromkeys(
                    ("min_value", "max_value"),
                    f"Enter a number from 1 to the current tranche target of {product.target}.",
                ),
            )
            for product in self.products
        }
        self.fields = {**targets, **self.fields}
        if auction.is_real and auction.rules.lowered_stay_open:
            self.fields["not_needed"] = forms.BooleanField(
                label="The removed tranches are not needed",
                required=False,
                help_text="Select this if the tranche target was entered in error. Otherwise the load "
                "still needs a supplier, and the removed tranches become open positions at the close.",
            )
