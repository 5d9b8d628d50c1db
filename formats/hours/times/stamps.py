"""A cell as a date with a time of day."""

import re
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from typing import NamedTuple

from formats.values.cells import Cell, text_of
from formats.values.dates import EXCEL_EPOCH, DayOrder, read_day
from formats.values.numbers import read_number

_ZONE = r"z|utc|gmt|[ecmp][sdp]?t|[+-]\d\d?(?::?\d\d)?"
FIRST_MARKS = frozenset({"a", "1st", "first", "daylight", "summer"})
SECOND_MARKS = frozenset(
    {"*", "**", "#", "'", "x", "b", "r", "2", "2nd", "second", "bis", "rep", "repeat", "repeated", "dup"}
    | {"duplicate", "extra", "again", "std", "st", "standard", "winter"}
)
# These are put on the repeated hour by some, and on all of summer by others.
_MARKS = sorted(
    {*FIRST_MARKS, *SECOND_MARKS, "dst", "d/s", "ds", "d", "s"} - {"2"}, key=lambda m: (-len(m), m)
)
_MARK = rf"(?P<mark>[ -]?\(?(?:{'|'.join(map(re.escape, _MARKS))})(?: hour| time)?\)?| ?\([12]\))?"
_AFTER_TIME = rf" ?(?:(?P<half>[ap])\.?m\.?)? ?\(?(?P<zone>{_ZONE})?\)?{_MARK}"
_TIME = rf" ?(?:(?P<half>[ap])\.?m\.?)? ?(?P<zone>{_ZONE})?(?P<repeated> ?\*| dst)?"
_TIME = rf"(?P<h>\d\d?)(?:[:.h](?P<m>\d\d)(?:[:.](?P<s>\d\d)(?:[.,]\d+)?)?|(?= ?[ap]\.?m)){_AFTER_TIME}"
_TIME_ALONE = re.compile(_TIME, re.ASCII)
_DAY_AND_TIME = [
    re.compile(pattern, re.ASCII)
    for pattern in (
        rf"(?P<day>.*?\d)(?:,? (?:at )?|t|_|(?<=\d{{4}}):){_TIME}",
        rf"(?P<day>.*\d)[ t](?P<h>\d\d?)(?P<m>00)?(?P<s>){_AFTER_TIME}",
        rf"(?P<day>20\d{{6}})(?P<h>\d\d)(?P<m>\d\d)?(?P<s>\d\d)?{_AFTER_TIME}",
    )
]
_RANGE = re.compile(r"(\d\d?):(\d\d) ?(?:-|–|to) ?(\d\d?):(\d\d)", re.ASCII)
# A spreadsheet holds 24:00 as its first whole day.
_WHOLE_DAY = re.compile(r"(1899-12-31|1900-01-01)( 00:00:00)?|1 day, 0:00:00")
_SERIAL = re.compile(r"[3-7]\d{4}[.,]\d+", re.ASCII)
_HOUR_NUMBER = re.compile(
    r"(?:(?:[ecmp][sdp]t|utc|gmt) )?(?:he|hb|hr|h|hour(?: ending| beginning)?)? ?(\d\d?)(?::?00)?(?:\.0)?"
    rf"{_MARK}(?: ?\(?(?P<zone>[ecmp][sd]t)\)?)?(?: ?\(?[kmg]?wh?\)?)?",
    re.ASCII,
)
_BLANKS = ("", "-", "–", "—", "n/a", "na", "#n/a", "nan", "null")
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

_LONGEST = 100

day_in = lru_cache(maxsize=8192)(read_day)


class Stamp(NamedTuple):
    # Still as written, since day and month order is settled over the whole file.
    day: str | date
    # None if only a date was given. May be 24 hours.
    since_midnight: timedelta | None = None
    zone: str = ""
    # Marked as the second of the two fall hours.
    repeated: bool = False
    mark: str = ""


def is_blank(cell: Cell) -> bool:
    return text_of(cell).casefold() in _BLANKS


def is_number(cell: Cell) -> bool:
    return not isinstance(cell, bool) and any(read_number(cell, mark) is not None for mark in ".,")


def read_stamp(cell: Cell) -> Stamp | None:
    return None if isinstance(cell, str) and not 5 <= len(cell) <= _LONGEST else _read_stamp(cell)


