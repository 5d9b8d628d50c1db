"""Rules section by section, beside the rulebook that they started from."""

import json
from dataclasses import dataclass

from django import forms

from auctions.models import Auction
from auctions.rulebooks.library import Choice, rulebooks_of
from auctions.rulebooks.preset_rules import presets
from auctions.rulebooks.rules import Rules
from auctions.rulebooks.sections import RULE_SECTIONS, RULES, Section, unused_rules
from auctions.rulebooks.values import Reading, as_rows, reading_of
from auctions.rulebooks.wording import worded
from tenants.models import Tenant


@dataclass(frozen=True, slots=True)
class ComparedRule:
    title: str
    ours: bool
    reading: Reading
    differs: bool
    original: Reading
    # For the form's script, which compares as one types.
    original_cells: str
    field: forms.BoundField | None


@dataclass(frozen=True, slots=True)
class ComparedSection:
    section: Section
    rules: list[ComparedRule]

    @property
    def changes(self) -> int:
        return sum(rule.differs for rule in self.rules)

    @property
    def has_errors(self) -> bool:
        return any(rule.field.errors for rule in self.rules if rule.field is not None)


def compared(
    rules: Rules, original: Rules, *, hiding: tuple[str, ...] = (), form: forms.BaseForm | None = None
) -> list[ComparedSection]:
    def rule(name: str) -> ComparedRule:
        return ComparedRule(
            title=worded(RULES[name].title or "", rules),
            ours=name in rules.ours,
            reading=reading_of(rules, name),
            differs=getattr(rules, name) != getattr(original, name),
            original=reading_of(original, name),
            original_cells=json.dumps(as_rows(getattr(original, name))),
            field=form[name] if form else None,
        )

    hiding += unused_rules(rules)
    sections = (
        ComparedSection(section, [rule(name) for name in section.names if name not in hiding])
        for section in RULE_SECTIONS
    )
    return [section for section in sections if section.rules]


def origin_of_rulebook(tenant: Tenant, book: Choice) -> Choice:
    """The preset that it was copied from; for an imported one, the preset most like it."""
    if book.is_preset:
        return book
    return _preset(tenant.rulebooks.get(pk=book.key).preset, or_nearest_to=book.rules)


def origin_of_auction(auction: Auction) -> Choice:
    named = (book for book in rulebooks_of(auction.tenant) if book.name == auction.rulebook_name)
    return next(named, None) or _preset("", or_nearest_to=auction.rules)


def _preset(key: str, *, or_nearest_to: Rules) -> Choice:
    preset = presets().get(key) or min(
        presets().values(),
        key=lambda one: sum(getattr(one.rules, name) != getattr(or_nearest_to, name) for name in RULES),
    )
    return Choice(preset.key, preset.name, preset.rules, True)
