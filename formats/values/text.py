"""Figures and times as people read them."""

import re
from collections.abc import Iterable
from datetime import date, datetime, time, tzinfo
from decimal import ROUND_HALF_UP, Decimal
from fractions import Fraction


def rounded(amount: Decimal | Fraction | int, places: int = 2) -> Decimal:
    """Half up, exactly: a fraction is never cut short on the way."""
    if isinstance(amount, Fraction):
        units = int(abs(amount) * 10**places + Fraction(1, 2))
        return Decimal(units if amount >= 0 else -units).scaleb(-places)
    return Decimal(amount).quantize(Decimal(1).scaleb(-places), ROUND_HALF_UP)


def money(amount: Decimal | Fraction | int, places: int = 2) -> str:
    figure = rounded(amount, places)
    return f"{'−' if figure < 0 else ''}${abs(figure):,}"


def percent(share: Decimal | Fraction | int, places: int = 2) -> str:
    return f"{rounded(share * 100, places)}%"


def plain(number: Decimal) -> str:
    return f"{number.normalize():f}"


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listed(items: Iterable[str]) -> str:
    *first, last = list(items) or [""]
    return f"{', '.join(first)} and {last}" if first else last


def single_periods(sentences: str) -> str:
    """A name such as "Acme Co." may end a sentence with a period of its own."""
    single = re.sub(r"(?<=\w)\.\.(?!\S)", ".", sentences)
    # Text that needs no change keeps its type, so a message with a link stays safe HTML.
    return sentences if single == sentences else single


def day(on: date) -> str:
    return f"{on:%b} {on.day}, {on.year}"


def clock_time(at: datetime, zone: tzinfo, *, seconds: bool = True) -> str:
    local = at.astimezone(zone)
    return f"{local:%I:%M{':%S' if seconds else ''} %p %Z}".lstrip("0")


def moment(at: datetime, zone: tzinfo, *, seconds: bool = False) -> str:
    return f"{day(at.astimezone(zone))}, {clock_time(at, zone, seconds=seconds)}"


def day_or_moment(when: date, zone: tzinfo) -> str:
    return moment(when, zone) if isinstance(when, datetime) else day(when)


def hour(at: time) -> str:
    """People misread 12 AM and 12 PM."""
    return {time(): "midnight", time(12): "noon"}.get(at) or f"{at:%I:%M %p}".lstrip("0")


def duration(seconds: int) -> str:
    minutes, rest = divmod(seconds, 60)
    parts = [count(minutes, "minute")] if minutes else []
    return " ".join(parts + ([count(rest, "second")] if rest or not minutes else []))


def lines_of(text: str) -> list[str]:
    """For comparing two texts: a browser sends an untouched one back with line ends of its own."""
    return [" ".join(line.split()) for line in text.splitlines() if line.strip()]
