"""Reading products from a sheet, and writing them to one."""

import re
from contextlib import suppress
from decimal import Decimal
from typing import Any

from auctions.models import Auction, Product
from auctions.product_sheets.proxies import proxies_as_cell, read_proxies
from auctions.products.batches import RefusedProducts, save_products
from auctions.products.capacity import DeliveryYear
from auctions.products.forms import ProductForm
from formats.errors import Unreadable
from formats.reading.records import Column, Faults, RawSheet, SheetRow, open_sheet, places_in, rows_of
from formats.values.cells import heading_key, text_of
from formats.values.dates import AmbiguousDates, DayOrder, day_order_of, read_day
from formats.values.text import day, plain
from formats.values.units import DATE, DOLLARS_A_MW_DAY, DOLLARS_A_MWH, FACTOR, MEGAWATTS, TRANCHES
from formats.writing.spreadsheets import Sheet, Value
from tenants.actors import Actor

# Each row's values, by its number.
Products = dict[int, dict[str, Any]]


def _figure(key: str, heading: str, unit: frozenset[str], *also: str) -> Column:
    return Column(key, heading, also, required=unit is TRANCHES, numeric=True, unit=unit)


_DATES = ("first_day", "last_day")
PROXIES = "capacity_proxies"
COLUMNS = [
    Column("code", "Code", also=("product", "product code")),
    Column("utility", "Utility", also=("utility name", "EDC")),
    Column("customer_class", "Customer class", also=("class",)),
    Column("first_day", "First day", also=("first day of delivery", "delivery start", "start"), unit=DATE),
    Column("last_day", "Last day", also=("last day of delivery", "delivery end", "end"), unit=DATE),
    _figure("target", "Target", TRANCHES, "tranche target"),
    _figure("class_tranches", "Tranches in class", TRANCHES, "total tranches", "tranches in the whole class"),
    _figure("tranche_mw", "MW per tranche", MEGAWATTS, "mw", "mw a tranche"),
    _figure("min_price", "Minimum starting price", DOLLARS_A_MWH, "minimum price", "min starting price"),
    _figure("max_price", "Maximum starting price", DOLLARS_A_MWH, "maximum price", "max starting price"),
    _figure(
        "starting_price", "Starting price", DOLLARS_A_MWH, "price", "start price", "price ceiling", "ceiling"
    ),
    _figure(
        "reservation_price",
        "Reservation price",
        DOLLARS_A_MWH,
        "reserve price",
        "benchmark price",
        "benchmark",
    ),
    _figure("summer_factor", "Summer factor", FACTOR),
    _figure("other_factor", "Non-summer factor", FACTOR),
    Column(
        PROXIES,
        "Capacity proxies",
        also=("capacity proxy", "capacity proxy price", "proxy"),
        required=False,
        unit=DOLLARS_A_MW_DAY,
    ),
]
_HEADINGS = {column.key: column.heading for column in COLUMNS}
_STATED_ORDERS = {DayOrder.MONTH_FIRST: r"\bmm? dd? yy", DayOrder.DAY_FIRST: r"\bdd? mm? yy"}


def columns_of(auction: Auction) -> list[Column]:
    """Those that a download has. Without a clock there are no starting-price ranges."""
    return [each for each in COLUMNS if auction.has_clock or each.key not in ("min_price", "max_price")]


def product_sheet(auction: Auction) -> Sheet:
    columns = columns_of(auction)
    rows = [[_cell(product, column.key) for column in columns] for product in auction.products.all()]
    return Sheet("Products", [auction.worded(column.heading) for column in columns], rows)


def _cell(product: Product, key: str) -> Value:
    if key == PROXIES:
        return proxies_as_cell(product.capacity_proxies) or None
    value: Value = getattr(product, key)
    return value


def read_products(content: bytes) -> Products:
    """Each row's values by its number, checked as the product form checks them."""
    sheet = open_sheet(content, COLUMNS)
    try:
        return products_in(sheet, places_in(sheet, COLUMNS, strict=True))
    except AmbiguousDates as error:
        raise Unreadable(f"{error} Write the dates as YYYY-MM-DD.") from None


