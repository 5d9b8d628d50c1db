from collections import defaultdict
from datetime import date
from decimal import Decimal
from typing import Any

from django import forms

from formats.reading.records import MAX_SHEET_BYTES
from formats.values.numbers import read_number
from formats.values.text import money, plain
from settlement.invoicing.capacity.entering import MAX_MW, Subject, price_field_name
from settlement.invoicing.capacity.sheets import days_of
from settlement.invoicing.capacity.true_up import final_prices, months_on_proxy, obligations
from tenants.models import Tenant
from tenants.pages.fields import AmountField, LimitedFileField, Sectioned
from tenants.safeguards.magnitudes import span


class FinalPricesForm(Sectioned, forms.Form):
    def __init__(self, *args: Any, tenant: Tenant, **options: Any) -> None:
        super().__init__(*args, **options)
        stored, bought = final_prices(tenant), defaultdict(list)
        for each in months_on_proxy(tenant):
            bought[each.price_key].append(each)
        self.subjects: dict[str, tuple[str, int]] = {}
        self.sections = {}
        for key in sorted(bought, key=lambda key: key[::-1]):
            utility, year = bought[key][0].product.utility, key[1]
            name, heading = price_field_name(utility, year), f"Delivery year {year}"
            self.subjects[name] = utility, year.starts
            if heading not in self.sections.values():
                self.sections[name] = heading
            self.fields[name] = AmountField(
                label=f"{utility}, $/MW-day",
                min_value=Decimal("0.01"),
                max_digits=7,
                decimal_places=2,
                required=False,
                initial=stored[key].price if key in stored else None,
                help_text=f"The proxy price is {span({each.proxy for each in bought[key]}, money)}.",
            )

    def prices(self) -> dict[tuple[str, int], Decimal | None]:
        return {subject: self.cleaned_data[name] for name, subject in self.subjects.items()}


class DailyField(forms.CharField):
    """One figure for every day, or a row or column of them pasted from a sheet."""

    widget = forms.Textarea({"rows": 2})

    def __init__(self, *, days: int, **options: Any) -> None:
        super().__init__(max_length=1000, **options)
        self.days = days

    def clean(self, value: Any) -> list[Decimal]:
        figures = []
        for word in super().clean(value).split():
            mw = read_number(word.rstrip(",;"))
            if mw is None or not 0 <= mw <= MAX_MW:
                raise forms.ValidationError(f"“{word[:30]}” is not a number between 0 and {MAX_MW:,}.")
            figures.append(mw)
        if len(figures) not in (0, 1, self.days):
            raise forms.ValidationError(
                f"Enter one value for the whole month, or {self.days} daily values. You entered "
                f"{len(figures)}."
            )
        return figures * self.days if len(figures) == 1 else figures


class ObligationsForm(forms.Form):
    def __init__(self, *args: Any, tenant: Tenant, month: date, **options: Any) -> None:
        super().__init__(*args, **options)
        stored = obligations(tenant, month)
        self.subjects: dict[str, Subject] = {}
        for each in (each for each in months_on_proxy(tenant) if each.month == month):
            product, name = each.product, "|".join(each.product.load_key)
            known = stored[each.obligation_key].values if each.obligation_key in stored else []
            self.subjects[name] = product.utility, product.customer_class, month
            self.fields[name] = DailyField(
                label=f"{product.utility}, {product.customer_class}, MW",
                days=len(days_of(month)),
                required=bool(known),
                initial=" ".join(map(plain, known if len(set(known)) > 1 else known[:1])),
            )

    def figures(self) -> dict[Subject, list[Decimal]]:
        return {self.subjects[name]: daily for name, daily in self.cleaned_data.items() if daily}


class SheetForm(forms.Form):
    file = LimitedFileField(max_bytes=MAX_SHEET_BYTES, help_text="CSV or Excel.")
