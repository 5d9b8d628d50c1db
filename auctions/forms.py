from collections.abc import Collection
from copy import copy
from decimal import Decimal
from operator import attrgetter
from typing import Any

from django import forms
from django.utils import timezone

from auctions.calendar import OPTIONAL_DATES
from auctions.models import Auction, Calendar, Product
from auctions.models.calendar import DEFICIENCIES, GUARANTIES, RULED_DEADLINES
from auctions.product_fields import ProductTable
from auctions.products import MAX_TRANCHES, product_faults
from auctions.rulebooks import rulebooks_of
from formats.records import MAX_SHEET_BYTES
from formats.tables import MEGABYTE
from formats.text import money
from tenants.fields import DayField, HourField, LimitedFileField, ReasonForm, Sectioned, price_field
from tenants.models import Tenant


class AuctionForm(forms.Form):
    name = forms.CharField(
        max_length=120, help_text="As bidders will see it, such as “June 2027 commercial”."
    )
    date = DayField(label="Auction date")

    def clean_date(self) -> object:
        chosen = self.cleaned_data["date"]
        if chosen < timezone.localdate() and chosen != self.initial.get("date"):
            raise forms.ValidationError("That day has passed.")
        return chosen


class NewAuctionForm(AuctionForm):
    def __init__(self, *args: Any, tenant: Tenant, **options: Any) -> None:
        super().__init__(*args, **options)
        choices, last_used = (
            rulebooks_of(tenant),
            tenant.auctions.filter(kind=Auction.Kind.REAL).values_list("rulebook_name", flat=True).first(),
        )
        self.fields["rulebook"] = forms.ChoiceField(
            choices=[("", "Choose…"), *((choice.key, choice.name) for choice in choices)],
            initial=next((choice.key for choice in choices if choice.name == last_used), ""),
            help_text="The auction takes its own copy, which you can edit until round 1.",
        )


def _factor(label: str) -> forms.DecimalField:
    return forms.DecimalField(
        label=label, required=False, min_value=Decimal("0.1"), max_value=Decimal(5), decimal_places=4
    )


class ProductForm(Sectioned, forms.Form):
    in_pairs = True
    field_order = ["code", "customer_class", "utility", "tranche_mw"]
    sections = {
        "code": "What is bought",
        "min_price": "Prices, in $/MWh",
        "summer_factor": "Seasonal factors",
    }

    code = forms.RegexField(
        r"\A[A-Za-z0-9][A-Za-z0-9._-]*\Z",
        max_length=20,
        strip=True,
        help_text="A short name for tables and sheets, such as NORTH-COM.",
        error_messages={"invalid": "Use letters, digits, dots, hyphens and underscores, with no spaces."},
    )
    utility = forms.CharField(max_length=80)
    customer_class = forms.CharField(
        max_length=60, help_text="Such as Residential, Commercial or Industrial."
    )
    first_day = DayField(label="First day of delivery")
    last_day = DayField(label="Last day of delivery")
    target = forms.IntegerField(
        min_value=1, max_value=MAX_TRANCHES, help_text="Tranches to buy in this auction."
    )
    class_tranches = forms.IntegerField(
        label="Tranches in the whole class",
        min_value=1,
        max_value=MAX_TRANCHES,
        help_text="This sets the tranche size: 100 makes each tranche 1% of the class's load.",
    )
    tranche_mw = forms.DecimalField(
        label="MW a tranche", required=False, min_value=0, max_digits=8, decimal_places=2
    )
    min_price = price_field("Minimum starting price", required=False)
    max_price = price_field("Maximum starting price", required=False)
    starting_price = price_field(
        "Starting price", required=False, help_text="Hidden from bidders until announced."
    )
    reservation_price = price_field("Reservation price", required=False, help_text="Never shown to bidders.")
    summer_factor = _factor("Summer factor")
    other_factor = _factor("Non-summer factor")


def _starting_range(product: Product) -> str:
    low, high = product.min_price, product.max_price
    return f"{money(low)} – {money(high)}" if low and high else "–"


