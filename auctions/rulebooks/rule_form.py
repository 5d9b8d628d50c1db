"""The rulebook's form, made from its definition."""

from decimal import Decimal
from types import NoneType
from typing import Any, get_args

from django import forms
from django.utils.text import capfirst
from pydantic import ValidationError
from pydantic.fields import FieldInfo

from auctions.rulebooks.rules import Rules
from auctions.rulebooks.sections import RULE_SECTIONS, RULES, unused_rules
from auctions.rulebooks.tables import TableField
from auctions.rulebooks.values import as_rows, columns_of, is_choice, item_kind, row_model, spoken
from auctions.rulebooks.wording import reword_fields
from formats.values.validation_messages import in_plain_words
from tenants.pages.fields import AmountField, Sectioned


class RulesForm(Sectioned, forms.Form):
    sections = {section.names[0]: section.title for section in RULE_SECTIONS}

    def __init__(self, *args: Any, rules: Rules, **options: Any) -> None:
        super().__init__(*args, **options)
        self.before = rules
        for name, info in RULES.items():
            self.fields[name] = _form_field(info)
            value = getattr(rules, name)
            if isinstance(value, tuple):
                value = ("\n" if columns_of(info) else ", ").join(map(", ".join, as_rows(value)))
            self.initial[name] = value
        for name in unused_rules(rules):
            del self.fields[name]
        reword_fields(self, rules)
        self.order_fields(["name", *(name for section in RULE_SECTIONS for name in section.names)])

    def clean(self) -> dict[str, Any]:
        values = {name: self._value(name) for name in RULES if name in self.cleaned_data}
        try:
            # A rule that its field has refused keeps its value here, so that the others are still checked.
            rules = Rules.model_validate(self.before.model_dump() | values)
        except ValidationError as error:
            for fault in error.errors():
                rule, *place = fault["loc"] or (None,)
                where = f"item {place[0] + 1}: " if place and isinstance(place[0], int) else ""
                if rule not in self.errors:
                    self.add_error(str(rule) if rule else None, capfirst(f"{where}{in_plain_words(fault)}."))
            return self.cleaned_data
        unchanged = tuple(
            name for name in self.before.ours if getattr(rules, name) == getattr(self.before, name)
        )
        return self.cleaned_data | {"rules": rules.model_copy(update={"ours": unchanged})}

    def _value(self, name: str) -> Any:
        field, value = self.fields[name], self.cleaned_data[name]
        if isinstance(field, TableField):
            return field.items(value)
        return value.replace(",", " ").split() if item_kind(RULES[name]) else value


class RulebookForm(RulesForm):
    name = forms.CharField(max_length=120)


def _form_field(info: FieldInfo) -> forms.Field:
    kind = info.annotation
    options: dict[str, Any] = {"label": info.title or "", "help_text": info.description or ""}
    if kind is bool:
        return forms.BooleanField(required=False, **options)
    if is_choice(kind):
        return forms.ChoiceField(choices=[(choice, spoken(choice)) for choice in get_args(kind)], **options)
    if columns_of(info):
        required = bool(row_model(info)) if info.is_required() else bool(info.default)
        return TableField(info, required=required, **options)
    if item_kind(info):
        return forms.CharField(required=False, max_length=1000, **options)
    if kind is str:
        return forms.CharField(**options)
    required = NoneType not in get_args(kind)
    if kind is Decimal or "Decimal" in str(kind):
        return AmountField(required=required, **options)
    return forms.IntegerField(required=required, **options)
