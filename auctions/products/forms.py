from copy import copy
from operator import attrgetter
from typing import Any

from django import forms

from auctions.models import Auction, Product
from auctions.products.editing import product_faults
from auctions.products.fields import ProductTable
from auctions.products.limits import LIMITS
from auctions.utilities.matching import utilities_of
from formats.values.text import listed, money
from tenants.models import Tenant
from tenants.pages.fields import DayField, Sectioned, price_field


def _factor(label: str) -> forms.DecimalField:
    return forms.DecimalField(label=label, required=False, **LIMITS["factor"])


class ProductForm(Sectioned, forms.Form):
    in_pairs = True
    field_order = ["code", "customer_class", "utility", "tranche_mw"]
    sections = {
        "code": "Product details",
        "min_price": "Prices, in $/MWh",
        "summer_factor": "Seasonal factors",
    }

    code = forms.RegexField(
        r"\A[A-Za-z0-9][A-Za-z0-9._-]*\Z",
        max_length=20,
        strip=True,
        help_text="A short name used in tables and spreadsheets, such as NORTH-COM.",
        error_messages={"invalid": "Use letters, digits, dots, hyphens and underscores, with no spaces."},
    )
    utility = forms.CharField(**LIMITS["utility"])
    customer_class = forms.CharField(
        **LIMITS["customer_class"], help_text="For example, Residential, Commercial or Industrial."
    )
    first_day = DayField(label="First day of delivery")
    last_day = DayField(label="Last day of delivery")
    target = forms.IntegerField(
        label="Tranche target",
        **LIMITS["tranches"],
        help_text="The number of tranches to procure in this auction.",
    )
    class_tranches = forms.IntegerField(
        label="Tranches in the whole class",
        **LIMITS["tranches"],
        help_text="This sets the tranche size: 100 makes each tranche 1% of the class's load.",
    )
    tranche_mw = forms.DecimalField(label="MW per tranche", required=False, **LIMITS["tranche_mw"])
    min_price = price_field("Minimum starting price", required=False)
    max_price = price_field("Maximum starting price", required=False)
    starting_price = price_field(
        "Starting price", required=False, help_text="Bidders do not see this price until you announce it."
    )
    reservation_price = price_field(
        "Reservation price", required=False, help_text="Bidders never see this price."
    )
    summer_factor = _factor("Summer factor")
    other_factor = _factor("Non-summer factor")


def _starting_range(product: Product) -> str:
    low, high = product.min_price, product.max_price
    return f"{money(low)} – {money(high)}" if low and high else "–"


class StartingPricesForm(ProductTable, forms.Form):
    fact_columns = {"Tranche target": attrgetter("target"), "Starting-price range": _starting_range}
    field_columns = {"price": "Starting price, $/MWh"}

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


class BenchmarkPricesForm(ProductTable, forms.Form):
    fact_columns = {
        "Tranche target": attrgetter("target"),
        "Price ceiling": lambda product: money(product.starting_price) if product.starting_price else "–",
    }
    field_columns = {"price": "Benchmark price, $/MWh"}

    def __init__(self, *args: Any, auction: Auction, **options: Any) -> None:
        super().__init__(*args, **options)
        self.products = list(auction.products.all())
        for product in self.products:
            self.fields[f"price_{product.code}"] = price_field(
                f"{product.code}, $/MWh", required=False, initial=product.reservation_price
            )

    def clean(self) -> None:
        for product in self.products:
            price, ceiling = self.cleaned_data.get(f"price_{product.code}"), product.starting_price
            if price and ceiling and price > ceiling:
                self.add_error(
                    f"price_{product.code}", f"This is above the price ceiling of {money(ceiling)}."
                )


class ListedProductForm(ProductForm):
    """The product form, choosing among the program's utilities and their classes."""

    field_order = ["utility", "customer_class", "code", "tranche_mw"]
    sections = {
        ("utility" if name == "code" else name): title for name, title in ProductForm.sections.items()
    }

    def __init__(self, *args: Any, tenant: Tenant, has_clock: bool = True, **options: Any) -> None:
        super().__init__(*args, **options)
        if not has_clock:
            del self.fields["min_price"], self.fields["max_price"]
            self.fields["starting_price"].help_text = "It is published, and no offer may be above it."
            self.sections = self.sections | {"starting_price": self.sections["min_price"]}
        self.classes = {each.name: [c.name for c in each.classes.all()] for each in utilities_of(tenant)}
        self.fields["utility"] = _choice("Utility", list(self.classes))
        self.fields["customer_class"] = _choice("Customer class", sorted(set().union(*self.classes.values())))

    def clean(self) -> None:
        utility, chosen = self.cleaned_data.get("utility"), self.cleaned_data.get("customer_class")
        if utility and chosen and chosen not in self.classes[utility]:
            has = listed(self.classes[utility]) or "none"
            self.add_error(
                "customer_class", f"{utility} has no customer class named {chosen}. Its classes: {has}."
            )


def _choice(label: str, names: list[str]) -> forms.ChoiceField:
    return forms.ChoiceField(
        label=label,
        choices=[("", "Choose…"), *((name, name) for name in names)],
        initial=names[0] if len(names) == 1 else None,
        error_messages={"invalid_choice": "“%(value)s” is not listed. It may have been renamed."},
    )
