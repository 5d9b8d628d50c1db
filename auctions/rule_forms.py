"""The rulebook's form and page, both made from its definition."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from types import NoneType
from typing import Any, Literal, get_args, get_origin

from django import forms
from django.utils.text import capfirst
from pydantic import BaseModel, ValidationError
from pydantic.fields import FieldInfo

from auctions.rules import SECTIONS, Rules, Statement
from formats.faults import in_plain_words
from formats.text import plain
from tenants.fields import Sectioned, long_text

_RULES = {name: info for section in SECTIONS.values() for name, info in section.model_fields.items()}


class RulesForm(Sectioned, forms.Form):
    sections = {next(iter(section.model_fields)): heading for heading, section in SECTIONS.items()}

    def __init__(self, *args: Any, rules: Rules, **options: Any) -> None:
        super().__init__(*args, **options)
        self.before = rules
        for name, info in _RULES.items():
            self.fields[name] = _form_field(info)
            value = getattr(rules, name)
            self.initial[name] = "\n".join(map(_line, value)) if isinstance(value, tuple) else value

    def clean(self) -> dict[str, Any]:
        values = {}
        for name, info in _RULES.items():
            if name in self.cleaned_data:
                value = self.cleaned_data[name]
                values[name] = _rows(info, value) if get_origin(info.annotation) is tuple else value
        try:
            rules = Rules.model_validate(values)
        except ValidationError as error:
            for fault in error.errors():
                rule, *place = fault["loc"]
                where = ", ".join(
                    f"line {p + 1}" if isinstance(p, int) else p.replace("_", " ") for p in place
                )
                problem = in_plain_words(fault)
                if rule not in self.errors:
                    self.add_error(str(rule), capfirst(f"{where}: {problem}." if where else f"{problem}."))
            return self.cleaned_data
        unchanged = tuple(
            name for name in self.before.ours if getattr(rules, name) == getattr(self.before, name)
        )
        return self.cleaned_data | {"rules": rules.model_copy(update={"ours": unchanged})}


class RulebookForm(RulesForm):
    name = forms.CharField(max_length=120)


def _form_field(info: FieldInfo) -> forms.Field:
    kind, label, help_text = info.annotation, info.title or "", info.description or ""
    options: dict[str, Any] = {"label": label, "help_text": help_text}
    if kind is bool:
        return forms.BooleanField(required=False, **options)
    if get_origin(kind) is Literal:
        return forms.ChoiceField(choices=[(choice, _spoken(choice)) for choice in get_args(kind)], **options)
    if get_origin(kind) is tuple:
        required = bool(_row_model(info)) or (not info.is_required() and bool(info.default))
        return long_text(rows=6, max_length=40_000, required=required, **options)
    if kind is str:
        return forms.CharField(**options)
    if kind is Decimal:
        return forms.DecimalField(**options)
    return forms.IntegerField(required=NoneType not in get_args(kind), **options)


def _row_model(info: FieldInfo) -> type[BaseModel] | None:
    item = get_args(info.annotation)[0]
    return item if isinstance(item, type) and issubclass(item, BaseModel) else None


def _rows(info: FieldInfo, text: str) -> list[Any]:
    lines = [line.strip() for line in text.splitlines() if line.strip()]
    if (model := _row_model(info)) is None:
        is_prose = get_args(info.annotation)[0] == Statement
        return lines if is_prose else text.replace(",", " ").split()
    names = list(model.model_fields)
    # Spare commas belong to the row's text, which is a class's name at the start or words at the end.
    split = str.rsplit if names[0] == "customer_class" else str.split
    cells = (split(line.replace("\t", ","), ",", len(names) - 1) for line in lines)
    return [dict(zip(names, map(str.strip, row), strict=False)) for row in cells]


def _cell(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return plain(value) if isinstance(value, Decimal) else str(value)


def _line(item: object) -> str:
    return ", ".join(_cell(value) for _, value in item) if isinstance(item, BaseModel) else _cell(item)


def _spoken(choice: str) -> str:
    return choice.replace("-", " ")


@dataclass(frozen=True, slots=True)
class ShownRule:
    title: str
    ours: bool
    lines: list[str]
    header: list[str]
    rows: list[list[str]]


def shown_rules(rules: Rules, *, hiding: tuple[str, ...] = ()) -> Iterator[tuple[str, list[ShownRule]]]:
    for heading, section in SECTIONS.items():
        yield heading, [_shown(rules, name) for name in section.model_fields if name not in hiding]


def _shown(rules: Rules, name: str) -> ShownRule:
    info, value = _RULES[name], getattr(rules, name)
    shown = ShownRule(info.title or "", name in rules.ours, [], [], [])
    if isinstance(value, tuple) and (model := _row_model(info)):
        shown.header.extend(column.replace("_", " ").capitalize() for column in model.model_fields)
        shown.rows.extend([_cell(cell) for _, cell in row] for row in value)
    elif value is not None:
        items = value if isinstance(value, tuple) else (value,)
        is_choice = "Literal" in str(info.annotation)
        shown.lines.extend(_spoken(item) if is_choice else _cell(item) for item in items)
    return shown