class StartingPricesForm(ProductTable, forms.Form):
    fact_columns = {"Target": attrgetter("target"), "Starting range": _starting_range}
    field_columns = {"price": "Price, $/MWh"}

    def __init__(self, *args: Any, auction: Auction, **options: Any) -> None:
        super().__init__(*args, **options)
        self.auction, self.products = auction, list(auction.products.all())
        for product in self.products:
            self.fields[f"price_{product.code}"] = price_field(
                f"{product.code}, $/MWh", initial=product.starting_price
            )

    def clean(self) -> None:
        """Marks every faulty price at once, where the announcement itself would stop at the first."""
        for product in map(copy, self.products):
            name = f"price_{product.code}"
            if name in self.cleaned_data:
                product.starting_price = self.cleaned_data[name]
                for _, fault in product_faults(product, self.auction.rules):
                    self.add_error(name, fault)


class RegistrationForm(forms.Form):
    def __init__(self, *args: Any, auction: Auction, **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields["company"] = forms.ModelChoiceField(
            auction.tenant.suppliers(),
            empty_label="Choose…",
            help_text="Companies are added on the People page.",
        )
        self.fields["eligibility"] = forms.IntegerField(
            label="Initial eligibility",
            min_value=1,
            help_text=f"In tranches, within any credit cap. The load cap is {auction.load_cap}.",
        )


_RULED_HELP = {
    GUARANTIES: "The rules set the day. With no time, it lasts the whole day.",
    DEFICIENCIES: "On the next business day, or the second for security. With no time, 6 PM. "
    "Notices already sent keep their time.",
}


class CalendarForm(forms.Form):
    """`later` names the dates of figures that follow the announcement, which may be left empty.

    `ruled` names the deadlines that take only an hour.
    """

    def __init__(
        self, *args: Any, later: Collection[str] = (), ruled: Collection[str] = (), **options: Any
    ) -> None:
        super().__init__(*args, **options)
        titles = Calendar.titles().items()
        self.titles = {name: title for name, title in titles if name in later or name not in OPTIONAL_DATES}
        for name, title in self.titles.items():
            self.fields[name] = DayField(label=title, required=name not in OPTIONAL_DATES)
            self.fields[f"{name}_hour"] = HourField(label=f"{title}, time", required=False)
        self.ruled = ruled
        for name in ruled:
            self.fields[f"{name}_hour"] = HourField(
                label=f"{RULED_DEADLINES[name]}, time", required=False, help_text=_RULED_HELP[name]
            )

    def ruled_hours(self) -> list[forms.BoundField]:
        return [self[f"{name}_hour"] for name in self.ruled]

    def rows(self) -> list[tuple[forms.BoundField, forms.BoundField]]:
        return [(self[name], self[f"{name}_hour"]) for name in self.titles]


class ProductSheetForm(forms.Form):
    file = LimitedFileField(label="CSV or Excel file", max_bytes=MAX_SHEET_BYTES)


class LowerTargetsForm(ProductTable, ReasonForm):
    fact_columns = {"Present target": attrgetter("target")}
    field_columns = {"target": "New target"}

    def __init__(self, *args: Any, auction: Auction, **options: Any) -> None:
        super().__init__(*args, **options)
        self.products = list(auction.products.all())
        targets = {
            f"target_{product.code}": forms.IntegerField(
                label=f"Target of {product.code}",
                initial=product.target,
                min_value=1,
                max_value=product.target,
                error_messages=dict.fromkeys(
                    ("min_value", "max_value"), f"Choose from 1 to the present {product.target}."
                ),
            )
            for product in self.products
        }
        self.fields = {**targets, **self.fields}
        if auction.is_real and auction.rules.lowered_stay_open:
            self.fields["not_needed"] = forms.BooleanField(
                label="The tranches taken off are not needed",
                required=False,
                help_text="Tick this if the target was mistyped. Otherwise their load still needs a "
                "supplier, and they become open positions at the close.",
            )


class PhraseForm(forms.Form):
    phrase = forms.CharField(label="The observer's phrase", max_length=200, required=False)


class ImportRulebookForm(forms.Form):
    name = forms.CharField(max_length=120)
    file = LimitedFileField(
        label="Rulebook file", max_bytes=MEGABYTE, help_text="A JSON file exported from Tickdown."
    )
