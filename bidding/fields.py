"""Fields for the prices and times that are typed during an auction."""

from datetime import UTC, datetime
from decimal import Decimal
from typing import Any

from django import forms
from django.utils import timezone

from formats.values.text import clock_time
from tenants.pages.fields import AmountField, MomentField, long_text


def typed_price(label: str) -> AmountField:
    """Optional, and with or without a dollar sign."""
    field = AmountField(
        label=label, required=False, min_value=Decimal("0.01"), max_digits=7, decimal_places=2
    )
    field.widget.attrs["aria-label"] = label
    return field


class ComingMomentField(MomentField):
    """It takes a time in the hour that repeats when daylight saving time ends, on a `ComingMoments` form."""

    meant: datetime | None = None

    def readings(self, value: Any) -> list[datetime]:
        """Both moments that a repeated time can mean; none for any other value."""
        try:
            super().to_python(value)
        except forms.ValidationError as error:
            if error.code == "ambiguous_timezone" and error.params:
                local, zone = error.params["datetime"], timezone.get_current_timezone()
                first, second = (local.replace(tzinfo=zone, fold=fold).astimezone(UTC) for fold in (0, 1))
                # They come in the other order for a time that the spring change skips.
                return [first, second] if first < second else []
        return []

    def to_python(self, value: Any) -> Any:
        if readings := self.readings(value):
            return self.meant or readings[0]
        return super().to_python(value)


class ComingMoments(forms.Form):
    """Asks which of two repeated times is meant, unless one has passed."""

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        for name, field in list(self.fields.items()):
            if isinstance(field, ComingMomentField) and (readings := field.readings(self.data.get(name))):
                field.meant = self._choose(name, readings)

    def _choose(self, name: str, readings: list[datetime]) -> datetime | None:
        if readings[0] < timezone.now():
            return readings[1]
        zone, question = timezone.get_current_timezone(), f"{name}_reading"
        choices = dict(zip(("first", "second"), readings, strict=True))
        self.fields[question] = forms.ChoiceField(
            label=f"{self.fields[name].label}: which time do you mean?",
            choices=[(key, f"The {key}, {clock_time(at, zone)}") for key, at in choices.items()],
            widget=forms.RadioSelect,
            error_messages={
                "required": "That time occurs twice, because daylight saving time ends. Choose one."
            },
        )
        return choices.get(self.data.get(question, ""))

    def clean(self) -> dict[str, Any]:
        return {name: value for name, value in self.cleaned_data.items() if not name.endswith("_reading")}


def announced_reason() -> forms.CharField:
    return long_text(
        "Reason", max_length=500, rows=2, help_text="Shown to all bidders, and kept in the audit log."
    )
