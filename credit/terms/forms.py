import re
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Any

from django import forms

from auctions.models import Product
from auctions.utilities.matching import bare, utilities_of
from credit.curves.periods import Period, read_period
from credit.curves.sheets import faults_in, in_dollars
from credit.models import MarginTerms, ProductTerms
from credit.terms.setting import DEFAULTS, EXAMPLE_BANDS
from credit.valuation.quotes import Quote, quotes_in
from credit.valuation.unsecured import SCALE, Band, bands_of
from formats.errors import Unreadable
from formats.reading.records import MOST_FAULTS
from formats.values.numbers import read_number
from formats.values.text import plain
from tenants.models import Tenant
from tenants.pages.fields import AmountField, HourField, Sectioned, long_text

_SPARE_BANDS = 2
_BAND_PARTS = ("lowest", "percent", "cap")


def dollars(label: str, least: str = "0", **options: Any) -> AmountField:
    return AmountField(label=label, min_value=Decimal(least), max_digits=15, decimal_places=2, **options)


def typed(amount: Decimal) -> str:
    return f"{amount:,.2f}".removesuffix(".00")


class TermsForm(Sectioned, forms.Form):
    in_pairs = True
    sections = {
        "multiplier": "Margin calls",
        "independent": "Independent requirement",
        "location": "Forward curves",
    }

    is_on = forms.BooleanField(
        label="Calculate margin and make a statement each business day", required=False
    )
    multiplier = forms.DecimalField(
        label="Mark-to-market multiplier",
        min_value=Decimal("0.01"),
        max_digits=6,
        decimal_places=4,
        help_text="Such as 1.1, or 1 for none.",
    )
    threshold = dollars("Threshold, $", help_text="Only a larger shortfall is called.")
    round_to = dollars("Round calls to a multiple of, $", "0.01", help_text="Enter 0.01 for no rounding.")
    days_to_post = forms.IntegerField(
        label="Business days to post",
        min_value=0,
        max_value=30,
        help_text="Counted from the day of the call.",
    )
    statement_time = HourField(label="Time of the daily statements")
    independent = dollars("Per tranche, $", help_text="A product's own schedule comes first.")
    independent_hourly = dollars(
        "Per hourly-priced tranche, $", help_text="For a price formula that is 100% spot."
    )
    location = forms.CharField(
        label="Location", max_length=80, help_text="The hub or zone that your curves quote."
    )

    def __init__(self, *args: Any, tenant: Tenant, **options: Any) -> None:
        super().__init__(*args, **options)
        terms = tenant.margin_terms.last()
        for name in self.fields:
            value: Any = getattr(terms, name) if terms else DEFAULTS.get(name)
            is_amount = isinstance(value, Decimal)
            self.initial[name] = (plain if name == "multiplier" else typed)(value) if is_amount else value
        self._utilities = utilities if len(utilities := utilities_of(tenant)) > 1 else []
        for utility in self._utilities:
            name = f"location-{utility.pk}"
            self.fields[name] = forms.CharField(
                label=f"Location for {utility}",
                max_length=80,
                required=False,
                help_text="Only if it differs.",
            )
            self.initial[name] = terms.other_locations.get(str(utility.pk)) if terms else None
        self._add_table(terms)

    def _add_table(self, terms: MarginTerms | None) -> None:
        self.fields["rating_rule"] = forms.ChoiceField(
            label="Rating that counts", choices=MarginTerms.RatingRule
        )
        self.initial["rating_rule"] = terms.rating_rule if terms else DEFAULTS["rating_rule"]
        bands = bands_of(terms) if terms else EXAMPLE_BANDS
        self._rows = max(len(bands), len(EXAMPLE_BANDS)) + _SPARE_BANDS
        for n in range(self._rows):
            fields = (
                forms.ChoiceField(
                    label="Lowest rating", choices=[("", "Not used"), *((each, each) for each in SCALE)]
                ),
                forms.DecimalField(
                    label="Percent of net worth", min_value=0, max_value=100, decimal_places=2
                ),
                dollars("Cap, $"),
            )
            for part, field in zip(_BAND_PARTS, fields, strict=True):
                field.required, field.widget.attrs["aria-label"] = False, f"{field.label}, row {n + 1}"
                self.fields[f"band-{n}-{part}"] = field
        for n, band in enumerate(bands):
            shown = (band.lowest, plain(band.percent), typed(band.cap))
            self.initial = {
                **self.initial,
                **{f"band-{n}-{part}": text for part, text in zip(_BAND_PARTS, shown, strict=True)},
            }

    def groups(self) -> Iterator[tuple[str, list[forms.BoundField]]]:
        """The template draws unsecured credit itself, as a table."""
        for heading, fields in super().groups():
            yield heading, [each for each in fields if not each.name.startswith(("band-", "rating_rule"))]

    def band_rows(self) -> list[list[forms.BoundField]]:
        return [[self[f"band-{n}-{part}"] for part in _BAND_PARTS] for n in range(self._rows)]

    def clean(self) -> None:
        self.bands: list[Band] = []
        for row in self.band_rows():
            lowest, percent, cap = (self.cleaned_data.get(field.name) for field in row)
            if lowest and percent is not None and cap is not None:
                self.bands.append(Band(lowest, percent, cap))
            elif lowest:
                for field in row:
                    if field.name not in self.errors and self.cleaned_data[field.name] is None:
                        self.add_error(field.name, "Enter a figure, or set the rating to “Not used”.")

    def values(self) -> dict[str, Any]:
        data = self.cleaned_data
        # One spelling for each location, so that its curves are not split between two.
        spellings, others = {bare(data["location"]): data["location"]}, {}
        for utility in self._utilities:
            if name := data[f"location-{utility.pk}"]:
                others[str(utility.pk)] = spellings.setdefault(bare(name), name)
        return {name: data[name] for name in (*self.base_fields, "rating_rule")} | {"other_locations": others}


