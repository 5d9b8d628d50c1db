"""Questions about whatever is unclear in a sheet: its columns, its date format and its names."""

import hashlib
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from typing import Any

from django import forms

from auctions.models import CustomerClass, Utility
from auctions.product_sheets.sheets import order_in
from auctions.utilities.matching import Named, meant_by, nearest, utilities_of
from formats.errors import Unreadable
from formats.reading.records import Column, Faults, RawSheet, candidates, is_note, mark_in
from formats.values.cells import text_of
from formats.values.dates import AmbiguousDates, DayOrder
from formats.values.numbers import UnclearMark
from formats.values.text import listed
from tenants.models import Tenant
from tenants.safeguards.intents import TYPED, Row

LEFT_OUT, NEW = "-", "+"
_MOST_ASKED = 60


class SheetQuestions(forms.Form):
    """Always bound. An answer that was not given is the obvious one, where there is one.

    A subclass gives its `known_columns`, which include `utility` and `customer_class`, and its `read`.
    """

    known_columns: list[Column]
    may_add_names = True
    unit_advice = "Prices must be in $/MWh, quantities in tranches, and tranche sizes in MW."
    sheet = forms.CharField(widget=forms.HiddenInput)

    def __init__(self, answers: Mapping[str, Any], *, sheet: RawSheet, tenant: Tenant) -> None:
        self.answers = dict(answers.items())
        super().__init__(self.answers)
        self.table, self.by_key = sheet, {column.key: column for column in self.known_columns}
        self.places: dict[Column, int] = {}
        # For each column of names: each spelling in the sheet, and the name that it stands for.
        self.names: dict[str, dict[str, str]] = {}
        # Each row's values by its number, once the form is valid.
        self.rows: dict[int, dict[str, Any]] = {}
        self._ask_columns()
        self._ask_notation()
        self.utilities = utilities = utilities_of(tenant)
        classes = {each.name.casefold(): each for utility in utilities for each in utility.classes.all()}
        self.ask_names("utility", "utility", utilities, Utility)
        self.ask_names("customer_class", "class", list(classes.values()), CustomerClass)

    def read(self, order: DayOrder | None, mark: str) -> dict[int, dict[str, Any]]:
        raise NotImplementedError

    def _ask(
        self, name: str, label: str, choices: list[tuple[str, str]], *, obvious: str = "", ask: str
    ) -> str:
        self.fields[name] = forms.ChoiceField(
            label=label,
            choices=[("", "Choose…"), *choices],
            error_messages=dict.fromkeys(("required", "invalid_choice"), ask),
        )
        answer = self.answers.setdefault(name, obvious)
        return str(answer) if answer in dict(choices) else ""

    def _ask_columns(self) -> None:
        header = self.table.header
        found = {column: candidates(header, column) for column in self.known_columns}
        known = {places[0]: column for column, places in found.items() if len(places) == 1}
        choices = [
            *((column.key, column.heading) for column in self.known_columns),
            (LEFT_OUT, "Do not import"),
        ]
        for place, heading in enumerate(header):
            is_empty = not self.table.filled(place)
            if is_empty and not heading:
                continue
            obvious = known[place].key if place in known else LEFT_OUT if is_empty or is_note(heading) else ""
            other_unit = any(column.has_another_unit(heading) for column in self.known_columns)
            answer = self._ask(
                f"column-{place}",
                heading[:80] or f"Column {place + 1}, with no heading",
                choices,
                obvious=obvious,
                ask=f"Check this column's unit. {self.unit_advice}"
                if other_unit
                else "Choose what this column contains, or choose “Do not import”.",
            )
            if answer in self.by_key:
                self.places.setdefault(self.by_key[answer], place)

    def _ask_notation(self) -> None:
        try:
            with suppress(Faults):
                order_in(self.table, self.places)
        except AmbiguousDates as unclear:
            orders = [(DayOrder.MONTH_FIRST.value, "Month first"), (DayOrder.DAY_FIRST.value, "Day first")]
            self._ask("order", "Date format", orders, ask=str(unclear))
        try:
            mark_in(self.table, self.places)
        except UnclearMark as unclear:
            marks = [(".", "Period: 1,234.5"), (",", "Comma: 1.234,5")]
            self._ask("mark", "Decimal separator", marks, ask=unclear.problem)

    def ask_names(
        self,
        key: str,
        noun: str,
        among: list[Named],
        model: Callable[..., Named],
        *,
        expects_new: bool = False,
    ) -> None:
        """With `expects_new`, an unknown name needs an answer only if it resembles a known one."""
        self.names[key] = {}
        if (place := self.places.get(self.by_key[key])) is None:
            return
        first_rows: dict[str, int] = {}
        for number, cell in self.table.filled(place):
            first_rows.setdefault(text_of(cell), number)
        # On a program's first sheet every name is new, so we ask only about names that resemble another.
        is_first, among = expects_new or not among, list(among)
        for spelling, number in list(first_rows.items())[:_MOST_ASKED]:
            if spelling.casefold().rstrip(":") in ("total", "totals"):
                continue
            if known := meant_by(spelling, among):
                self.names[key][spelling] = known.name
                continue
            guess = nearest(spelling, among)
            options: list[tuple[str, str]] = [
                (f"={each}", f"Use {each}") for each in sorted(among, key=lambda each: each != guess)
            ]
            question = f"Which {noun} is it?"
            if self.may_add_names:
                options.append((NEW, f"Add it as a new {noun}"))
                question = f"Is it a new {noun}?"
            answer = self._ask(
                f"{noun}-{hashlib.sha256(spelling.encode()).hexdigest()[:12]}",
                f"The {noun} “{spelling[:80]}”, in row {number}",
                options,
                obvious=NEW if is_first and not guess else "",
                ask=f"No {noun} has this name. " + (f"Did you mean {guess}?" if guess else question),
            )
            if answer == NEW:
                among.append(model(name=spelling))
            elif answer:
                self.names[key][spelling] = answer.removeprefix("=")

    def clean(self) -> None:
        meanings: set[str] = set()
        for field, _ in list(self.columns()):
            meaning = self.cleaned_data.get(field.name)
            if meaning in meanings and meaning != LEFT_OUT:
                self.add_error(
                    field.name, f"An earlier column is already imported as {self.by_key[meaning].heading}."
                )
            elif meaning:
                meanings.add(meaning)
        missing = [
            column.heading for column in self.known_columns if column.required and column not in self.places
        ]
        if missing and not any(field.errors for field, _ in self.columns()):
            self.add_error(
                None,
                f"No column is imported as {listed(missing)}. Match the columns below, or add what is "
                "missing to the sheet.",
            )
        if not self.errors:
            self._read()

    def _read(self) -> None:
        order, mark = self.cleaned_data.get("order"), self.cleaned_data.get("mark", "")
        try:
            self.rows = self.read(order and DayOrder(order), mark)
        except Unreadable as fault:
            for line in fault.faults if isinstance(fault, Faults) else [str(fault)]:
                self.add_error(None, line)
        for values in self.rows.values():
            values |= {key: names.get(values[key], values[key]) for key, names in self.names.items()}
            # A utility may spell a class in its own way, or have had it under another name.
            if utility := meant_by(values["utility"], self.utilities):
                own = meant_by(values["customer_class"], utility.classes.all())
                values["customer_class"] = str(own or values["customer_class"])

    def columns(self) -> Iterator[tuple[forms.BoundField, str]]:
        """Each column's question, with its first few values."""
        for place in range(len(self.table.header)):
            if f"column-{place}" in self.fields:
                values = dict.fromkeys(text_of(cell)[:30] for _, cell in self.table.filled(place))
                yield self[f"column-{place}"], " · ".join(list(values)[:3])

    def questions(self) -> list[forms.BoundField]:
        """Those that still need an answer come first."""
        asked = (field for field in self.visible_fields() if not field.name.startswith("column-"))
        return sorted(asked, key=lambda field: not field.errors)

    def left_out(self) -> Iterator[str]:
        """For a preview: the columns with values that are not imported."""
        if lost := [
            f"“{field.label}”" for field, values in self.columns() if values and field.data == LEFT_OUT
        ]:
            yield f"These columns will not be imported: {listed(lost)}."

    def readings(self) -> Iterator[Row]:
        """For a preview: whatever is not read exactly as it is written."""
        for field, _ in self.columns():
            column = self.by_key.get(field.data)
            if column and column.heading.casefold() != str(field.label).casefold():
                yield Row(f"The column “{field.label}”", [column.heading], TYPED)
        for names in self.names.values():
            yield from (Row(f"“{typed}”", [name]) for typed, name in names.items() if typed != name)
        if reason := self.cleaned_data.get("reason"):
            yield Row("Reason", [reason], TYPED)
        if order := self.cleaned_data.get("order"):
            yield Row("Dates", [order.replace("-", " ").capitalize()], TYPED)
        if mark := self.cleaned_data.get("mark"):
            yield Row("Decimal separator", ["Period" if mark == "." else "Comma"], TYPED)
