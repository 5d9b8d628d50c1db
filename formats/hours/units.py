"""What a file says of its figures: their unit, and whether they are load or prices."""

import re
from collections.abc import Iterable

from formats.errors import Unreadable
from formats.hours.headings import words_of

_MEGA = re.compile(r"(?<![a-z])mw(?![a-z])|mwh|megawatt")
# After a number it is a customer's size, as in "under 100 kW".
_OTHER = re.compile(r"(?<![a-z\d])(?<!\d )[kg]w(?![a-z])|[kg]wh|(kilo|giga)watt")
_DAY_AHEAD = re.compile(r"day.?ahead|(?<![a-z])(da|dam|dalmp)(?![a-z])")


def unit_in(text: str) -> str:
    found = _MEGA.search(text.casefold()) or _OTHER.search(text.casefold())
    return found[0] if found else ""


def without_quantities(title: str) -> str:
    """In "a total of 812 GWh", the unit is that figure's and not the table's."""
    return re.sub(r"\d[ -]?[kmg]wh?\b", "", title, flags=re.IGNORECASE)


def require_megawatts(texts: Iterable[str]) -> None:
    """`texts` run from the nearest to the figures to the farthest, and the first with a unit decides."""
    nearest = next(filter(unit_in, texts), "")
    if nearest and not _MEGA.search(nearest.casefold()):
        raise Unreadable(f"{nearest[:80]!r} is not in MW or MWh. Convert it first.")


def kind_of(heading: str) -> str:
    words = words_of(heading.casefold())
    if words & {"lmp", "price", "prices"} or "$" in heading:
        return "price"
    return "load" if words & {"mw", "mwh", "load"} else ""


def day_ahead_in(texts: Iterable[str]) -> str:
    """The nearest text that names a market, if that market is the day-ahead one."""
    for text in texts:
        if words_of(text) & {"rt", "real", "realtime"}:
            return ""
        if _DAY_AHEAD.search(text.casefold()):
            return text
    return ""