class ProductTermsForm(forms.Form):
    initial_prices = long_text(
        "Initial prices, $/MWh",
        rows=10,
        max_length=8000,
        required=False,
        help_text=(
            "One period per line, with its on-peak and off-peak price, such as “Jul 2027, 62.50, "
            "41.25” or "
            "“Cal 2028, 55, 40”. You can paste three columns from a spreadsheet."
        ),
    )
    schedule = long_text(
        "Independent requirement per tranche, $",
        rows=5,
        max_length=8000,
        required=False,
        help_text="One month per line, with the amount that applies from that month on, such as "
        "“Jun 2027, 2,400,000”. Leave it blank to use the program's amount.",
    )

    def __init__(self, *args: Any, product: Product, **options: Any) -> None:
        super().__init__(*args, **options)
        self._product, own = product, ProductTerms.under(product=product).last() or ProductTerms()
        prices = (
            ", ".join([each.period, *map(str, each.stored()[2:])]) for each in quotes_in(own.initial_quotes)
        )
        steps = (
            f"{date.fromisoformat(month):%b %Y}, {typed(Decimal(amount))}" for month, amount in own.schedule
        )
        self.initial = {"initial_prices": "\n".join(prices), "schedule": "\n".join(steps)}

    def _lines(self, name: str, figures: int, wanted: str) -> dict[str, tuple[Period, list[Decimal]]]:
        found, faults = {}, []
        for number, line in enumerate(self.cleaned_data[name].splitlines(), start=1):
            # A comma with no space after it separates thousands in an amount, but not in a price.
            separator = (
                r"[\t;]"
                if re.search(r"[\t;]", line)
                else ","
                if figures > 1
                else r"(?<!\d),|,(?!\d{3}\b)|(?<=\d{4}),|(?<=[-/]\d\d),"
            )
            period, *cells = [cell.strip() for cell in re.split(separator, line.strip())]
            numbers = [value for cell in cells if (value := read_number(cell)) is not None]
            if not re.search(r"\d", line):
                continue
            try:
                if not len(numbers) == len(cells) == figures:
                    raise Unreadable(f"Enter {wanted}, separated by commas or tabs.")
                found[f"Line {number}"] = read_period(period), numbers
            except Unreadable as fault:
                faults.append(f"Line {number}: {fault}")
        if faults:
            raise forms.ValidationError(faults[:MOST_FAULTS])
        return found

    def clean_initial_prices(self) -> list[Quote]:
        lines = self._lines("initial_prices", 2, "a period, an on-peak price and an off-peak price")
        quotes = {
            place: Quote(*period, *(in_dollars(price, "$/MWh") for price in prices))
            for place, (period, prices) in lines.items()
        }
        if faults := list(faults_in(quotes)):
            raise forms.ValidationError(faults[:MOST_FAULTS])
        return list(quotes.values())

    def clean_schedule(self) -> dict[date, Decimal]:
        schedule: dict[date, Decimal] = {}
        for place, ((month, _), (amount,)) in self._lines("schedule", 1, "a month and an amount").items():
            if not 0 <= amount <= 10**9:
                raise forms.ValidationError(f"{place}: The amount must be from $0 to $1 billion.")
            if month in schedule:
                raise forms.ValidationError(f"{place}: {month:%B %Y} already has an amount.")
            if month > self._product.last_day:
                raise forms.ValidationError(f"{place}: {month:%B %Y} is after the last day of delivery.")
            schedule[month] = amount
        return schedule
