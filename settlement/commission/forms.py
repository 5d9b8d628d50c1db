from typing import Any

from django import forms

from auctions.models import Auction
from tenants.files.uploads import DOCUMENT_HELP
from tenants.pages.fields import (
    MomentField,
)


class OrderForm(forms.Form):
    order = forms.CharField(label="The order's docket number or title", max_length=200)
    filed_at = MomentField(
        label="When the order was filed",
        help_text="Use the time on the commission's docket. It determines whether the order is timely.",
    )
    file = forms.FileField(label="A copy of the order", required=False, help_text=DOCUMENT_HELP)

    def __init__(self, *args: Any, auction: Auction, **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields["rejected"] = forms.MultipleChoiceField(
            label="Products that the order rejects",
            choices=[
                (product.code, f"{product.code}: {product.description}") for product in auction.products.all()
            ],
            widget=forms.CheckboxSelectMultiple,
            required=False,
            help_text="All other products are approved.",
        )
