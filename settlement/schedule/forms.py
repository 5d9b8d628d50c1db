"""The schedule's forms, and the questions about a sheet."""

from collections.abc import Mapping
from typing import Any

from django import forms

from auctions.product_sheets.asking import SheetQuestions
from auctions.product_sheets.forms import ProductSheetForm
from auctions.products.limits import LIMITS
from auctions.utilities.matching import utilities_of
from formats.reading.records import RawSheet
from formats.values.dates import DayOrder
from formats.values.text import listed
from settlement.schedule.dates import read_day_or_month
from settlement.schedule.entries import Values, identity, unsaved
from settlement.schedule.sheets import COLUMNS, entries_in
from tenants.models import Tenant
from tenants.pages.fields import DayField, Sectioned


class PlanForm(forms.Form):
    when = forms.CharField(
        label="Auction date",
        max_length=40,
        help_text="A day, such as Oct 19, 2027, or only a month, such as Oct 2027.",
    )
    name = forms.CharField(
        label="Auction name",
        max_length=80,
        required=False,
        help_text="Needed only to tell apart auctions on the same date.",
    )

    def clean(self) -> None:
        if typed := self.cleaned_data.get("when"):
            if found := read_day_or_month(typed):
                self.cleaned_data["on"], self.cleaned_data["has_day"] = found
                del self.cleaned_data["when"]
            else:
                self.add_error("when", "Enter a day or a month in the years 2000 to 2099, such as Oct 2027.")


class EntryForm(Sectioned, PlanForm):
    in_pairs = True
    sections = {"when": "Auction", "utility": "What it buys"}

    utility = forms.CharField(**LIMITS["utility"])
    customer_class = forms.CharField(**LIMITS["customer_class"])
    first_day = DayField(label="First day of delivery")
    last_day = DayField(label="Last day of delivery")
    tranches = forms.IntegerField(label="Tranches to buy", **LIMITS["tranches"])
    class_tranches = forms.IntegerField(
        label="Tranches in the whole class",
        **LIMITS["tranches"],
        help_text="This sets the tranche size: 100 makes each tranche 1% of the class's load.",
    )

    def __init__(self, *args: Any, tenant: Tenant, **options: Any) -> None:
        super().__init__(*args, **options)
        self.classes = {each.name: [own.name for own in each.classes.all()] for each in utilities_of(tenant)}
        # A program's first entry names its first utility.
        if classes := sorted(set().union(*self.classes.values())):
            for key, label, names in (
                ("utility", "Utility", list(self.classes)),
                ("customer_class", "Customer class", classes),
            ):
                choices = [("", "Choose…")] * (len(names) > 1) + [(name, name) for name in names]
                self.fields[key] = forms.ChoiceField(label=label, choices=choices)

    def clean(self) -> None:
        super().clean()
        utility, chosen = self.cleaned_data.get("utility"), self.cleaned_data.get("customer_class")
        if chosen and (has := self.classes.get(utility or "")) and chosen not in has:
            self.add_error(
                "customer_class",
                f"{utility} has no customer class named {chosen}. Its classes: {listed(has)}.",
            )


def _replace_box() -> forms.BooleanField:
    return forms.BooleanField(label="Remove the planned entries that are not in this sheet", required=False)


class UploadForm(ProductSheetForm):
    replace = _replace_box()


class ScheduleQuestions(SheetQuestions):
    known_columns = COLUMNS

    def __init__(self, answers: Mapping[str, Any], *, sheet: RawSheet, tenant: Tenant) -> None:
        super().__init__(answers, sheet=sheet, tenant=tenant)
        self.fields["replace"] = _replace_box()

    def read(self, order: DayOrder | None, mark: str) -> dict[int, Values]:
        return entries_in(self.table, self.places, order=order, mark=mark)

    def clean(self) -> None:
        super().clean()
        first_rows: dict[object, int] = {}
        for number, values in self.rows.items():
            if (first := first_rows.setdefault(identity(unsaved(values)), number)) != number:
                self.add_error(
                    None,
                    f"Row {number} has the same auction month, class and delivery period as row {first}. "
                    "Combine the rows, or give each auction a name.",
                )
                break
