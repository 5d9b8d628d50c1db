"""Steps of reading an hourly file that the reader now takes in other ways."""

import re
from collections import Counter
from collections.abc import Iterable
from datetime import date, datetime, tzinfo
from zoneinfo import ZoneInfo

from formats.errors import Unreadable
from formats.hours.terms import Choices, Said
from formats.hours.times.clock_evidence import length_of, settle
from formats.hours.times.clock_words import Claim, claims_in
from formats.hours.times.clocks import Clock, clock_of
from formats.hours.times.stamps import (
    read_hour,
)
from formats.hours.units import MEGAWATTS, unit_in
from formats.values.cells import Cell

ZONE_COLUMNS = ("time zone", "timezone", "tz")


def clock_in_titles(rows: list[list[str]]) -> Clock | None:
    return clock_of([claim for row in rows for claim in claims_in(Said("", " ".join(filter(None, row))))])


def settle_clock(clock: Clock, days: Iterable[date], wanted: list[datetime], choices: Choices) -> tzinfo:
    """`days` has each reading's."""
    if not isinstance(clock.zone, ZoneInfo):
        return clock.zone
    follows = any(hours == length_of(day, clock.zone) != 24 for day, hours in Counter(days).items())
    kind = "either" if clock.may_be_standard and not follows else "prevailing"
    return settle([Claim(Said("the clock", str(clock.zone)), kind=kind)], clock.zone, wanted, choices.clock)[
        0
    ]


def is_marked_as_repeated(cell: Cell) -> bool:
    """As in 2*, the second of the two autumn hours."""
    return bool((stamp := read_hour(cell)) and stamp.repeated)


def without_quantities(title: str) -> str:
    """In "a total of 812 GWh", the unit is that figure's and not the table's."""
    return re.sub(r"\d[ -]?[kmg]wh?\b", "", title, flags=re.IGNORECASE)


def require_megawatts(texts: Iterable[str]) -> None:
    """`texts` run from the nearest to the figures to the farthest, and the first with a unit decides."""
    nearest = next(filter(unit_in, texts), "")
    if nearest and not MEGAWATTS.search(nearest.casefold()):
        raise Unreadable(f"{nearest[:80]!r} is not in MW or MWh. Convert it first.")
