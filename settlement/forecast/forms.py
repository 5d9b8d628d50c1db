from typing import Any

from django import forms

from auctions.product_sheets.asking import SheetQuestions
from auctions.utilities.matching import meant_by
from formats.errors import Unreadable
from formats.reading.records import rows_of
from formats.values.dates import DayOrder
from settlement.forecast.entering import Entries
from settlement.forecast.selectors import forecast_of
from settlement.forecast.sheets import COLUMNS, entries_in


class ProposalForm(forms.Form):
    years = forms.TypedChoiceField(
        label="History to use",
        coerce=int,
        choices=[
            (1, "The latest year on file"),
            (2, "The average of the latest two years"),
            (3, "The average of the latest three years"),
        ],
        help_text="More years smooth out the weather. The latest year best reflects customer switching.",
    )
    change_percent = forms.DecimalField(
        label="Expected change in load, %",
        required=False,
        min_value=-90,
        max_value=200,
        decimal_places=2,
        help_text="It applies once, to every class and month. For a decline of 5%, enter -5.",
    )
    replace_sheets = forms.BooleanField(label="Also replace months that came from a sheet", required=False)


class ForecastQuestions(SheetQuestions):
    known_columns = COLUMNS
    may_add_names = False
    unit_advice = "Load must be in MWh, and prices in $/MWh."
    entries: Entries

    def read(self, order: DayOrder | None, mark: str) -> dict[int, dict[str, Any]]:
        rows = rows_of(self.table, self.places, decimal_mark=mark)
        stored = forecast_of(self.utilities[0].tenant) if self.utilities else {}
        self.entries = entries_in(rows, stored, self._names_of)
        # The entries already carry the program's names, so no row is left to rename.
        return {}

    def _names_of(self, typed: str, typed_class: str) -> tuple[str, str]:
        if not (utility := meant_by(self.names["utility"].get(typed, typed), self.utilities)):
            raise Unreadable(f"{typed[:80]!r} is not one of the program's utilities.")
        for name in typed_class, self.names["customer_class"].get(typed_class, typed_class):
            if customer_class := meant_by(name, utility.classes.all()):
                return utility.name, customer_class.name
        raise Unreadable(f"{utility} has no class {typed_class[:60]!r}.")
