"""Questions about whatever is unclear in a sheet: its columns, its date format and its names."""

import hashlib
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

from django import forms

from auctions.models import Auction, CustomerClass, Utility
from auctions.product_sheets.sheets import COLUMNS, Products, order_in, products_in
from auctions.utilities.matching import N, meant_by, nearest, utilities_of
from formats.errors import Unreadable
from formats.reading.records import Column, Faults, RawSheet, candidates, is_note, mark_in
from formats.values.cells import text_of
from formats.values.dates import AmbiguousDates, DayOrder
from formats.values.numbers import UnclearMark
from formats.values.text import listed
from tenants.pages.fields import long_text

LEFT_OUT, NEW = "-", "+"
_BY_KEY = {column.key: column for column in COLUMNS}
_MOST_ASKED = 60


class ReadingForm(forms.Form):
    """Always bound. An answer that was not given is the obvious one, where there is one."""

    sheet = forms.CharField(widget=forms.HiddenInput)

    def __init__(self, answers: Mapping[str, Any], *, sheet: RawSheet, auction: Auction) -> None:
        self.answers = dict(answers.items())
        super().__init__(self.answers)
        self.table, self.auction = sheet, auction
        self.places: dict[Column, int] = {}
        # For the utility and the class: each spelling in the sheet, and the name that it stands for.
        self.names: dict[str, dict[str, str]] = {"utility": {}, "customer_class": {}}
        self.products: Products = {}
        self._ask_columns()
        self._ask_notation()
        self.utilities = utilities = utilities_of(auction.tenant)
        classes = {each.name.casefold(): each for utility in utilities for each in utility.classes.all()}
        self._ask_names("utility", "utility", utilities, Utility)
        self._ask_names("customer_class", "class", list(classes.values()), CustomerClass)
        if auction.announced_at:
            self.fields["reason"] = long_text(
                "Reason",
                rows=2,
                max_length=500,
                required=False,
                help_text="A reason is required if the sheet changes anything that was announced. The "
                "reason is published.",
            )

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
        found = {column: candidates(header, column) for column in COLUMNS}
        known = {places[0]: column for column, places in found.items() if len(places) == 1}
        choices = [*((column.key, column.heading) for column in COLUMNS), (LEFT_OUT, "Do not import")]
        for place, heading in enumerate(header):
            is_empty = not self.table.filled(place)
            if is_empty and not heading:
                continue
            obvious = known[place].key if place in known else LEFT_OUT if is_empty or is_note(heading) else ""
            other_unit = any(column.has_another_unit(heading) for column in COLUMNS)
            answer = self._ask(
                f"column-{place}",
                heading[:80] or f"Column {place + 1}, with no heading",
                choices,
                obvious=obvious,
                ask="Check this column's unit. Prices must be in $/MWh, tranche targets in tranches, and "
                "tranche sizes in MW."
                if other_unit
                else "Choose what this column contains, or choose “Do not import”.",
            )
            if answer in _BY_KEY:
                self.places.setdefault(_BY_KEY[answer], place)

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

    def _ask_names(self, key: str, noun: str, among: list[N], model: type[N]) -> None:
        if (place := self.places.get(_BY_KEY[key])) is None:
            return
        first_rows: dict[str, int] = {}
        for number, cell in self.table.filled(place):
            first_rows.setdefault(text_of(cell), number)
        # On a program's first sheet every name is new, so we ask only about names that resemble another.
        is_first, among = not among, list(among)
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
            answer = self._ask(
                f"{noun}-{hashlib.sha256(spelling.encode()).hexdigest()[:12]}",
                f"The {noun} “{spelling[:80]}”, in row {number}",
                [*options, (NEW, f"Add it as a new {noun}")],
                obvious=NEW if is_first and not guess else "",
                ask=f"No {noun} has this name. "
                + (f"Did you mean {guess}?" if guess else f"Is it a new {noun}?"),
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
                    field.name, f"An earlier column is already imported as {_BY_KEY[meaning].heading}."
                )
            elif meaning:
                meanings.add(meaning)
        missing = [column.heading for column in COLUMNS if column.required and column not in self.places]
        if missing and not any(field.errors for field, _ in self.columns()):
            self.add_error(
                None,
                f"No column is imported as {listed(missing)}. Match the columns below, or add what is "
                "missing to the sheet.",
            )
        if not self.errors:
            self._read()
        if self.amends() and not self.cleaned_data.get("reason") and not self.errors:
            self.add_error(
                "reason", "The sheet changes figures that were announced. Enter the reason for the change."
            )

    def amends(self) -> bool:
        """Whether the sheet changes the announcement. Starting prices and first reservation prices do not."""
        stored = {product.code.casefold(): product for product in self.auction.products.all()}
        for values in self.products.values() if self.auction.announced_at else ():
            if (known := stored.get(values["code"].casefold())) is None:
                return True
            free = {"code", "starting_price", *["reservation_price"] * (known.reservation_price is None)}
            if any(getattr(known, key) != values[key] for key in values.keys() - free):
                return True
        return False

    def _read(self) -> None:
        order, mark = self.cleaned_data.get("order"), self.cleaned_data.get("mark", "")
        try:
            self.products = products_in(self.table, self.places, order=order and DayOrder(order), mark=mark)
        except Unreadable as fault:
            for line in fault.faults if isinstance(fault, Faults) else [str(fault)]:
                self.add_error(None, line)
        for values in self.products.values():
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
        return [field for field in self.visible_fields() if not field.name.startswith("column-")]
