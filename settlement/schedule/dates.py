"""A schedule's dates, which may name only a month."""

import re
from datetime import date

from formats.values.cells import Cell, text_of
from formats.values.dates import DayOrder, read_day

_MONTH_AND_YEAR = re.compile(r"([a-z]+|\d\d?(?=\D+\d{4}))[-/.,' ’]+(\d{4}|\d\d)", re.ASCII)
_YEAR_AND_MONTH = re.compile(r"(\d{4})[-/. ]+(\d\d?|[a-z]+)", re.ASCII)
# Such as "Oct 20 to Nov 20 2019", where an order allows the auction on any day of a window.
_WINDOW = re.compile(
    r"([a-z]+)\.?(?: \d\d?)? ?(?:to|through|[-–—/]) ?([a-z]+)\.?(?: \d\d?)?,? (\d{4})", re.ASCII
)


def read_day_or_month(cell: Cell, order: DayOrder = DayOrder.MONTH_FIRST) -> tuple[date, bool] | None:
    """The date, and whether it has a day. A month gives its first day, and a window its first month."""
    text = text_of(cell).casefold()
    if on := read_day(cell, order):
        found = on, True
    elif month := _month(text):
        found = month, False
    else:
        return None
    return found if 2000 <= found[0].year <= 2099 else None


def _month(text: str) -> date | None:
    if found := _MONTH_AND_YEAR.fullmatch(text):
        return _first_of(found[2], found[1])
    if found := _YEAR_AND_MONTH.fullmatch(text):
        return _first_of(found[1], found[2])
    if found := _WINDOW.fullmatch(text):
        opens, closes = _first_of(found[3], found[1]), _first_of(found[3], found[2])
        if opens and closes and closes.year >= 2000:
            return opens.replace(year=opens.year - (opens > closes))
    return None


def _first_of(year: str, month: str) -> date | None:
    return read_day(f"{'20' * (len(year) == 2)}{year}-{month}-01")
