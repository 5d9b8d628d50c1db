"""What a file says of its figures: their unit, and whether they are load or prices."""

import re
from collections.abc import Iterable

from formats.hours.headings import words_of

MEGAWATTS = re.compile(r"(?<![a-z])mw(?![a-z])|mwh|megawatt")
# After a number it is a customer's size, as in "under 100 kW".
_OTHER = re.compile(r"(?<![a-z\d])(?<!\d )[kg]w(?![a-z])|[kg]wh|(kilo|giga)watt")
_DAY_AHEAD = re.compile(r"day.?ahead|(?<![a-z])(da|dam|dalmp)(?![a-z])")


def unit_in(text: str) -> str:
    found = MEGAWATTS.search(text.casefold()) or _OTHER.search(text.casefold())
    return found[0] if found else ""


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
