"""A step, as a person is asked to confirm or approve it."""

import hashlib
import json
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, fields, replace
from datetime import date
from itertools import zip_longest
from typing import Any

from formats.values.text import day

NOTHING = "none"
# Stands for a link, where the figure was typed into the page's own form.
TYPED = "typed"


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
class Row:
    label: str
    cells: Sequence[object]
    link: str = ""


@dataclass(frozen=True, slots=True)
class Figures:
    title: str
    rows: Sequence[Row]
    # The first heads the labels. With none, each row is a label and one value.
    headings: Sequence[str] = ()

    def headed_rows(self) -> list[tuple[Row, list[tuple[str, object]]]]:
        """On a phone, each cell carries its heading."""
        return [(row, list(zip_longest(self.headings[1:], row.cells, fillvalue=""))) for row in self.rows]


@dataclass(frozen=True, slots=True)
class Intent:
    """What a person confirms, and what a second person approves.

    If any of it differs when the step is taken, the confirmation is stale. So none of it may drift with the
    clock, apart from `cautions`.
    """

    # A checking page has a title of its own.
    title: str = ""
    amendments: Sequence[Amendment] = ()
    follows: Sequence[str] = ()
    told: Sequence[str] = ()
    # Labels and values to check, which the step does not change.
    facts: Sequence[tuple[str, str]] = ()
    # Whatever else the step rests on, which is not shown. The same data must give it in every release.
    basis: str = ""
    # A role whose agreement the rules ask for, whether or not the program uses dual approval.
    approver: str = ""
    # The address of a page that the approver should read first.
    evidence: str = ""
    figures: Sequence[Figures] = ()
    # To be read, with no reason asked and nothing logged.
    cautions: Sequence[str] = ()

    def document(self) -> dict[str, Any]:
        return dict(json.loads(json.dumps(asdict(self), default=str)))

    @classmethod
    def from_document(cls, document: dict[str, Any]) -> "Intent":
        parts = {field.name: document[field.name] for field in fields(cls) if field.name in document}
        parts["amendments"] = [Amendment(**each) for each in parts["amendments"]]
        parts["figures"] = [
            Figures(table["title"], [Row(**row) for row in table["rows"]], table["headings"])
            for table in parts.get("figures", ())
        ]
        return cls(**parts)

    def joined_with(self, other: "Intent") -> "Intent":
        """A page's description of a step, with whatever the service's own description adds to it."""
        return replace(
            other,
            follows=list(dict.fromkeys([*self.follows, *other.follows])),
            told=self.told or other.told,
            figures=self.figures or other.figures,
            cautions=self.cautions or other.cautions,
        )

    @property
    def happens(self) -> Sequence[str]:
        """The name that `follows` had on a checking page in release 0.2."""
        return self.follows

    @property
    def fingerprint(self) -> str:
        rows = [[row.label, *map(str, row.cells)] for table in self.figures for row in table.rows]
        return digest([self.document() | {"figures": rows, "cautions": []}])


def digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True, default=str).encode()).hexdigest()
