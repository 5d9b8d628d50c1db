"""A form with fields for each product, laid out as a table with one row per product."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from django import forms

from auctions.models import Product


@dataclass(frozen=True, slots=True)
class ProductRow:
    product: Product
    facts: list[tuple[str, object]]
    fields: list[tuple[str, forms.BoundField]]


class ProductTable(forms.BaseForm):
    """Its fields are named `prefix_CODE`. The form's other fields follow the table."""

    template_name = "forms/product_table.html"
    products: list[Product]
    # Each field's prefix, and its column's heading.
    field_columns: dict[str, str]
    # The headings of the figures shown before the fields, and how to find each.
    fact_columns: dict[str, Callable[[Product], Any]] = {}

    def product_rows(self) -> Iterator[ProductRow]:
        for product in self.products:
            facts = [(heading, fact(product)) for heading, fact in self.fact_columns.items()]
            fields = [
                (title, self[f"{prefix}_{product.code}"]) for prefix, title in self.field_columns.items()
            ]
            yield ProductRow(product, facts, fields)

    def other_fields(self) -> list[forms.BoundField]:
        in_table = {field.name for row in self.product_rows() for _, field in row.fields}
        return [field for field in self.visible_fields() if field.name not in in_table]
