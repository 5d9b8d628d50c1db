"""Puts a log entry into words.

Each app's `log_sentences.py` has `SENTENCES`: for each topic, a pattern for each kind of entry. In a pattern,
`{key}` is a value of the entry's data, `{key:style}` is that in one of `_STYLES`, and `{who}` is the actor.
A part in [brackets] is left out if one of its values is absent, empty or false. The entry's reason follows
by itself, and whatever the pattern does not use is kept as detail, so nothing logged is lost from view.
"""

import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, tzinfo
from decimal import Decimal
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from typing import Any

from django.apps import apps

from formats.values import text

_FIELD = re.compile(r"\{(\w+)(?::(\w+))?\}")
_PART = re.compile(r"\[(.*?)\]|([^\[]+)")
_NOTHING: tuple[object, ...] = (None, "", [], {})
# The keys under which a bidder's code or a person's address is logged.
_NAMED = ("who", "bidder", "default_bids", "caller", "operator", "person")


def in_words(name: str) -> str:
    return re.sub(r"[._-]", " ", name)


_STYLES: dict[str, Callable[[Any], str]] = {
    "money": lambda amount: text.money(Decimal(amount)),
    "month": lambda first_day: f"{date.fromisoformat(first_day):%B %Y}",
    "words": in_words,
    "minutes": lambda number: text.count(number, "minute"),
    "tranches": lambda number: text.count(number, "tranche"),
    "keys": lambda mapping: text.listed(map(in_words, mapping)),
    "verdict": lambda accepted: "accepted" if accepted else "rejected",
    # Shows nothing, so it only decides whether its brackets appear.
    "if": lambda _: "",
}


@dataclass(frozen=True, slots=True)
class Kind:
    topic: str
    pattern: str


@cache
def kinds() -> dict[str, Kind]:
    modules = (f"{app.name}.log_sentences" for app in apps.get_app_configs())
    return {
        action: Kind(topic, pattern)
        for module in filter(find_spec, modules)
        for topic, patterns in import_module(module).SENTENCES.items()
        for action, pattern in patterns.items()
    }


@dataclass(frozen=True, slots=True)
class Told:
    number: int
    at: datetime
    actor: str
    action: str
    sentence: str
    details: dict[str, str]
    # The entry's kind has no pattern, or lacks what its pattern needs.
    is_fallback: bool

    @property
    def detail(self) -> str:
        return "; ".join(f"{label}: {value}" for label, value in self.details.items())


def _keys_in(pattern: str) -> set[str]:
    return {key for key, _ in _FIELD.findall(pattern)}


@dataclass(frozen=True, slots=True)
class Teller:
    zone: tzinfo
    names: Mapping[str, str]
    # Puts a pattern into the terms of its auction's format.
    worded: Callable[[str], str] = str

    def tell(self, entry: dict[str, Any]) -> Told:
        values, used = entry["data"] | {"who": entry["actor"]}, {"who", "reason"}
        sentence, kind = "", kinds().get(entry["action"])
        if kind:
            pattern = self.worded(kind.pattern)
            used |= _keys_in(kind.pattern) - _keys_in(pattern)
            with suppress(KeyError, TypeError, ValueError, ArithmeticError):
                sentence = self._fill(pattern, values, used)
        is_fallback = not sentence
        if is_fallback:
            used = {"who", "reason"}
            sentence = f"{in_words(entry['action'])}, by {self._spell('who', entry['actor'])}."
        if values.get("reason"):
            sentence += f" Reason: {values['reason']}"
        details = {
            self.worded(in_words(key).capitalize()): self._spell(key, value)
            for key, value in values.items()
            if key not in used and value not in _NOTHING
        }
        at = datetime.fromisoformat(entry["at"])
        if is_fallback or sentence.startswith(("the ", "a ")):
            # Such as the clock. A name or an address keeps its own spelling.
            sentence = sentence[0].upper() + sentence[1:]
        return Told(entry["number"], at, entry["actor"], entry["action"], sentence, details, is_fallback)

    def _fill(self, pattern: str, values: dict[str, Any], used: set[str]) -> str:
        def field(match: re.Match[str]) -> str:
            key, style = match.groups()
            if style != "keys":
                used.add(key)
            return _STYLES[style](values[key]) if style else self._spell(key, values[key])

        parts = (
            always or optional
            for optional, always in _PART.findall(pattern)
            if all(values.get(key) for key, _ in _FIELD.findall(optional))
        )
        return text.single_periods("".join(_FIELD.sub(field, part) for part in parts))

    def _spell(self, key: str, value: object) -> str:
        if isinstance(value, dict):
            return ", ".join(f"{inner} {self._within(inner, item)}" for inner, item in value.items())
        if isinstance(value, list):
            return text.listed(self._within(key, item) for item in value)
        if isinstance(value, bool):
            return "yes" if value else "no"
        if not isinstance(value, str):
            return "none" if value is None else str(value)
        with suppress(ValueError, OverflowError):
            if re.fullmatch(r"\d{4}-\d\d-\d\dT[\d:.]+Z", value):
                return text.moment(datetime.fromisoformat(value), self.zone, seconds=True)
            if re.fullmatch(r"\d{4}-\d\d-\d\d", value):
                return text.day(date.fromisoformat(value))
        return self.names.get(value, value) if key in _NAMED else value

    def _within(self, key: str, value: object) -> str:
        spelled = self._spell(key, value)
        return f"({spelled})" if isinstance(value, dict | list) else spelled
