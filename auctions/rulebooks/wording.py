"""What things are called in a format without a clock.

Sentences that all formats share are written once, in a clock's terms, and put into a rulebook's terms here.
Pass only Tickdown's own sentences: a name or a reason that a person typed must stay as it is.
"""

import re
from typing import TYPE_CHECKING

from auctions.rulebooks.rules import Rules

if TYPE_CHECKING:
    from django.forms import BaseForm

# The first that matches is used. `{round}` is the number's place in a log sentence.
_WITHOUT_A_CLOCK = {
    r"before round 1": "before the bid window opens",
    r"until round 1": "until the bid window opens",
    r"round (?:\d+|\{round\})": "the bid window",
    r"(?:a|this|that|the same|the last|the|their|each) round": "the bid window",
    r"held round": "held bid window",
    r"round(?= (?:rescheduled|reopened|held))": "bid window",
    r"round schedule": "bid window",
    r"starting and reservation prices": "price ceilings and benchmark prices",
    r"starting price": "price ceiling",
    r"reservation price": "benchmark price",
}
_TERMS = re.compile("|".join(rf"\b({term})(?=s?(?!\w))" for term in _WITHOUT_A_CLOCK), re.IGNORECASE)
_REPLACEMENTS = list(_WITHOUT_A_CLOCK.values())


def worded(text: str, rules: Rules) -> str:
    return text if rules.has_clock else _TERMS.sub(_replacement, text)


def _replacement(found: re.Match[str]) -> str:
    words = _REPLACEMENTS[(found.lastindex or 1) - 1]
    return words[0].upper() + words[1:] if found[0][0].isupper() else words


def reword_fields(form: "BaseForm", rules: Rules) -> None:
    for field in () if rules.has_clock else form.fields.values():
        field.label = field.label and worded(str(field.label), rules)
        field.help_text = worded(str(field.help_text), rules)


def reword_declared_fields(form: "BaseForm", rules: Rules) -> None:
    """Only the words in the form's class. Those that it adds for one request may hold a name."""
    for name, declared in getattr(form, "base_fields", {}).items():
        for part in ("label", "help_text"):
            if (text := getattr(declared, part)) and getattr(form.fields.get(name), part, None) == text:
                setattr(form.fields[name], part, worded(str(text), rules))
