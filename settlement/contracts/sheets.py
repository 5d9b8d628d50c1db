"""Contract lines from a sheet, and as one."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import date, timedelta
from decimal import Decimal
from typing import Any

from django import forms

from auctions.product_sheets.asking import SheetQuestions
from auctions.product_sheets.sheets import order_in
from auctions.utilities.matching import utilities_of
from formats.errors import Unreadable
from formats.reading.records import Column, Faults, RawSheet, SheetRow, rows_of
from formats.values.cells import Cell, heading_key, text_of
from formats.values.dates import DayOrder, month_start, read_day
from formats.values.text import plain
from formats.values.units import DATE, DOLLARS_A_MW_DAY, DOLLARS_A_MWH, FACTOR, TRANCHES
from formats.writing.spreadsheets import Sheet, Value
from settlement.contracts.forms import LineForm, import_options
from settlement.contracts.lines import HEADINGS, Values, shown
from tenants.models import Tenant


def _column(key: str, *also: str, unit: frozenset[str] = frozenset(), required: bool = True) -> Column:
    is_numeric = unit in (TRANCHES, DOLLARS_A_MWH, FACTOR)
    return Column(key, HEADINGS[key], also, required=required, numeric=is_numeric, unit=unit)


COLUMNS = [
    _column("procurement", "procurement name", "auction", "auction name", "solicitation", required=False),
    _column("date", "procurement date", "auction date", "held on", "bid date", unit=DATE),
    _column("utility", "utility name", "EDC"),
    _column("customer_class", "class"),
    _column("first_day", "first day of delivery", "delivery start", "start", "first month", unit=DATE),
    _column("last_day", "last day of delivery", "delivery end", "end", "last month", unit=DATE),
    _column("supplier", "supplier name", "winner", "winning bidder", "counterparty", required=False),
    _column("tranches", "tranches won", "tranches bought", "number of tranches", unit=TRANCHES),
    _column("class_tranches", "total tranches", "tranches in the whole class", unit=TRANCHES),
    _column(
        "price", "clearing price", "contract price", "average price", "winning price", unit=DOLLARS_A_MWH
    ),
    _column("summer_factor", unit=FACTOR, required=False),
    _column("other_factor", "winter factor", unit=FACTOR, required=False),
    _column(
        "capacity_proxies", "capacity proxy", "capacity proxy price", unit=DOLLARS_A_MW_DAY, required=False
    ),
    _column("is_invoiced", "invoiced", unit=frozenset({"yes", "no", "y", "n", "or"}), required=False),
]
_DATES = ("date", "first_day", "last_day")
# What people type in a cell that they mean to leave empty.
_EMPTY = re.compile(r"[-–—]+|n/?a|none|unknown|confidential|(un|not )(named|disclosed)", re.IGNORECASE)
_ANSWERS = dict.fromkeys(("yes", "y", "true", "1", "x"), True) | dict.fromkeys(
    ("no", "n", "false", "0"), False
)
_MONTH = re.compile(r"([a-z]{3,9}|\d\d?)[-/., ]+(\d{4})|(\d{4})[-/](\d\d?)|([a-z]{3,9})-(\d\d)", re.ASCII)


@dataclass(frozen=True, slots=True)
class _Supplier:
    name: str

    @property
    def names(self) -> list[str]:
        return [self.name]

    def __str__(self) -> str:
        return self.name


class ContractQuestions(SheetQuestions):
    known_columns = COLUMNS
    file_name = forms.CharField(widget=forms.HiddenInput, required=False)

    def __init__(self, answers: Mapping[str, Any], *, sheet: RawSheet, tenant: Tenant) -> None:
        rows = [
            (n, ["" if _EMPTY.fullmatch(text_of(cell)) else cell for cell in row]) for n, row in sheet.rows
        ]
        super().__init__(answers, sheet=replace(sheet, rows=rows), tenant=tenant)
        suppliers = [_Supplier(company.name) for company in tenant.suppliers()]
        self.ask_names("supplier", "supplier", suppliers, _Supplier, expects_new=True)
        self.fields.update(import_options(tenant))

    def read(self, order: DayOrder | None, mark: str) -> dict[int, Values]:
        rows = [row for row in rows_of(self.table, self.places, decimal_mark=mark) if not _is_total(row)]
        # Footnotes. Higher up, such a row may be a heading that the rows under it depend on.
        while rows and [type(cell) for cell in rows[-1].cells.values()] == [str]:
            rows.pop()
        if not rows:
            raise Unreadable("The sheet has totals or notes but no contracts.")
        order = order or order_in(self.table, self.places)
        faults: list[str] = []
        found = {row.number: _values(row, order, faults) for row in rows}
        if faults:
            raise Faults(faults)
        return found


def _is_total(row: SheetRow) -> bool:
    texts = [heading_key(str(cell)) for cell in row.cells.values() if not isinstance(cell, Decimal)]
    return len(texts) == 1 and bool(re.fullmatch(r"(grand |sub ?)?totals?", texts[0]))


def _values(row: SheetRow, order: DayOrder, faults: list[str]) -> Values:
    typed, problems = {}, {}
    for key, cell in row.cells.items():
        typed[key] = plain(cell) if isinstance(cell, Decimal) else text_of(cell)
        if key in _DATES and not isinstance(cell, Decimal):
            if on := read_day(cell, order) or _day_of_month(cell, is_last=key == "last_day"):
                typed[key] = on.isoformat()
            else:
                problems[key] = f"{typed[key][:40]!r} is not a date."
    answer = typed.get("is_invoiced", "")
    if answer and answer.casefold() not in _ANSWERS:
        problems["is_invoiced"] = f"{answer[:40]!r} is neither Yes nor No."
    form = LineForm({"procurement": "Unnamed"} | typed)
    for key, errors in form.errors.items():
        problems.setdefault(key, str(errors[0]) if key in typed else "the cell is empty.")
    faults += [f"Row {row.number}, {HEADINGS[key]}: {problem}" for key, problem in problems.items()]
    values = dict(form.cleaned_data)
    if "procurement" not in typed and not problems:
        values["procurement"] = f"{values['date']:%B %Y} procurement"
    return values | {"is_invoiced": _ANSWERS.get(answer.casefold(), bool(values.get("supplier")))}


def _day_of_month(cell: Cell, *, is_last: bool) -> date | None:
    """The first or last day of a month that is given alone, such as "May 2027"."""
    if not (found := _MONTH.fullmatch(text_of(cell).casefold())):
        return None
    month, year = found[1] or found[4] or found[5], found[2] or found[3] or f"20{found[6]}"
    first = read_day(f"{year}-{month}-01") if year.startswith("20") else None
    return month_start(first, 1) - timedelta(days=1) if first and is_last else first


def contract_sheet(rows: Iterable[Values], note: str = "") -> Sheet:
    """It can be imported as it is."""
    cells: list[list[Value]] = [
        [shown(key, row[key]) or None if isinstance(row[key], bool | dict) else row[key] for key in HEADINGS]
        + [note] * bool(note)
        for row in rows
    ]
    return Sheet("Contracts", [*HEADINGS.values(), *["Notes"] * bool(note)], cells)


def example_sheet(tenant: Tenant, today: date) -> Sheet:
    """Two suppliers' contracts, a block contract and a past result, for the program's first class."""
    loads = ((each.name, one.name) for each in utilities_of(tenant) for one in each.classes.all())
    utility, customer_class = next(loads, ("Example Power", "Residential"))
    year = today.year - (today.month < 6)

    def row(name: str, starts: int, supplier: str, tranches: int, price: str, is_invoiced: bool) -> Values:
        return {
            "procurement": f"January {starts} {name}",
            "date": date(starts, 1, 20),
            "utility": utility,
            "customer_class": customer_class,
            "first_day": date(starts, 6, 1),
            "last_day": date(starts + 2, 5, 31),
            "supplier": supplier,
            "tranches": tranches,
            "class_tranches": 21,
            "price": Decimal(price),
            "summer_factor": None,
            "other_factor": None,
            "capacity_proxies": {},
            "is_invoiced": is_invoiced,
        }

    rows = [
        row("auction", year, "Example Energy LLC", 5, "71.40", True),
        row("auction", year, "Sample Trading Inc.", 4, "71.40", True),
        row("block purchase", year, "Example Energy LLC", 3, "64.25", False),
        row("auction", year - 2, "", 9, "66.85", False),
    ]
    return contract_sheet(rows, "Made-up figures: replace this row")
