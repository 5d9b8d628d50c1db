"""Whether the facts of a proposal still hold, when an upgrade may have reworded its description.

Under one release the same facts give the same words, so the whole description is compared. After an
upgrade, only what no rewording changes is compared: figures, dates, names, the values that the step
replaces, and its basis.
"""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache, cached_property
from importlib.metadata import version

from tenants.models import Company
from tenants.safeguards.intents import NOTHING, Intent
from tenants.safeguards.models import Proposal
from tenants.safeguards.warnings import InputWarning, Listener

_FIGURE = re.compile(
    r"\w*\d(?:[.,:]?\w)*|\b(?:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)(?=[a-z]*\s\d)|\b[AP]M\b"
)


@cache
def present_release() -> str:
    return version("tickdown")


class AsProposed(Listener):
    """Listens while a proposal is carried out, and answers each warning with the proposer's reason."""

    def __init__(self, proposal: Proposal) -> None:
        super().__init__({warning["key"]: warning["reason"] for warning in proposal.warnings})
        self._proposal = proposal

    def as_first_worded(self, warning: InputWarning, logged: Iterable[InputWarning]) -> InputWarning:
        if not _may_be_reworded(self._proposal) or warning.key in (self.reasons or {}):
            return warning
        # A key covers the code and the message, so it matches only for a warning of the same kind.
        shown = (replace(warning, message=each["message"]) for each in self._proposal.warnings)
        earlier = [each for each in shown if each.key in (self.reasons or {})]
        earlier += [each for each in logged if each.code == warning.code and not each.about]
        facts = self._facts(warning.message)
        covering = (each for each in earlier if facts <= self._facts(each.message))
        return min(covering, key=lambda each: len(self._facts(each.message)), default=warning)

    @cached_property
    def _names(self) -> list[str]:
        return _company_names(self._proposal)

    def _facts(self, text: str) -> set[str]:
        return {*_FIGURE.findall(text), *_named(text, self._names)}


def still_holds(proposal: Proposal, present: Intent) -> bool:
    """Whether `present`, the step as it would be described now, has the facts that were proposed."""
    proposed = proposal.intent
    if not _may_be_reworded(proposal):
        return proposed.fingerprint == present.fingerprint
    names = _company_names(proposal)
    if _fixed_facts(proposed, names) != _fixed_facts(present, names):
        return False
    # A later release may show more, but every figure that the proposer saw must still stand.
    rows, typed = dict(_rows(present)), set(_strings([proposal.call["args"], proposal.call["options"]]))
    return _figures(_text(proposed)) <= _figures(_text(present)) and all(
        _figures(value) <= _figures(rows.get(label, value))
        and (value not in typed or value in _text(present))
        for label, value in _rows(proposed)
    )


def _may_be_reworded(proposal: Proposal) -> bool:
    return bool(proposal.described.get("release") != present_release())


def _company_names(proposal: Proposal) -> list[str]:
    return list(Company.of(proposal.tenant).values_list("name", flat=True))


def _fixed_facts(intent: Intent, names: list[str]) -> object:
    # Release 0.2 wrote "none" for an empty value.
    replaced = ["" if each.before in ("none", NOTHING) else each.before for each in intent.amendments]
    return intent.basis, intent.approver, replaced, len(intent.follows), _named(_text(intent), names)


def _rows(intent: Intent) -> Iterator[tuple[str, str]]:
    yield from ((label, str(value)) for label, value in intent.facts)
    for row in (row for table in intent.figures for row in table.rows):
        yield row.label, "\n".join(map(str, row.cells))


def _text(intent: Intent) -> str:
    rows = (f"{label}\n{value}" for label, value in _rows(intent))
    return "\n".join([intent.title, *map(str, intent.amendments), *intent.follows, *intent.told, *rows])


def _figures(text: str) -> Counter[str]:
    return Counter(_FIGURE.findall(text))


def _named(text: str, names: Iterable[str]) -> set[str]:
    return {name for name in names if name in text}


def _strings(packed: object) -> Iterator[str]:
    if isinstance(packed, list):
        yield from (text for item in packed for text in _strings(item))
    elif isinstance(packed, str):
        yield packed
