"""A cell as a date with a time of day."""

import re
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from typing import NamedTuple

from formats.dates import EXCEL_EPOCH, DayOrder, read_day
from formats.tables import Cell, text_of

_TIME = (
    r"(?P<h>\d\d?)(?:[:.h](?P<m>\d\d)(?:[:.](?P<s>\d\d)(?:[.,]\d+)?)?|(?= ?[ap]\.?m))"
    r" ?(?:(?P<half>[ap])\.?m\.?)? ?(?P<zone>z|utc|gmt|[ecmp][sd]t|ept|et|[+-]\d\d?(?::?\d\d)?)?"
)
_TIME_ALONE = re.compile(_TIME, re.ASCII)
_DAY_AND_TIME = re.compile(rf"(?P<day>.*?\d)(?:,? (?:at )?|t|_){_TIME}", re.ASCII)
_SERIAL = re.compile(r"[3-7]\d{4}[.,]\d+", re.ASCII)
_HOUR_NUMBER = re.compile(
    r"(?:he|hb|hr|h|hour(?: ending| beginning)?)? ?(\d\d?)(?::?00)?(?:\.0)? ?(\*|x|b|dst|\(dst\))?", re.ASCII
)
_OFFSETS = {
    "z": 0,
    "utc": 0,
    "gmt": 0,
    "edt": -4,
    "est": -5,
    "cdt": -5,
    "cst": -6,
    "mdt": -6,
    "mst": -7,
    "pdt": -7,
    "pst": -8,
}

day_in = lru_cache(maxsize=8192)(read_day)


class Stamp(NamedTuple):
    # Still as written, since day and month order is settled over the whole file.
    day: str | date
    # None if only a date was given. May be 24 hours.
    since_midnight: timedelta | None = None
    offset: timedelta | None = None


def read_stamp(cell: Cell) -> Stamp | None:
    if isinstance(cell, datetime):
        return _from_datetime(cell)
    if isinstance(cell, date):
        return Stamp(cell)
    text = text_of(cell).casefold().lstrip("'")
    if found := _DAY_AND_TIME.fullmatch(text):
        since_midnight = _since_midnight(found)
        if since_midnight is not None and _is_day(found["day"]):
            return Stamp(found["day"], since_midnight, _offset(found["zone"]))
    if _SERIAL.fullmatch(text):
        return _from_datetime(EXCEL_EPOCH + timedelta(days=float(text.replace(",", "."))), slack_seconds=60)
    return Stamp(text) if _is_day(text) else None


def is_serial(cell: Cell) -> bool:
    """A spreadsheet's count of days looks like any number, so it is a date only under a date's heading."""
    return bool(re.fullmatch(r"\d{5}([.,]\d*)?", text_of(cell)))


def read_time(cell: Cell) -> timedelta | None:
    if isinstance(cell, timedelta):
        return cell
    if isinstance(cell, time):
        return _from_datetime(datetime.combine(date.min, cell)).since_midnight
    text = text_of(cell).casefold()
    found = _TIME_ALONE.fullmatch(text) if ":" in text or text.endswith("m") else None
    return _since_midnight(found) if found else None


def read_hour_number(cell: Cell) -> int | None:
    """HE7, Hour 07 or 7; a mark after it, as in 2*, is the repeated autumn hour."""
    if isinstance(cell, time):
        return cell.hour if cell.minute == 0 else None
    found = _HOUR_NUMBER.fullmatch(text_of(cell).casefold().replace("_", " "))
    return int(found[1]) if found and int(found[1]) <= 25 else None


def _from_datetime(at: datetime, slack_seconds: int = 1) -> Stamp:
    # Days held as floats come back as 00:59:59.999.
    seconds = (at - datetime.combine(at.date(), time())).total_seconds()
    return Stamp(at.date(), timedelta(seconds=round(seconds / slack_seconds) * slack_seconds))


def _is_day(text: str) -> bool:
    return any(day_in(text, order) for order in DayOrder)


def _since_midnight(found: re.Match[str]) -> timedelta | None:
    hour, minute, second = (int(found[part] or 0) for part in "hms")
    if found["half"]:
        hour = hour % 12 + 12 * (found["half"] == "p") if 1 <= hour <= 12 else 99
    return timedelta(hours=hour, minutes=minute, seconds=second) if hour <= 24 and minute < 60 else None


def _offset(zone: str | None) -> timedelta | None:
    if zone is None or zone in ("ept", "et"):
        return None
    if zone in _OFFSETS:
        return timedelta(hours=_OFFSETS[zone])
    digits = zone[1:].replace(":", "")
    hours, minutes = (int(digits[:-2]), int(digits[-2:])) if len(digits) > 2 else (int(digits), 0)
    return (-1 if zone[0] == "-" else 1) * timedelta(hours=hours, minutes=minutes)
