"""The rulebooks that ship with Tickdown. Needs no Django."""

import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import get_args

from auctions.rulebooks.rules import Rules

_FOLDER = Path(__file__).with_name("presets")


@dataclass(frozen=True, slots=True)
class Preset:
    key: str
    name: str
    rules: Rules


def _choices(rule: str) -> tuple[object, ...]:
    return get_args(Rules.model_fields[rule].annotation)


@cache
def presets() -> dict[str, Preset]:
    files = {path.stem: tomllib.loads(path.read_text("utf-8")) for path in sorted(_FOLDER.glob("*.toml"))}
    common = files.pop("common")
    found = {}
    for key, own in files.items():
        name = own.pop("name")
        # TOML has no null, so "none" stands for it wherever that word is not one of the rule's choices.
        values = {
            rule: None if value == "none" and value not in _choices(rule) else value
            for rule, value in (common | own).items()
        }
        values["ours"] = common["ours"] + own["ours"]
        found[key] = Preset(key, name, Rules.model_validate(values))
    return found
