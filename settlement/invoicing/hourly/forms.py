from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile

from formats.hours.terms import MAX_HOURLY_BYTES, UNITS
from formats.reading.limits import MEGABYTE
from settlement.invoicing.hourly.matching import Subject
from tenants.pages.fields import LimitedFileField

MAX_FILES = 20
_MOST_IN_A_MENU = 200
QUESTIONS = {
    "stamps": "The times mark each hour's",
    "clock": "The times are in",
    "dates": "The dates are",
    "decimal": "The decimal mark is a",
    "unit": "The values are in",
    "autumn": "Of those two rows, the earlier hour is the",
}
IN_WORDS = {
    "prevailing": "prevailing local time, with daylight saving",
    "standard": "standard time all year",
    "utc": "UTC",
}


class _ManyFiles(forms.FileInput):
    allow_multiple_selected = True


class _FilesField(LimitedFileField):
    widget = _ManyFiles

    def clean(self, data: Any, initial: Any = None) -> "list[UploadedFile[bytes]]":
        if len(data or ()) > MAX_FILES:
            raise forms.ValidationError(
                f"Choose at most {MAX_FILES} files. If you have one file per day, put them all in one ZIP "
                "file."
            )
        clean_one = super().clean
        return [clean_one(file) for file in data or [None]]


class FilesForm(forms.Form):
    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields["files"] = _FilesField(
            label="Load and price files",
            max_bytes=MAX_HOURLY_BYTES,
            help_text=f"CSV, Excel or ZIP, up to {MAX_HOURLY_BYTES // MEGABYTE} MB in total.",
        )


class MatchForm(forms.Form):
    """A series of the file for each class's load and each utility's prices."""

    def __init__(
        self, *args: Any, subjects: list[Subject], listed: list[dict[str, Any]], **options: Any
    ) -> None:
        super().__init__(*args, **options)
        self.subjects = {f"for_{subject.key}": subject for subject in subjects}
        self.series = {each["label"].casefold(): each for each in listed}
        if len(listed) > _MOST_IN_A_MENU:
            self.series |= {each["choices"].get("series", "").casefold(): each for each in listed}
        menu = [("", "Not in this file"), *((each["label"], each["label"]) for each in listed)]
        for name, subject in self.subjects.items():
            self.fields[name] = (
                forms.ChoiceField(label=str(subject), choices=menu, required=False)
                if len(listed) <= _MOST_IN_A_MENU
                else forms.CharField(label=str(subject), required=False, max_length=500)
            )

    def clean(self) -> dict[str, Any]:
        loads: dict[str, Subject] = {}
        for name, subject in self.subjects.items():
            if not (label := self.cleaned_data.get(name)):
                continue
            if (series := self.series.get(label.casefold())) is None:
                self.add_error(name, f"The file has no series {label!r}.")
            elif subject.customer_class and loads.setdefault(series["label"], subject) != subject:
                self.add_error(name, f"This series is already chosen for {loads[series['label']]}.")
        return self.cleaned_data

    def chosen(self) -> dict[Subject, dict[str, Any]]:
        labels = {subject: self.cleaned_data[name] for name, subject in self.subjects.items()}
        return {subject: self.series[label.casefold()] for subject, label in labels.items() if label}


class RereadForm(forms.Form):
    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        for name, answers in (("unit", UNITS), ("clock", IN_WORDS), ("stamps", ("beginning", "ending"))):
            menu = [
                ("", "Detect from the file"),
                *((answer, IN_WORDS.get(answer, answer)) for answer in answers),
            ]
            self.fields[name] = forms.ChoiceField(label=QUESTIONS[name], choices=menu, required=False)
