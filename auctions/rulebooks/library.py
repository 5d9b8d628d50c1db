"""A tenant's rulebooks beside the presets."""

import json
from dataclasses import dataclass
from typing import Any
from uuid import UUID

from django.http import Http404
from pydantic import ValidationError

from auctions.models import Rulebook
from auctions.rulebooks.preset_rules import presets
from auctions.rulebooks.rules import Rules
from auctions.rulebooks.warnings import rule_warnings
from formats.errors import Unreadable
from formats.reading.tables import decode
from formats.values.validation_messages import in_plain_words
from tenants.actors import Actor
from tenants.changes import changing_tenant
from tenants.errors import Refused
from tenants.models import Tenant
from tenants.safeguards.warnings import warn

FORMAT = "tickdown-rulebook/3"
# Each version adds settings, whose defaults keep the behavior of a file that lacks them.
_READABLE = ("tickdown-rulebook/1", "tickdown-rulebook/2", FORMAT)


@dataclass(frozen=True, slots=True)
class Choice:
    key: str
    name: str
    rules: Rules
    is_preset: bool


def rulebooks_of(tenant: Tenant) -> list[Choice]:
    own = [Choice(str(book.pk), book.name, book.rules, False) for book in tenant.rulebooks.all()]
    return own + [Choice(preset.key, preset.name, preset.rules, True) for preset in presets().values()]


def rulebook_of(tenant: Tenant, key: str) -> Choice:
    for choice in rulebooks_of(tenant):
        if choice.key == key:
            return choice
    raise Http404


def save_rulebook(
    actor: Actor, name: str, rules: Rules, *, replacing: UUID | None = None, preset: str = ""
) -> Rulebook:
    with changing_tenant(actor) as change:
        if any(
            c.name.casefold() == name.casefold() and c.key != str(replacing)
            for c in rulebooks_of(actor.tenant)
        ):
            raise Refused(f"There is already a rulebook named {name}.", field="name")
        book = actor.tenant.rulebooks.get(pk=replacing) if replacing else Rulebook(tenant=actor.tenant)
        warn(change, rule_warnings(rules, Rules.model_validate(book.values) if replacing else None))
        book.name, book.values = name, rules.model_dump(mode="json")
        book.preset = preset or book.preset
        book.save()
        change.log("rulebook.saved", name=name, rules=book.values)
    return book


def export_rulebook(name: str, rules: Rules) -> bytes:
    return json.dumps(
        {"format": FORMAT, "name": name, "rules": rules.model_dump(mode="json")}, indent=2
    ).encode()


def read_rulebook(content: bytes) -> Rules:
    if not content.strip():
        raise Unreadable("The file is empty.")
    try:
        document = json.loads(decode(content), object_pairs_hook=_plain_object)
    except (ValueError, RecursionError) as error:
        raise Unreadable(f"The file is not valid JSON: {error}.") from None
    if not isinstance(document, dict) or document.get("format") not in _READABLE:
        raise Unreadable(f"This is not a rulebook file: its format should be {FORMAT!r}.")
    return rules_from(document.get("rules"))


def rules_from(values: object) -> Rules:
    try:
        return Rules.model_validate(values)
    except ValidationError as error:
        faults = (
            f"{'.'.join(map(str, ('rules', *e['loc'])))}: {in_plain_words(e)}" for e in error.errors()[:5]
        )
        raise Unreadable("; ".join(faults) + ".") from None


def _plain_object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    seen: dict[str, Any] = {}
    for key, value in pairs:
        if key in seen:
            raise Unreadable(f"The setting {key[:80]!r} appears twice. Keep one.")
        # PostgreSQL cannot store it.
        if any(
            isinstance(text, str) and "\0" in text for text in (value if isinstance(value, list) else [value])
        ):
            raise Unreadable(f"The setting {key[:80]!r} contains a NUL character. Retype it.")
        seen[key] = value
    return seen
