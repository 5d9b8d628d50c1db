import re
from datetime import date
from decimal import Decimal
from typing import Any

from django import forms

from formats.values.dates import month_start
from formats.values.numbers import read_number
from formats.values.text import lines_of
from settlement.costs.assumptions import MAX_PERCENT
from settlement.forecast.entering import MAX_SPOT_PRICE
from tenants.pages.fields import AmountField, DayField, Sectioned, long_text

_ADDER = re.compile(r"(.{1,80}?)\s*[:=]\s*([^:=]+)")
_MOST_ADDERS = 20


class _PercentField(AmountField):
    def __init__(self, **options: Any) -> None:
        super().__init__(required=False, min_value=0, max_value=MAX_PERCENT, decimal_places=4, **options)

    def to_python(self, value: Any) -> Any:
        return super().to_python(value.strip().removesuffix("%") if isinstance(value, str) else value)


class AssumptionsForm(Sectioned, forms.Form):
    sections = {"spot_price": "Blended cost", "losses_percent": "Price to compare"}

    spot_price = AmountField(
        label="Price for spot and uncovered load, $/MWh",
        required=False,
        min_value=0,
        max_value=MAX_SPOT_PRICE,
        decimal_places=2,
        help_text="It applies until a month's load and real-time prices are accepted. A spot price in the "
        "forecast sheet overrides it for that month.",
    )
    losses_percent = _PercentField(
        label="Losses, %", help_text="Between the suppliers' delivery point and the customer's meter."
    )
    adders = long_text(
        "The utility's adders, $/MWh",
        rows=4,
        required=False,
        help_text="One per line, such as “Transmission: 9.50”. A credit is negative. 1¢/kWh is $10/MWh.",
    )
    tax_percent = _PercentField(label="Tax on gross receipts, %", help_text="Enter 0 if there is none.")
    monthly_kwh = forms.IntegerField(label="A typical customer's kWh per month", min_value=1, max_value=10**8)

    def clean_adders(self) -> list[tuple[str, Decimal]]:
        adders: dict[str, Decimal] = {}
        for number, line in enumerate(lines_of(self.cleaned_data["adders"]), start=1):
            found = _ADDER.fullmatch(line)
            amount = read_number(found[2]) if found else None
            if not found or amount is None or abs(amount) > MAX_SPOT_PRICE:
                raise forms.ValidationError(
                    f"Line {number} needs a name, a colon and $/MWh, such as “Transmission: 9.50”."
                )
            if found[1] in adders:
                raise forms.ValidationError(f"Line {number} repeats {found[1]}.")
            adders[found[1]] = amount
        if len(adders) > _MOST_ADDERS:
            raise forms.ValidationError(f"A class can have at most {_MOST_ADDERS} adders.")
        return list(adders.items())


class PeriodForm(forms.Form):
    first = DayField(label="First month", input_formats=["%Y-%m"], widget=forms.Select)
    months = forms.TypedChoiceField(
        label="Months", coerce=int, choices=[(n, str(n)) for n in (1, 3, 4, 6, 8, 12)]
    )

    def __init__(self, query: dict[str, Any], today: date) -> None:
        super().__init__({"first": f"{month_start(today, 1):%Y-%m}", "months": "12"} | query)
        offered = (month_start(today, n) for n in range(-24, 49))
        self.fields["first"].widget.choices = [(f"{month:%Y-%m}", f"{month:%B %Y}") for month in offered]

    @property
    def period(self) -> list[date]:
        data = self.cleaned_data
        return [month_start(data["first"], n) for n in range(data["months"])]


class AccrualForm(forms.Form):
    through = DayField(label="Deliveries through")

    def __init__(self, query: dict[str, Any], today: date) -> None:
        super().__init__({"through": today.isoformat()} | query)
        self.latest = month_start(today, 1)

    def clean_through(self) -> date:
        through: date = self.cleaned_data["through"]
        if through >= self.latest:
            raise forms.ValidationError("Enter a date no later than the end of the current month.")
        return through
