"""Writes the reference pages whose text the code already holds. Run `python docs/generate.py`."""

import os
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from pathlib import Path
from typing import Annotated, get_args, get_origin

import django
from pydantic.fields import FieldInfo

from auctions.rulebooks.preset_rules import presets
from auctions.rulebooks.sections import RULE_SECTIONS, RULES
from auctions.rulebooks.values import as_cell, as_rows, columns_of, is_choice, item_kind

FOLDER = Path(__file__).parent / "reference"
_NOTICE = "<!-- Do not edit. `python docs/generate.py` writes this page from the code. -->"
_BOUNDS = {"ge": "at least", "gt": "above", "le": "at most", "lt": "below"}


def pages() -> dict[str, str]:
    blocks = {"rulebook-settings.md": _rulebook_settings(), "api-routes.md": _api_routes()}
    return {name: "\n\n".join([_NOTICE, *page]) + "\n" for name, page in blocks.items()}


def _table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [headings, ["---"] * len(headings), *rows]
    return "\n".join("| " + " | ".join(cell.replace("|", r"\|") for cell in line) + " |" for line in lines)


def _rulebook_settings() -> Iterator[str]:
    yield "# Rulebook settings"
    yield (
        "These are all of a [rulebook's](rulebooks.md) settings, in the order of the form.\n"
        "The default applies when a rulebook file omits the setting.\n"
        "Business days follow the program's time zone and holidays.\n"
        "† marks a preset's value that Tickdown chose because the published rules do not give one."
    )
    for section in RULE_SECTIONS:
        yield f"## {section.stage}: {section.title}"
        yield _table(["Setting", "Meaning", "Allowed", "Default"], map(_description, section.names))
        yield _table(
            ["Setting", *(preset.name for preset in presets().values())], map(_by_preset, section.names)
        )


def _description(name: str) -> list[str]:
    info = RULES[name]
    meaning = f"{info.title}. {info.description}" if info.description else str(info.title)
    return [
        f"`{name}`",
        meaning,
        _allowed(info),
        "required" if info.is_required() else _shown(name, info.default),
    ]


def _by_preset(name: str) -> list[str]:
    books = [preset.rules for preset in presets().values()]
    return [f"`{name}`", *(_shown(name, getattr(book, name)) + " †" * (name in book.ours) for book in books)]


def _shown(name: str, value: object) -> str:
    if value in (None, (), ""):
        return "none"
    if any(len(cell) > 60 for row in as_rows(value) for cell in row) and isinstance(value, tuple):
        return f"{len(value)} statements"
    if len(columns_of(RULES[name])) > 1:
        return "<br>".join(", ".join(row) for row in as_rows(value))
    if type(value) in (int, Decimal):
        return _number(value)
    return ", ".join(cell for (cell,) in as_rows(value))


def _number(value: object) -> str:
    return f"{Decimal(as_cell(value)):,f}"


def _allowed(info: FieldInfo) -> str:
    kind = item_kind(info) or info.annotation
    if kind is bool:
        return "yes, no"
    if is_choice(kind):
        return "a list of " * bool(item_kind(info)) + ", ".join(f"`{word}`" for word in get_args(kind))
    limits = list(info.metadata)
    for part in get_args(info.annotation):
        if get_origin(part) is Annotated and not item_kind(info):
            limits += FieldInfo.from_annotation(part).metadata
    words = [
        f"{word} {_number(getattr(limit, key))}"
        for key, word in _BOUNDS.items()
        for limit in limits
        if hasattr(limit, key)
    ]
    unit = "entries" if item_kind(info) else "characters"
    words += [f"up to {most:,} {unit}" for limit in limits if (most := getattr(limit, "max_length", None))]
    if len(columns := columns_of(info)) > 1:
        words.append("each with " + ", ".join(f"`{column.name}`" for column in columns))
    if type(None) in get_args(info.annotation):
        words.append("or none")
    return ", ".join(words) or "a list"


def _api_routes() -> Iterator[str]:
    # Django must be set up first.
    from drf_spectacular.generators import SchemaGenerator

    paths = SchemaGenerator().get_schema(public=True)["paths"]
    yield "# API routes"
    yield (
        "Every path is relative to `/api/v1/`. [REST API](api.md) explains tokens, roles and errors.\n"
        "A running site describes each route's fields at `/api/v1/docs/`."
    )
    rows = (
        [f"`{path.removeprefix('/api/v1/')}`", method.upper(), operation.get("summary", "")]
        for path, operations in paths.items()
        for method, operation in operations.items()
    )
    yield _table(["Path", "Method", "Purpose"], rows)


if __name__ == "__main__":
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "tickdown.settings")
    django.setup()
    for name, text in pages().items():
        (FOLDER / name).write_text(text, "utf-8")