def order_in(sheet: RawSheet, places: dict[Column, int]) -> DayOrder:
    """The order of day and month, as the dates show it or else as their headings state it."""
    dated = {column: place for column, place in places.items() if column.unit is DATE}
    cells = {f"Row {n}, {c.heading}": cell for c, place in dated.items() for n, cell in sheet.filled(place)}
    with suppress(Unreadable):
        return day_order_of(cells.values())
    shown: dict[str, str] = {}
    unclear = []
    for where, cell in cells.items():
        month_first, day_first = (read_day(cell, order) for order in DayOrder)
        if month_first and day_first and month_first != day_first:
            unclear.append(
                f"{where}: the date {text_of(cell)!r} is ambiguous. It could be {day(month_first)} or "
                f"{day(day_first)}."
            )
        elif month_first != day_first:
            first = "month" if month_first else "day"
            shown.setdefault(first, f"{where}: {text_of(cell)!r} has the {first} first.")
    if len(shown) == 2:
        raise Faults(
            [
                *shown.values(),
                "The sheet mixes month-first and day-first dates. Write them all as YYYY-MM-DD.",
            ]
        )
    headings = " ".join(heading_key(sheet.header[place]) for place in dated.values())
    stated = [order for order, pattern in _STATED_ORDERS.items() if re.search(pattern, headings)]
    if len(stated) == 1:
        return stated[0]
    raise AmbiguousDates(unclear[0])


def products_in(
    sheet: RawSheet, places: dict[Column, int], *, order: DayOrder | None = None, mark: str = ""
) -> Products:
    rows = [row for row in rows_of(sheet, places, decimal_mark=mark) if not _is_total(row)]
    if not rows:
        raise Unreadable("The sheet has a total row but no products.")
    order = order or order_in(sheet, places)
    products: Products = {}
    faults, codes = [], set()
    for row in rows:
        form = ProductForm(typed := _as_typed(row, order))
        for key, errors in form.errors.items():
            problem = "the cell is empty." if key not in typed else errors[0]
            if key in _DATES and key in typed and not read_day(typed[key], order):
                problem = f"{typed[key][:40]!r} is not a date."
            faults.append(f"Row {row.number}, {_HEADINGS[key]}: {problem}")
        if form.errors:
            continue
        if (code := form.cleaned_data["code"]).casefold() in codes:
            faults.append(f"Row {row.number}: {code} appears more than once.")
        codes.add(code.casefold())
        values = products[row.number] = {key: form.cleaned_data.get(key) for key in row.columns}
        if PROXIES in values:
            years = list(DeliveryYear.between(*sorted(form.cleaned_data[key] for key in _DATES)))
            try:
                values[PROXIES] = read_proxies(typed.get(PROXIES, ""), years)
            except Unreadable as fault:
                faults.append(f"Row {row.number}, {_HEADINGS[PROXIES]}: {fault}")
    if faults:
        raise Faults(faults)
    return products


def _is_total(row: SheetRow) -> bool:
    texts = (cell for key, cell in row.cells.items() if key != PROXIES and not isinstance(cell, Decimal))
    words = [str(cell).casefold().rstrip(":") for cell in texts]
    return words in (["total"], ["totals"])


def _as_typed(row: SheetRow, order: DayOrder) -> dict[str, str]:
    typed = {}
    for key, cell in row.cells.items():
        if isinstance(cell, Decimal):
            typed[key] = plain(cell)
        elif key in _DATES and (on := read_day(cell, order)):
            typed[key] = on.isoformat()
        else:
            typed[key] = text_of(cell)
    return typed


def store_rows(actor: Actor, auction: Auction, products: Products, reason: str = "") -> tuple[int, int]:
    try:
        return save_products(actor, auction, list(products.values()), reason=reason)
    except RefusedProducts as refused:
        numbers = list(products)
        raise Faults([f"Row {numbers[place]}: {each}" for place, each in refused.refusals.items()]) from None


def import_products(actor: Actor, auction: Auction, content: bytes) -> tuple[int, int]:
    """Imports all rows or none, and returns how many products were added and how many were updated.

    A row with an existing code updates that product, changing only the columns that the sheet has.
    """
    return store_rows(actor, auction, read_products(content))