# Three years of hours fit, since each stamp is read several times for each series.
@lru_cache(maxsize=32768, typed=True)
def _read_stamp(cell: Cell) -> Stamp | None:
    text = text_of(cell).casefold().lstrip("'")
    if _WHOLE_DAY.fullmatch(text):
        return None
    if isinstance(cell, date):
        return _from_datetime(cell) if isinstance(cell, datetime) else Stamp(cell)
    for pattern in _DAY_AND_TIME:
        if (
            (found := pattern.fullmatch(text))
            and (stamp := _timed(found, found["day"]))
            and _is_day(found["day"])
        ):
            return stamp
    if _SERIAL.fullmatch(text):
        return _from_datetime(EXCEL_EPOCH + timedelta(days=float(text.replace(",", "."))), slack_seconds=60)
    return Stamp(text) if _is_day(text) else None


def is_serial(cell: Cell) -> bool:
    """A spreadsheet's count of days looks like any number, so it is a date only under a date's heading."""
    return bool(re.fullmatch(r"\d{5}([.,]\d*)?", text_of(cell)))


def is_range(cell: Cell) -> bool:
    found = _RANGE.fullmatch(text_of(cell))
    if found is None:
        return False
    minutes = ((int(found[3]) - int(found[1])) * 60 + int(found[4]) - int(found[2])) % (24 * 60)
    return bool({minutes, minutes + 1} & {5, 10, 15, 30, 60})


def read_time(cell: Cell) -> Stamp | None:
    """A time with no day. A range gives its beginning."""
    if isinstance(cell, timedelta):
        return Stamp("", timedelta(seconds=round(cell.total_seconds())))
    if isinstance(cell, time):
        return Stamp("", _from_datetime(datetime.combine(date.min, cell)).since_midnight)
    text = text_of(cell).casefold()
    if _WHOLE_DAY.fullmatch(text):
        return Stamp("", timedelta(days=1))
    if is_range(text):
        return Stamp(
            "", timedelta(hours=int(text.partition(":")[0]), minutes=int(text.partition(":")[2][:2]))
        )
    found = _TIME_ALONE.fullmatch(text) if ":" in text or text.endswith("m") else None
    return _timed(found, "") if found else None


def read_hour_number(cell: Cell) -> int | None:
    """HE7, Hour 07 or 7."""
    found = _hour_number(cell)
    return int(found[1]) if found and int(found[1]) <= 25 else None


def read_hour(cell: Cell) -> Stamp | None:
    """An hour's number, with its mark or zone."""
    found = _hour_number(cell)
    return _marked(found, "", timedelta(hours=int(found[1]))) if found and int(found[1]) <= 25 else None


def _marked(found: re.Match[str], day: str, since_midnight: timedelta) -> Stamp:
    mark = (found["mark"] or "").strip(" -()").removesuffix(" hour").removesuffix(" time")
    return Stamp(day, since_midnight, found["zone"] or "", bool(mark) and mark not in FIRST_MARKS, mark)


def _hour_number(cell: Cell) -> re.Match[str] | None:
    return _HOUR_NUMBER.fullmatch(text_of(cell).casefold().replace("_", " "))


def read_hour_heading(text: str) -> int | None:
    if (stamp := read_time(text)) and stamp.since_midnight is not None:
        hours, rest = divmod(stamp.since_midnight, timedelta(hours=1))
        return None if rest else hours
    return read_hour_number(text)


def _from_datetime(at: datetime, slack_seconds: int = 1) -> Stamp:
    # Days held as floats come back as 00:59:59.999.
    seconds = (at - datetime.combine(at.date(), time())).total_seconds()
    return Stamp(at.date(), timedelta(seconds=round(seconds / slack_seconds) * slack_seconds))


def _is_day(text: str) -> bool:
    return any(day_in(text, order) for order in DayOrder)


def _timed(found: re.Match[str], day: str) -> Stamp | None:
    hour, minute, second = (int(found[part] or 0) for part in "hms")
    if found["half"]:
        hour = hour % 12 + 12 * (found["half"] == "p") if 1 <= hour <= 12 else 99
    if hour > 24 or minute >= 60:
        return None
    since_midnight = timedelta(hours=hour, minutes=minute, seconds=second)
    return _marked(found, day, since_midnight)


def offset_of(zone: str) -> timedelta | None:
    """None for a zone whose offset changes with the season."""
    if zone in _OFFSETS:
        return timedelta(hours=_OFFSETS[zone])
    found = re.fullmatch(r"(?:utc|gmt)? ?([+-])(1\d|0?\d)(?::?([0-5]\d))?", zone, re.ASCII)
    if found is None:
        return None
    return (-1 if found[1] == "-" else 1) * timedelta(hours=int(found[2]), minutes=int(found[3] or 0))
