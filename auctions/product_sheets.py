"""Products from a sheet, and as one."""

from decimal import Decimal
from typing import Any

from auctions.amending import amendments
from auctions.changes import preparing
from auctions.doubts.products import warn_of_products
from auctions.forms import ProductForm
from auctions.models import Auction, Product
from auctions.products import store_product
from formats.dates import AmbiguousDates, DayOrder, day_order_of, read_day
from formats.records import MOST_FAULTS, Column, SheetRow, read_rows
from formats.spreadsheets import Sheet
from formats.tables import Unreadable, text_of
from formats.text import plain
from tenants.actors import Actor
from tenants.errors import Refused
from tenants.slips.approvals import approvable

_DATES = ("first_day", "last_day")
COLUMNS = [
    Column("code", "Code", also=("product",)),
    Column("utility", "Utility"),
    Column("customer_class", "Customer class", also=("class",)),
    Column("first_day", "First day", also=("delivery start", "start")),
    Column("last_day", "Last day", also=("delivery end", "end")),
    Column("target", "Target", also=("tranche target",), numeric=True),
    Column("class_tranches", "Tranches in class", also=("total tranches",), numeric=True),
    Column("tranche_mw", "MW a tranche", also=("mw",), required=False, numeric=True),
    Column("min_price", "Minimum starting price", required=False, numeric=True),
    Column("max_price", "Maximum starting price", required=False, numeric=True),
    Column("starting_price", "Starting price", required=False, numeric=True),
    Column("reservation_price", "Reservation price", required=False, numeric=True),
    Column("summer_factor", "Summer factor", required=False, numeric=True),
    Column("other_factor", "Non-summer factor", required=False, numeric=True),
]
_HEADINGS = {column.key: column.heading for column in COLUMNS}


def product_sheet(auction: Auction) -> Sheet:
    rows = [[getattr(product, key) for key in _HEADINGS] for product in auction.products.all()]
    return Sheet("Products", list(_HEADINGS.values()), rows)


def read_products(content: bytes) -> dict[int, dict[str, Any]]:
    """Each row's values by its number, checked as the product form checks them."""
    rows = [row for row in read_rows(content, COLUMNS, strict=True) if not _is_total(row)]
    if not rows:
        raise Unreadable("The sheet has a total but no products.")
    try:
        order = day_order_of(str(row.cells[key]) for row in rows for key in _DATES if key in row.cells)
    except AmbiguousDates as error:
        raise Unreadable(f"{error} Write the dates as YYYY-MM-DD.") from None
    products: dict[int, dict[str, Any]] = {}
    faults = []
    for row in rows:
        try:
            form = ProductForm(_as_typed(row, order))
        except Unreadable as fault:
            faults.append(str(fault))
            continue
        if not form.is_valid():
            faults += [
                f"Row {row.number}, {_HEADINGS[name]}: {errors[0]}" for name, errors in form.errors.items()
            ]
        elif any(
            form.cleaned_data["code"].casefold() == other["code"].casefold() for other in products.values()
        ):
            faults.append(f"Row {row.number}: {form.cleaned_data['code']} appears a second time.")
        else:
            products[row.number] = {key: form.cleaned_data[key] for key in row.columns}
    if faults:
        raise Unreadable(" ".join(faults[:MOST_FAULTS]))
    return products


def _is_total(row: SheetRow) -> bool:
    words = [str(cell).casefold().rstrip(":") for cell in row.cells.values() if not isinstance(cell, Decimal)]
    return words in (["total"], ["totals"])


def _as_typed(row: SheetRow, order: DayOrder) -> dict[str, str]:
    typed = {}
    for key, cell in row.cells.items():
        if isinstance(cell, Decimal):
            typed[key] = plain(cell)
        elif key not in _DATES:
            typed[key] = text_of(cell)
        elif on := read_day(cell, order):
            typed[key] = on.isoformat()
        else:
            raise Unreadable(f"Row {row.number}, {_HEADINGS[key]}: {text_of(cell)[:40]!r} is not a date.")
    return typed


@approvable
def import_products(actor: Actor, auction: Auction, content: bytes) -> tuple[int, int]:
    """All rows or none; returns how many were added and how many updated.

    A row whose code exists updates that product, in the columns that the sheet has.
    """
    products, faults = read_products(content), []
    with preparing(actor, auction) as change, amendments(change):
        before = auction.products.count()
        for number, values in products.items():
            known = auction.products.filter(code__iexact=values["code"]).first()
            try:
                if known:
                    store_product(change, known, values | {"code": known.code})
                else:
                    store_product(change, Product(auction=auction), values)
            except Refused as refusal:
                faults.append(f"Row {number}: {refusal.message}")
        if faults:
            raise Unreadable(" ".join(faults[:MOST_FAULTS]))
        warn_of_products(change)
        added = auction.products.count() - before
    return added, len(products) - added
