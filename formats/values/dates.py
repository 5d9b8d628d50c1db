"""Dates as people and spreadsheets spell them."""

import calendar
import re
from collections.abc import Iterable
from datetime import date, datetime, timedelta
from enum import StrEnum

from formats.errors import Unreadable
from formats.values.cells import Cell, text_of

EXCEL_EPOCH = datetime(1899, 12, 30)  # noqa: DTZ001 - a spreadsheet's times have no zone
_MONTHS = {
    name: number
    for number, full in enumerate(
        [
            "january",
            "february",
            "march",
            "april",
            "may",
            "june",
            "july",
            "august",
            "september",
            "october",
            "november",
            "december",
        ],
        1,
    )
    for name in (full, full[:3], full[:4])
}
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_YEAR_FIRST = re.compile(r"(\d{4})[-/. ]+(\d\d?|[a-z]+)[-/. ]+(\d\d?)\.?|(\d{4})(\d\d)(\d\d)", re.ASCII)
_YEAR_LAST = re.compile(
    r"(\d\d?|[a-z]+)(?:st|nd|rd|th)?[-/. ]*?[-/. ](\d\d?|[a-z]+)(?:st|nd|rd|th)?[-/., ]+(\d{4}|\d\d)",
    re.ASCII,
)
_RUN_TOGETHER = re.compile(r"(\d\d?)([a-z]{3})(\d{4}|\d\d)", re.ASCII)
_SERIAL = re.compile(r"[3-7]\d{4}(\.0*)?", re.ASCII)


class DayOrder(StrEnum):
    MONTH_FIRST = "month-first"
    DAY_FIRST = "day-first"


class AmbiguousDates(Unreadable):
    pass


def read_day(cell: Cell, order: DayOrder = DayOrder.MONTH_FIRST) -> date | None:
    """None if the cell is not a date in that order. A midnight time after it is allowed."""
    if isinstance(cell, date):
        return cell.date() if isinstance(cell, datetime) else cell
    text = _WEEKDAY.sub("", text_of(cell).casefold())
    text = re.sub(r"[ t](0?0:00(:00(\.0+)?)?z?|12:00(:00)? ?am)$", "", text)
    if found := _YEAR_FIRST.fullmatch(text):
        year, month, day = (part for part in found.groups() if part)
    elif found := _YEAR_LAST.fullmatch(text) or _RUN_TOGETHER.fullmatch(text):
        first, second, year = found.groups()
        day_first = second.isalpha() or (first.isdigit() and order is DayOrder.DAY_FIRST)
        day, month = (first, second) if day_first else (second, first)
    elif _SERIAL.fullmatch(text):
        return (EXCEL_EPOCH + timedelta(days=float(text))).date()
    else:
        return None
    try:
        return date(int(year) + (2000 if len(year) == 2 else 0), _MONTHS.get(month) or int(month), int(day))
    except ValueError:
        return None


def day_order_of(cells: Iterable[Cell]) -> DayOrder:
    """The order that the dates themselves show, such as 13/01/2024."""
    shown: dict[DayOrder, Cell] = {}
    either_way = None
    for cell in cells:
        month_first, day_first = (read_day(cell, order) for order in DayOrder)
        if month_first and day_first:
            either_way = cell if month_first != day_first else either_way
        elif month_first or day_first:
            shown.setdefault(DayOrder.MONTH_FIRST if month_first else DayOrder.DAY_FIRST, cell)
    if len(shown) == 2:
        raise Unreadable(
            "The dates mix two orders: {!r} and {!r}. Write them all as YYYY-MM-DD.".format(*shown.values())
        )
    if not shown and either_way is not None:
        raise AmbiguousDates(f"It is not clear whether {either_way!r} has its day or its month first.")
    return next(iter(shown), DayOrder.MONTH_FIRST)


def month_start(day: date, months_on: int = 0) -> date:
    index = day.year * 12 + day.month - 1 + months_on
    return date(index // 12, index % 12 + 1, 1)


def months_later(day: date, months: int) -> date:
    """The same day of a later month; a month's last day stays its last."""
    first = month_start(day, months)
    last = calendar.monthrange(first.year, first.month)[1]
    is_last = (day + timedelta(days=1)).day == 1
    return first.replace(day=last if is_last else min(day.day, last))
