"""A rule's value as text to edit and as words to read."""

import calendar
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from auctions.rulebooks.mechanisms import TITLES
from auctions.rulebooks.rules import ClassName, Month, Rules, Statement
from auctions.rulebooks.sections import RULES
from formats.values.text import plain

_HEADINGS = {
    "from_excess": "From excess supply ÷ tranche target",
    "percent": "Decrement, %",
    "fixed_percent": "% at the fixed price",
    "spot_percent": "% at spot",
    "adder": "Adder, $/MWh",
}
# The choices whose stored names do not explain themselves.
_CHOICES = {
    "average": "the average of its winning prices",
    "own-price": "each tranche's own price",
    "total": "total supply",
    "excess": "excess supply",
    "lower-of-two-highest": "the lower of the two highest ratings",
    "highest": "the highest rating",
    "as-it-stands": "allowed without changes",
    "with-new-financials": "allowed with updated financial statements",
    "shortened-form": "allowed with a shortened form",
    "with-the-targets": "with the tranche targets",
    "every-notice": "a cure period for every notice",
    "first-notice": "one cure period, from the first notice",
    "member": "PJM member",
    "participant-and-lse": "market participant and LSE",
    "participant-lse-and-transmission-customer": "market participant, LSE and transmission customer",
    "the-decision": "the commission's decision",
    "accepted": "accepted offers",
    "submitted": "all submitted offers",
    "with-an-offer": "bidders whose indicative offers count",
    "registered": "all Registered Bidders",
    "on-acceptance": "when the results are approved",
    "acceptance": "approval of the results",
}


@dataclass(frozen=True, slots=True)
class Column:
    name: str
    heading: str
    kind: Any

    @property
    def choices(self) -> list[tuple[str, str]]:
        words = ("yes", "no") if self.kind is bool else get_args(self.kind) if is_choice(self.kind) else ()
        return [(word, spoken(word)) for word in words]

    @property
    def is_number(self) -> bool:
        return self.kind in (int, Decimal)

    @property
    def is_prose(self) -> bool:
        return self.kind in (Statement, ClassName)


def is_choice(kind: Any) -> bool:
    return get_origin(kind) is Literal


def item_kind(info: FieldInfo) -> Any:
    """What a rule that is a list is a list of; None for any other rule."""
    return get_args(info.annotation)[0] if get_origin(info.annotation) is tuple else None


def row_model(info: FieldInfo) -> type[BaseModel] | None:
    kind = item_kind(info)
    return kind if isinstance(kind, type) and issubclass(kind, BaseModel) else None


def columns_of(info: FieldInfo) -> list[Column]:
    """Empty unless the rule is edited as a table."""
    if model := row_model(info):
        return [
            Column(name, cell.title or _HEADINGS.get(name) or spoken(name).capitalize(), cell.annotation)
            for name, cell in model.model_fields.items()
        ]
    kind = item_kind(info)
    if kind == ClassName:
        return [Column("item", "Customer class", kind)]
    if kind == Statement or is_choice(kind):
        return [Column("item", "Statement" if kind == Statement else "Step", kind)]
    return []


def spoken(name: str) -> str:
    return (TITLES | _CHOICES).get(name) or (
        name.replace("-", " ")
        .replace("_", " ")
        .replace("part 1", "Part 1")
        .replace("part 2", "Part 2")
        .replace(" mw ", " MW ")
    )


def as_cell(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return plain(value) if isinstance(value, Decimal) else "" if value is None else str(value)


def as_rows(value: object) -> list[list[str]]:
    items = value if isinstance(value, tuple) else (value,)
    return [
        [as_cell(c) for _, c in item] if isinstance(item, BaseModel) else [as_cell(item)] for item in items
    ]


@dataclass(frozen=True, slots=True)
class Reading:
    """One of: a few words, numbered statements, a table."""

    words: str = ""
    statements: tuple[str, ...] = ()
    columns: tuple[Column, ...] = ()
    rows: tuple[tuple[tuple[Column, str], ...], ...] = ()


def reading_of(rules: Rules, name: str) -> Reading:
    info, value = RULES[name], getattr(rules, name)
    if value is None or value == ():
        return Reading("none")
    if row_model(info):
        columns = tuple(columns_of(info))
        return Reading(
            columns=columns, rows=tuple(tuple(zip(columns, r, strict=True)) for r in as_rows(value))
        )
    if item_kind(info) == Statement:
        return Reading(statements=value)
    if item_kind(info) == Month:
        return Reading(", ".join(calendar.month_name[month] for month in value))
    if is_choice(item_kind(info)):
        return Reading(" → ".join(map(spoken, value)))
    if is_choice(info.annotation):
        return Reading(spoken(value))
    if type(value) in (int, Decimal):
        return Reading(f"{Decimal(value).normalize():,f}")
    return Reading(", ".join(cell for (cell,) in as_rows(value)))
