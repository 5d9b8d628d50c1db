"""The questions about a sheet of forward prices."""

import hashlib
from collections.abc import Iterator, Mapping
from typing import Any

from django import forms

from auctions.product_sheets.asking import LEFT_OUT, SheetQuestions
from credit.curves import sheets
from credit.curves.periods import SEASON_CHOICES, first_season_in
from credit.curves.saving import NewCurve, location_meant, replaced_by
from credit.curves.warnings import seems_in_cents
from credit.models import MarginTerms
from formats.errors import Unreadable
from formats.reading.records import Faults, RawSheet, mark_in
from formats.values.cells import Cell, text_of
from formats.values.dates import AmbiguousDates, DayOrder, day_order_of
from formats.values.numbers import UnclearMark, read_number
from formats.values.units import words_of
from tenants.pages.fields import DayField, long_text
from tenants.safeguards.intents import Row

_MOST_LOCATIONS = 40


def _unit_in(heading: str) -> str:
    words = set(words_of(heading))
    if words & {"cent", "cents", "c"}:
        return "¢/kWh"
    if "kwh" in words:
        return "$/kWh" if "$" in heading or words & {"usd", "dollars"} else "?"
    return "$/MWh" if "mwh" in words else ""


class CurveQuestions(SheetQuestions):
    known_columns = sheets.COLUMNS

    def __init__(self, answers: Mapping[str, Any], *, sheet: RawSheet, terms: MarginTerms) -> None:
        self.terms, self.curves = terms, list[NewCurve]()
        self._order = DayOrder.MONTH_FIRST
        super().__init__(answers, sheet=sheet, tenant=terms.tenant)
        if not self._cells("date"):
            self.fields["date"] = DayField(
                label="Curve date",
                error_messages={"required": "Enter the trading day on which these prices were quoted."},
            )
        self._ask_locations()
        self._ask_unit()
        if season := first_season_in(self._cells("period")):
            self._ask("seasons", "Seasons", SEASON_CHOICES, ask=f"Which months does “{season}” cover?")

    def ask_names(self, *args: Any, **options: Any) -> None:
        """A curve names no utility or class."""

    def _cells(self, key: str) -> list[Cell]:
        place = self.places.get(self.by_key[key])
        quoted = sheets.quoted_rows(self.table, self.places)
        return [] if place is None else [cell for _, cell in quoted.filled(place)]

    def _ask_notation(self) -> None:
        try:
            self._order = day_order_of(self._cells("date"))
        except Unreadable as unclear:
            if isinstance(unclear, AmbiguousDates):
                orders = [
                    (DayOrder.MONTH_FIRST.value, "Month first"),
                    (DayOrder.DAY_FIRST.value, "Day first"),
                ]
                self._ask("order", "Date format", orders, ask=str(unclear))
        try:
            mark_in(sheets.quoted_rows(self.table, self.places), self.places)
        except UnclearMark as unclear:
            marks = [(".", "Period: 1,234.5"), (",", "Comma: 1.234,5")]
            self._ask("mark", "Decimal separator", marks, ask=unclear.problem)

    def _ask_locations(self) -> None:
        known, names = self.terms.locations, self.names.setdefault("location", {})
        choices = [(f"={name}", name) for name in known]
        if not (spellings := dict.fromkeys(map(text_of, self._cells("location")))):
            only = choices[0][0] if len(known) == 1 else ""
            self._ask(
                "location", "Location", choices, obvious=only, ask="Which location are these prices for?"
            )
        for spelling in list(spellings)[:_MOST_LOCATIONS]:
            names[spelling] = location_meant(spelling, self.terms) or self._ask(
                f"location-{hashlib.sha256(spelling.encode()).hexdigest()[:12]}",
                f"The location “{spelling[:80]}”",
                [*choices, (LEFT_OUT, "Do not import")],
                ask="The margin terms have no location with this name. Which one is it?",
            ).removeprefix("=")

    def _ask_unit(self) -> None:
        stated = {
            _unit_in(self.table.header[place]) for column, place in self.places.items() if column.numeric
        }
        self._units_differ = len(stated - {"", "?"}) > 1
        prices = [n for cell in self._cells("on_peak") if (n := read_number(cell) or read_number(cell, ","))]
        obvious = next(iter(stated - {""}), "" if seems_in_cents(prices) else "$/MWh")
        ask = "The unit is not stated, or the prices are too low for $/MWh. Which unit are they in?"
        self._ask(
            "unit", "Unit of the prices", [(unit, unit) for unit in sheets.UNITS], obvious=obvious, ask=ask
        )

    def _read(self) -> None:
        data = self.cleaned_data
        order = DayOrder(data.get("order", self._order))
        location = data.get("location", "").removeprefix("=")
        reading = sheets.Reading(
            data.get("date"), location, data["unit"], data.get("seasons", ""), order, data.get("mark", "")
        )
        try:
            if self._units_differ:
                raise Unreadable(
                    "The on-peak and off-peak columns are in different units. Use $/MWh for both."
                )
            self.curves = list(self._curves(reading))
        except Unreadable as fault:
            for line in fault.faults if isinstance(fault, Faults) else [str(fault)]:
                self.add_error(None, line)
        if replaced_by(self.terms.tenant, self.curves):
            self._ask_reason()

    def _curves(self, reading: sheets.Reading) -> Iterator[NewCurve]:
        table, names = self.table, self.names["location"]
        if (place := self.places.get(self.by_key["location"])) is not None:
            renamed = [
                (number, [*row[:place], names.get(text_of(row[place]), row[place]), *row[place + 1 :]])
                for number, row in table.rows
            ]
            table = RawSheet(
                table.header, [row for row in renamed if row[1][place] != LEFT_OUT], table.separator
            )
        for (on, location), quotes in sheets.curves_in(table, self.places, reading).items():
            yield NewCurve.of(on, location, quotes)

    def _ask_reason(self) -> None:
        message = "A curve is already on file for this date and location. Enter the reason for replacing it."
        field = long_text("Reason", rows=2, max_length=500, error_messages={"required": message})
        self.fields["reason"] = field
        try:
            self.cleaned_data["reason"] = field.clean(self.answers.get("reason"))
        except forms.ValidationError as error:
            self.add_error("reason", error)

    def readings(self) -> Iterator[Row]:
        yield from (row for row in super().readings() if row.cells != [LEFT_OUT])
