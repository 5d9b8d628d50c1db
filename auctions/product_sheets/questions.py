"""The questions about a sheet of products."""

from collections.abc import Mapping
from typing import Any

from auctions.models import Auction
from auctions.product_sheets.asking import LEFT_OUT, NEW, SheetQuestions
from auctions.product_sheets.sheets import COLUMNS, Products, products_in
from formats.reading.records import RawSheet
from formats.values.dates import DayOrder
from tenants.pages.fields import long_text

__all__ = ["LEFT_OUT", "NEW", "ReadingForm"]


class ReadingForm(SheetQuestions):
    known_columns = COLUMNS

    def __init__(self, answers: Mapping[str, Any], *, sheet: RawSheet, auction: Auction) -> None:
        super().__init__(answers, sheet=sheet, tenant=auction.tenant)
        self.auction = auction
        if auction.announced_at:
            self.fields["reason"] = long_text(
                "Reason",
                rows=2,
                max_length=500,
                required=False,
                help_text="A reason is required if the sheet changes anything that was announced. The "
                "reason is published.",
            )

    @property
    def products(self) -> Products:
        return self.rows

    def read(self, order: DayOrder | None, mark: str) -> Products:
        return products_in(self.table, self.places, order=order, mark=mark)

    def clean(self) -> None:
        super().clean()
        if self.amends() and not self.cleaned_data.get("reason") and not self.errors:
            self.add_error(
                "reason", "The sheet changes figures that were announced. Enter the reason for the change."
            )

    def amends(self) -> bool:
        """Whether the sheet changes the announcement. Starting prices and first reservation prices do not."""
        stored = {product.code.casefold(): product for product in self.auction.products.all()}
        for values in self.products.values() if self.auction.announced_at else ():
            if (known := stored.get(values["code"].casefold())) is None:
                return True
            free = {"code", "starting_price", *["reservation_price"] * (known.reservation_price is None)}
            if any(getattr(known, key) != values[key] for key in values.keys() - free):
                return True
        return False
