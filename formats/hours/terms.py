from dataclasses import dataclass, field
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from typing import NamedTuple
from zoneinfo import ZoneInfo

from formats.errors import Unreadable
from formats.reading.limits import MEGABYTE
from formats.values.dates import month_start

HOUR = timedelta(hours=1)
MAX_HOURLY_BYTES = 100 * MEGABYTE
MAX_HOURLY_ROWS = 3_000_000
AS_USUAL = "as answered for the last file with this layout"
# Places in a file whose words count for more than a note's.
HEADING = "the heading"
FILE_NAME, SHEET_NAME = "the name of the file", "the name of the sheet"
CLOCKS = ("prevailing", "standard", "utc")
# Of the rows of the two fall hours, the one that is the earlier.
AUTUMN_ROWS = ("upper", "lower")
# What each is multiplied by, to give MW, MWh or $/MWh.
UNITS = {
    f"{prefix}W{hours}": Decimal(factor)
    for prefix, factor in (("M", "1"), ("k", "0.001"), ("G", "1000"), ("", "0.000001"))
    for hours in ("", "h")
} | {"$/MWh": Decimal(1), "$/kWh": Decimal(1000), "¢/kWh": Decimal(10)}


class Said(NamedTuple):
    """Words of the file, and where they stand."""

    where: str
    text: str

    def __str__(self) -> str:
        return f"{self.where} {self.text[:100]!r}"


@dataclass(frozen=True, slots=True)
class Choices:
    """What the person has settled. Each is also a flag of `tickdown hours`."""

    series: str = ""
    column: str = ""
    sheet: str = ""
    stamps: str = ""
    clock: str = ""
    dates: str = ""
    decimal: str = ""
    unit: str = ""
    autumn: str = ""


class FaultyRows(Unreadable):
    """Its message gives the numbers of rows."""


class NeedsChoice(Unreadable):
    """The file can be read in more than one way, and we never guess."""

    def __init__(self, message: str, choice: str, options: list[str]) -> None:
        super().__init__(message)
        self.choice = choice
        self.options = options

    def __reduce__(self) -> tuple[type, tuple[str, str, list[str]]]:
        return NeedsChoice, (str(self), self.choice, self.options)


@dataclass(frozen=True, slots=True)
class Hours:
    series: str
    # Keyed by the hour's beginning, in UTC, in order.
    values: dict[datetime, Decimal]
    understood: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    # "load" or "price", if the heading says.
    kind: str = ""
    # As in `catalogue.Entry`.
    own: list[str] = field(default_factory=list)
    around: list[str] = field(default_factory=list)


def hours_of(month: date, zone: ZoneInfo, months: int = 1) -> list[datetime]:
    first, end = (datetime.combine(month_start(month, n), time(), zone).astimezone(UTC) for n in (0, months))
    return [first + n * HOUR for n in range((end - first) // HOUR)]
