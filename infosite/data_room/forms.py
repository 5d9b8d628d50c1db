import re
from typing import Any

from django import forms

from auctions.utilities.matching import utilities_of
from formats.reading.limits import MEGABYTE
from formats.values.numbers import read_number
from infosite.data_room.drafts import MAX_FILE_BYTES
from infosite.data_room.models import HOURLY_SERIES, DataSet
from infosite.data_room.settled_load import SettledLoad
from settlement.invoicing.hourly.forms import RereadForm
from tenants.models import Tenant
from tenants.pages.fields import LimitedFileField, long_text

_MOST_LOSS_FACTORS = 20
_QUALIFIED = "Qualified Bidders are the companies qualified for an auction that has not ended."


def _audience(label: str = "Who can see it") -> forms.ChoiceField:
    return forms.ChoiceField(
        label=label, choices=DataSet.Audience.choices, widget=forms.RadioSelect, help_text=_QUALIFIED
    )


class UploadForm(forms.Form):
    customer_class = forms.ChoiceField(label="Utility and class")
    kind = forms.ChoiceField(
        label="Kind of data",
        choices=[
            (DataSet.Kind.HOURLY, "Hourly load: default service, shopping or total"),
            (DataSet.Kind.MONTHLY, "Monthly statistics: customer counts, peak load or switching"),
        ],
        widget=forms.RadioSelect,
    )
    file = LimitedFileField(
        label="File",
        max_bytes=MAX_FILE_BYTES,
        help_text=f"CSV or Excel. Hourly load may also be a zip, of up to {MAX_FILE_BYTES // MEGABYTE} MB.",
    )

    def __init__(self, *args: Any, tenant: Tenant, has_file: bool, **options: Any) -> None:
        super().__init__(*args, **options)
        self.classes = {str(each.pk): each for one in utilities_of(tenant) for each in one.classes.all()}
        menu = [(key, f"{each.utility}, {each}") for key, each in self.classes.items()]
        self.fields["customer_class"] = forms.ChoiceField(
            label="Utility and class", choices=[("", "Choose…"), *menu]
        )
        if has_file:
            del self.fields["file"]


class SeriesForm(RereadForm):
    """Which of the file's series is which, and how to read them."""

    def __init__(self, *args: Any, labels: list[str], **options: Any) -> None:
        super().__init__(*args, **options)
        menu = [("", "Not in this file"), *((label, label) for label in labels)]
        self.series = {name.lower().replace(" ", "_"): name for name in HOURLY_SERIES}
        for field, name in self.series.items():
            self.fields[field] = forms.ChoiceField(label=f"{name} load", choices=menu, required=False)
        self.order_fields(list(self.series))

    def clean(self) -> dict[str, Any]:
        labels = list(self.chosen().values())
        if not labels:
            raise forms.ValidationError("Choose at least one series.")
        if len(set(labels)) < len(labels):
            raise forms.ValidationError("Choose each of the file's series only once.")
        return self.cleaned_data

    def chosen(self) -> dict[str, str]:
        return {name: label for field, name in self.series.items() if (label := self.cleaned_data.get(field))}

    def answers(self) -> dict[str, str]:
        return {name: value for name, value in self.cleaned_data.items() if value and name not in self.series}


class PublishForm(forms.Form):
    audience = _audience()
    note = long_text("Note for readers", rows=2, max_length=500, required=False)
    seen = forms.CharField(widget=forms.HiddenInput)

    def __init__(self, *args: Any, is_new: bool, seen: str, **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields["seen"].initial = seen
        if not is_new:
            del self.fields["audience"]


class SettledLoadForm(forms.Form):
    def __init__(self, *args: Any, loads: list[SettledLoad], **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields["loads"] = forms.MultipleChoiceField(
            label="Default service load to publish",
            choices=[
                (each.key, f"{each.utility}, {each.customer_class}: {each.period} ({_readers(each)})")
                for each in loads
            ],
            initial=[each.key for each in loads],
            widget=forms.CheckboxSelectMultiple,
        )
        if any(each.data_set is None for each in loads):
            self.fields["audience"] = _audience("Who can see the new data sets")


def _readers(load: SettledLoad) -> str:
    return load.data_set.get_audience_display() if load.data_set else "new data set"


class DataSetForm(forms.Form):
    audience = _audience()
    description = long_text("Description", required=False, help_text="For example, how the load is measured.")
    losses = forms.ChoiceField(label="Line losses", choices=DataSet.Losses.choices, required=False)
    loss_factors = long_text(
        "Loss factors",
        required=False,
        help_text="One per line, as a name and a multiplier, such as “Secondary voltage: 1.0786”. "
        "They are shown with the data and are never applied to it.",
    )
    stale_after_days = forms.IntegerField(
        label="Days until the data is out of date",
        min_value=1,
        max_value=1000,
        required=False,
        help_text="Home shows a task once the newest data is this old. Leave it empty if updates have ended.",
    )

    def clean_loss_factors(self) -> list[list[str]]:
        factors = []
        for line in filter(None, map(str.strip, self.cleaned_data["loss_factors"].splitlines())):
            found = re.fullmatch(r"(?:(.{1,80}?)[\s:=,]+)?(\d+(?:\.\d{1,9})?)", line)
            factor = read_number(found[2]) if found else None
            if not found or factor is None or not 0.8 <= factor <= 1.5:
                raise forms.ValidationError(
                    f"“{line[:80]}” must end in a multiplier from 0.8 to 1.5. For losses of 6%, enter 1.06."
                )
            factors.append([found[1] or "All customers", f"{factor:f}"])
        if len(factors) > _MOST_LOSS_FACTORS:
            raise forms.ValidationError(f"Enter at most {_MOST_LOSS_FACTORS} loss factors.")
        return factors
