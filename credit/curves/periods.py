"""Delivery periods as traders write them: months, quarters, seasons, years and ranges."""

import re
from collections.abc import Iterable
from datetime import date, timedelta

from formats.errors import Unreadable
from formats.values.cells import Cell, text_of
from formats.values.dates import DayOrder, month_start, read_day

# A first and a last month.
Period = tuple[date, date]
# Each season's first month and its length. Month 0 is December of the year before.
SEASONS = {
    "traded": {"winter": (1, 2), "spring": (3, 2), "summer": (7, 2), "fall": (10, 3)},
    "three-month": {"winter": (0, 3), "spring": (3, 3), "summer": (6, 3), "fall": (9, 3)},
}
SEASON_CHOICES = [
    ("traded", "As traded in PJM: Jan–Feb, Mar–Apr, Jul–Aug and Oct–Dec"),
    ("three-month", "Three months each: Dec–Feb, Mar–May, Jun–Aug and Sep–Nov"),
]
_SEASON_NAMES = {"win": "winter", "spr": "spring", "sum": "summer", "autumn": "fall"}
_GAP, _YEAR, _TO = r"[-/., ']*", r"(20\d\d|\d\d)", r" ?(?:-|/|to|through|thru) ?"
_SEASON = re.compile(rf"(winter|win|spring|spr|summer|sum|fall|autumn){_GAP}{_YEAR}(?:[-/]{_YEAR})?")
_EXAMPLES = "Write it as 2027-06, Q3 2027, Jul-Aug 2027 or Cal 2028."


def _text(cell: Cell) -> str:
    return re.sub("[–—−]", "-", text_of(cell).casefold()).replace("’", "'")


def _year(text: str) -> int:
    return int(text) % 100 + 2000


def first_season_in(cells: Iterable[Cell]) -> str:
    return next((text_of(cell) for cell in cells if _SEASON.fullmatch(_text(cell))), "")


def are_month_ends(cells: Iterable[Cell]) -> bool:
    """Whether several dates are all the last days of their months."""
    days = [found for cell in cells if (found := {on for order in DayOrder if (on := read_day(cell, order))})]
    return len(days) > 1 and all(any((on + timedelta(days=1)).day == 1 for on in each) for each in days)


def _month(text: str) -> date | None:
    if found := re.fullmatch(rf"(20\d\d)(?:[-/. m](\d\d?)|(\d\d)|{_GAP}([a-z]+))", text):
        return read_day(f"{found[1]}-{found[2] or found[3] or found[4]}-1")
    if found := re.fullmatch(rf"(\d\d?)[-/. ](20\d\d)|([a-z]+){_GAP}{_YEAR}", text):
        return read_day(f"{_year(found[2] or found[4])}-{found[1] or found[3]}-1")
    return None


def _span(year: int, month: int, length: int) -> Period:
    first = month_start(date(year, 1, 1), month - 1)
    return first, month_start(first, length - 1)


def _named(text: str, seasons: str) -> Period | None:
    if month := _month(text):
        return month, month
    if found := re.fullmatch(rf"(?:q([1-4])|([1-4])q){_GAP}{_YEAR}", text):
        return _span(_year(found[3]), 3 * int(found[1] or found[2]) - 2, 3)
    if found := re.fullmatch(rf"{_YEAR}{_GAP}q([1-4])", text):
        return _span(_year(found[1]), 3 * int(found[2]) - 2, 3)
    if found := re.fullmatch(rf"(?:cal|cy|calendar|calendar year|year){_GAP}{_YEAR}|(20\d\d)", text):
        return _span(_year(found[1] or found[2]), 1, 12)
    if found := re.fullmatch(rf"(?:(?:py|dy|planning year|delivery year){_GAP})?{_YEAR}[-/]{_YEAR}", text):
        return _span(_year(found[1]), 6, 12) if _year(found[2]) == _year(found[1]) + 1 else None
    if found := _SEASON.fullmatch(text):
        if seasons not in SEASONS:
            raise Unreadable(f"The months of {text!r} are not clear. Name them, as in Jul-Aug 2027.")
        return _span(_year(found[3] or found[2]), *SEASONS[seasons][_SEASON_NAMES.get(found[1], found[1])])
    if (found := re.fullmatch(rf"([a-z]+){_TO}([a-z]+{_GAP}{_YEAR})", text)) and (last := _month(found[2])):
        first = _month(f"{found[1]} {last.year}")
        return (first if first <= last else first.replace(year=last.year - 1), last) if first else None
    for found in re.finditer(_TO, text[:60]):
        if (first := _month(text[: found.start()])) and (last := _month(text[found.end() :])):
            return first, last
    return None


def read_period(cell: Cell, *, seasons: str = "", month_ends: bool = False) -> Period:
    """A date must be the first day of its month or, with `month_ends`, the last."""
    shown, period = repr(text_of(cell)[:40]), _named(_text(cell), seasons)
    if period is None and (days := {on for order in DayOrder if (on := read_day(cell, order))}):
        if not (meant := [on for on in days if (on + timedelta(days=month_ends)).day == 1]):
            # A spreadsheet reads Jun-27 as June 27 of the current year.
            raise Unreadable(
                f"{shown} is a day in the middle of a month. If a spreadsheet changed a month such as Jun-27 "
                f"into this date, type it again with a four-digit year."
            )
        period = month_start(meant[0]), month_start(meant[0])
    if period is None:
        raise Unreadable(f"{shown} is not a month, quarter, season or year. {_EXAMPLES}")
    if not date(2000, 1, 1) <= period[0] <= period[1] < min(date(2100, 1, 1), month_start(period[0], 120)):
        raise Unreadable(f"{shown} must run forward, for at most ten years, in the years 2000 to 2099.")
    return period
