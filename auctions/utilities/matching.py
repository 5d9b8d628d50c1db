"""Finding the utility or class that a name means."""

from collections.abc import Iterable
from difflib import SequenceMatcher
from itertools import combinations
from typing import Protocol, TypeVar

from auctions.models import CustomerClass, Utility
from formats.values.cells import heading_key
from formats.values.legal_forms import CLEAR_LEGAL_FORMS
from tenants.models import Tenant


class _HasNames(Protocol):
    @property
    def name(self) -> str: ...

    @property
    def names(self) -> list[str]: ...


Named = TypeVar("Named", bound=_HasNames)
N = TypeVar("N", Utility, CustomerClass)
_LEFT_OUT = CLEAR_LEGAL_FORMS | {"the"}
_ALIKE = 0.8


def utilities_of(tenant: Tenant) -> list[Utility]:
    return list(tenant.utilities.filter(merged_into=None).prefetch_related("classes"))


def bare(name: str) -> str:
    """A name without its case, spacing and punctuation."""
    return heading_key(name.replace("&", " and ")).replace(" ", "") or name


def meant_by(name: str, among: Iterable[Named]) -> Named | None:
    """The one that has or had this name. Only case, spacing and punctuation may differ."""
    among = list(among)
    for each in among:
        if each.name.casefold() == name.casefold():
            return each
    found = [each for each in among if bare(name) in map(bare, each.names)]
    return found[0] if len(found) == 1 else None


def nearest(name: str, among: Iterable[Named]) -> Named | None:
    """A guess, which only a person may confirm."""
    scores = {each: max(_likeness(name, known) for known in each.names) for each in among}
    return max((each for each in scores if scores[each] >= _ALIKE), key=scores.__getitem__, default=None)


def twins(among: Iterable[Named]) -> list[tuple[Named, Named]]:
    """Pairs that are one name spelled two ways. Similar names may belong to sister utilities."""
    return [
        (one, other)
        for one, other in combinations(among, 2)
        if {_core(name) for name in one.names} & {_core(name) for name in other.names}
    ]


def _core(name: str) -> str:
    words = heading_key(name.replace("&", " and ")).split()
    return "".join(word for word in words if word not in _LEFT_OUT) or name


def _likeness(typed: str, known: str) -> float:
    short, long = sorted((_core(typed), _core(known)), key=len)
    initials = "".join(word[0] for word in heading_key(known).split() if word != "and")
    is_short_for = (len(short) >= 3 and long.startswith(short)) or (len(initials) > 1 and short == initials)
    return max(SequenceMatcher(None, short, long).ratio(), _ALIKE if is_short_for else 0)
