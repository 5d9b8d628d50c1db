"""A rulebook as plain text."""

from collections.abc import Iterator
from dataclasses import dataclass

from auctions.rulebooks.rules import SECTIONS, Rules
from auctions.rulebooks.sections import RULES
from auctions.rulebooks.values import as_rows, is_choice, item_kind, row_model, spoken


@dataclass(frozen=True, slots=True)
class ShownRule:
    title: str
    ours: bool
    lines: list[str]
    header: list[str]
    rows: list[list[str]]


def shown_rules(rules: Rules, *, hiding: tuple[str, ...] = ()) -> Iterator[tuple[str, list[ShownRule]]]:
    """The rules as plain text, stage by stage."""
    for heading, stage in SECTIONS.items():
        yield heading, [_shown(rules, name) for name in stage.model_fields if name not in hiding]


def _shown(rules: Rules, name: str) -> ShownRule:
    info, value = RULES[name], getattr(rules, name)
    shown = ShownRule(info.title or "", name in rules.ours, [], [], [])
    if model := row_model(info):
        shown.header.extend(spoken(column).capitalize() for column in model.model_fields)
        shown.rows.extend(as_rows(value))
    elif value is not None:
        in_words = is_choice(item_kind(info) or info.annotation)
        shown.lines.extend(spoken(cell) if in_words else cell for (cell,) in as_rows(value))
    return shown
