"""Form parts that every app uses."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile
from django.forms.renderers import TemplatesSetting

from formats.reading.limits import MEGABYTE
from formats.values.numbers import read_number


class Renderer(TemplatesSetting):
    form_template_name = "forms/form.html"
    field_template_name = "forms/field.html"


class Sectioned(forms.BaseForm):
    """`sections` maps the first field of each group to the group's heading."""

    sections: dict[str, str] = {}

    def groups(self) -> Iterator[tuple[str, list[forms.BoundField]]]:
        heading, fields = "", list[forms.BoundField]()
        for field in self.visible_fields():
            if field.name in self.sections:
                if fields:
                    yield heading, fields
                heading, fields = self.sections[field.name], []
            fields.append(field)
        yield heading, fields


class DayField(forms.DateField):
    widget = forms.DateInput({"type": "date"}, format="%Y-%m-%d")

    def validate(self, value: date | None) -> None:
        super().validate(value)
        if value and not 2000 <= value.year <= 2099:
            raise forms.ValidationError("Enter a date in the years 2000 to 2099.")


class HourField(forms.TimeField):
    widget = forms.TimeInput({"type": "time"}, format="%H:%M")
    input_formats = ["%H:%M"]
    default_error_messages = {"invalid": "Enter a time, such as 15:00."}


class MomentField(forms.DateTimeField):
    widget = forms.DateTimeInput(attrs={"type": "datetime-local", "step": 1}, format="%Y-%m-%dT%H:%M:%S")

    def validate(self, value: Any) -> None:
        super().validate(value)
        if value and not 2000 <= value.year <= 2099:
            raise forms.ValidationError("Enter a time in the years 2000 to 2099.")


def long_text(label: str, *, rows: int = 3, max_length: int = 2000, **options: Any) -> forms.CharField:
    return forms.CharField(
        label=label, max_length=max_length, widget=forms.Textarea({"rows": rows}), **options
    )


PRICE_LIMITS: dict[str, Any] = {"min_value": Decimal("0.01"), "max_digits": 7, "decimal_places": 2}


def price_field(label: str, **options: Any) -> forms.DecimalField:
    return forms.DecimalField(label=label, **PRICE_LIMITS, **options)


def yes_or_no(label: str, yes: str, no: str) -> forms.TypedChoiceField:
    return forms.TypedChoiceField(
        label=label,
        choices=[("yes", yes), ("no", no)],
        coerce=lambda word: word == "yes",
        widget=forms.RadioSelect,
    )


class AmountField(forms.DecimalField):
    """Dollars, typed with or without the sign and thousands separators."""

    widget = forms.TextInput({"inputmode": "decimal"})

    def to_python(self, value: Any) -> Any:
        number = read_number(value) if isinstance(value, str) else None
        return super().to_python(value if number is None else number)


class LimitedFileField(forms.FileField):
    def __init__(self, *, max_bytes: int, **options: Any) -> None:
        super().__init__(**options)
        self.max_bytes = max_bytes

    def validate(self, value: "UploadedFile[bytes] | None") -> None:
        super().validate(value)
        if value and (value.size or 0) > self.max_bytes:
            raise forms.ValidationError(
                f"The file is larger than the limit of {self.max_bytes // MEGABYTE} MB."
            )


class ReasonForm(forms.Form):
    reason = long_text(
        "Reason", max_length=500, help_text="Recorded in the audit log. It may be quoted in the report."
    )
