"""The unit or remark that a heading carries, as in "Price ($/MWh)"."""

import re

from formats.values.cells import heading_key

# The words that may follow a heading without changing what its figures mean.
DOLLARS_A_MWH = frozenset({"usd", "us", "dollar", "dollars", "per", "a", "mwh"})
DOLLARS_A_MW_DAY = frozenset({"usd", "us", "dollar", "dollars", "per", "a", "mw", "day"})
TRANCHES = frozenset({"tranche", "tranches", "number", "no", "of", "count", "whole", "qty"})
MEGAWATTS = frozenset({"mw", "megawatts", "peak", "per", "a", "tranche", "approx"})
FACTOR = frozenset({"x", "multiplier", "factor"})
DATE = frozenset({"date", "inclusive", "iso", "d", "dd", "m", "mm", "mmm", "y", "yy", "yyyy"})
_ANYWHERE = frozenset({"in", "optional", "required", "if", "any", "text"})
_OTHER_UNITS = frozenset(
    {"cent", "cents", "c", "percent", "kwh", "kw", "gwh", "day", "k", "000", "eur", "mills"}
)
_UNITS = DOLLARS_A_MWH | MEGAWATTS | _OTHER_UNITS


def words_of(heading: str) -> list[str]:
    spelt = heading.replace("¢", " cents ").replace("%", " percent ").replace("€", " eur ")
    return heading_key(re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", spelt)).split()


def after(name: str, heading: str) -> set[str] | None:
    """The words that the heading has after the name, or None if it does not start with the name."""
    wanted, words = "".join(words_of(name)), words_of(heading)
    for length in range(1, min(len(words), 8) + 1):
        if "".join(words[:length]) == wanted:
            return set(words[length:]) - _ANYWHERE
    return None


def is_unit(cell: str) -> bool:
    """Whether a cell under a heading is its unit, such as "$/MWh", or a dash for none."""
    return set(words_of(cell)) <= _UNITS | TRANCHES | FACTOR | DATE | _ANYWHERE


def are_units(words: set[str]) -> bool:
    return bool(words) and words <= _UNITS
