"""A step, as a person is asked to confirm or approve it."""

import hashlib
import json
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from datetime import date
from typing import Any

from formats.values.text import day

NOTHING = "none"


@dataclass(frozen=True, slots=True)
class Amendment:
    label: str
    before: str
    after: str
    # Only for the manager, and for the regulator once the auction is over.
    secret: bool = False

    def __str__(self) -> str:
        return f"{self.label}: was {self.before}; is now {self.after}"


def differences(rows: Iterable[tuple[str, object, object]]) -> list[Amendment]:
    """Of rows of a label, the old value and the new, those that differ."""
    amendments = (Amendment(label, in_words(old), in_words(new)) for label, old, new in rows)
    return [each for each in amendments if each.before != each.after]


def in_words(value: object) -> str:
    if value is None or value == "":
        return NOTHING
    return day(value) if isinstance(value, date) else str(value)


@dataclass(frozen=True, slots=True)
class Intent:
    """If any of it differs when the step is taken, the confirmation is stale. So none of it may drift."""

    title: str
    amendments: Sequence[Amendment] = ()
    follows: Sequence[str] = ()
    told: Sequence[str] = ()
    # Labels and values to check, which the step does not change.
    facts: Sequence[tuple[str, str]] = ()
    # Whatever else the step rests on, which is not shown.
    basis: str = ""
    # A role whose agreement the rules ask for, whether or not the programme uses second approval.
    approver: str = ""
    # The address of a page that the approver should read first.
    evidence: str = ""

    def document(self) -> dict[str, Any]:
        return dict(json.loads(json.dumps(asdict(self))))

    @classmethod
    def from_document(cls, document: dict[str, Any]) -> "Intent":
        return cls(**document | {"amendments": [Amendment(**each) for each in document["amendments"]]})

    @property
    def fingerprint(self) -> str:
        return digest(self.document())


def digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True, default=str).encode()).hexdigest()
