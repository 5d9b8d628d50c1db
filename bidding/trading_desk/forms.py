"""The trading desk's forms. Their products are in the order of the bid screen."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from django import forms

from auctions.models import Product
from auctions.products.fields import ProductTable
from bidding.fields import typed_price
from tenants.models import Company, Person
from tenants.notices.sending import people_of
from tenants.pages.fields import AmountField


class _PriceTable(ProductTable, forms.Form):
    def __init__(
        self, *args: Any, products: list[Product], prices: Mapping[str, Decimal], **options: Any
    ) -> None:
        super().__init__(*args, **options)
        self.products = products
        for product in products:
            field = typed_price(f"{self.field_columns['price']} for {product}")
            field.initial = prices.get(product.code)
            self.fields[f"price_{product.code}"] = field


class LimitsForm(_PriceTable):
    field_columns = {"price": "Lowest price"}

    most_mw = AmountField(
        label="Most MW overall",
        required=False,
        min_value=Decimal(0),
        max_digits=9,
        decimal_places=2,
        help_text="The most that one bid may total, counting each tranche at its announced MW. Leave it "
        "blank for no limit.",
    )


class CostsForm(_PriceTable):
    field_columns = {"price": "Cost"}


class _PeopleField(forms.ModelMultipleChoiceField):  # type: ignore[type-arg]
    def label_from_instance(self, person: Person) -> str:
        return f"{person.name} ({person.email})"


class SettersForm(forms.Form):
    def __init__(self, *args: Any, company: Company, **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields["people"] = _PeopleField(
            people_of(company).filter(is_active=True).order_by("name"),
            label="People who may change the limits",
            required=False,
            widget=forms.CheckboxSelectMultiple,
            help_text="If you select nobody, anyone who can bid may change them.",
        )
