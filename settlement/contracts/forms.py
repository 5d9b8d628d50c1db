"""The forms that import, correct and publish existing contracts."""

from typing import Any

from django import forms

from auctions.models import Auction
from auctions.product_sheets.proxies import read_proxies
from auctions.products.capacity import DeliveryYear
from auctions.products.limits import LIMITS
from auctions.rulebooks.library import rulebooks_of
from auctions.utilities.matching import utilities_of
from formats.errors import Unreadable
from formats.reading.records import MAX_SHEET_BYTES
from formats.values.text import count
from settlement.contracts.importing import PUBLICITY
from settlement.contracts.lines import HEADINGS
from settlement.invoicing.forms import MonthField
from settlement.models import ContractLine
from tenants.models import Tenant
from tenants.pages.fields import DayField, LimitedFileField, Sectioned, price_field

_FIRST_MONTH = "First month invoiced here"


class LineForm(forms.Form):
    """Checks one line, whether it is a row of a sheet or a correction."""

    procurement = forms.CharField(max_length=120)
    date = DayField()
    utility = forms.CharField(**LIMITS["utility"])
    customer_class = forms.CharField(**LIMITS["customer_class"])
    first_day = DayField(label="First day of delivery")
    last_day = DayField(label="Last day of delivery")
    class_tranches = forms.IntegerField(label="Tranches in the whole class", **LIMITS["tranches"])
    capacity_proxies = forms.CharField(
        required=False, max_length=200, help_text="In $/MW-day, such as 2027/28: 110.01; 2028/29: 120."
    )
    summer_factor = forms.DecimalField(required=False, **LIMITS["factor"])
    other_factor = forms.DecimalField(label=HEADINGS["other_factor"], required=False, **LIMITS["factor"])
    supplier = forms.CharField(max_length=120, required=False)
    tranches = forms.IntegerField(**LIMITS["tranches"])
    price = price_field("Price, $/MWh", required=False)

    def clean(self) -> None:
        data = self.cleaned_data
        if {"first_day", "last_day", "capacity_proxies"} <= data.keys():
            years = list(DeliveryYear.between(*sorted((data["first_day"], data["last_day"]))))
            try:
                data["capacity_proxies"] = read_proxies(data["capacity_proxies"], years)
            except Unreadable as fault:
                self.add_error("capacity_proxies", str(fault))


def _choice(label: str, names: list[str], empty: str = "") -> forms.ChoiceField:
    choices = [("", empty)] * bool(empty) + [(name, name) for name in names]
    return forms.ChoiceField(label=label, choices=choices, required=not empty)


class LineCorrectionForm(Sectioned, LineForm):
    in_pairs = True
    field_order = ["supplier", "new_supplier", "tranches", "price", "invoiced_from"]
    sections = {"supplier": "This line", "procurement": "Its procurement and product"}

    invoiced_from = MonthField(
        label=_FIRST_MONTH, required=False, help_text="Leave it empty if this line is not invoiced here."
    )
    new_supplier = forms.CharField(
        label="Or add a new company as its supplier", max_length=120, required=False
    )

    def __init__(self, *args: Any, line: ContractLine, **options: Any) -> None:
        super().__init__(*args, **options)
        tenant = line.product.auction.tenant
        utilities = utilities_of(tenant)
        classes = sorted({each.name for utility in utilities for each in utility.classes.all()})
        self.fields["supplier"] = _choice("Supplier", [each.name for each in tenant.suppliers()], "Not named")
        self.fields["utility"] = _choice("Utility", [each.name for each in utilities])
        self.fields["customer_class"] = _choice("Customer class", classes)
        if others := line.product.lines.count() - 1:
            self.fields["whole_product"] = forms.BooleanField(
                label=f"Apply changes in this section to the product's {count(others, 'other line')} too",
                required=False,
            )

    def clean(self) -> None:
        super().clean()
        data = self.cleaned_data
        data["supplier"] = data.pop("new_supplier", "") or data.get("supplier", "")
        data["is_invoiced"] = data.get("invoiced_from") is not None


def _publicity() -> forms.ChoiceField:
    return forms.ChoiceField(label="Show on the Information Website", choices=list(PUBLICITY.items()))


def import_options(tenant: Tenant) -> dict[str, forms.Field]:
    """What a sheet cannot say. The upload page asks, and the page of questions carries the answers on."""
    choices = rulebooks_of(tenant)
    last_used = tenant.auctions.filter(kind=Auction.Kind.REAL).values_list("rulebook_name", flat=True).first()
    return {
        "rulebook": forms.ChoiceField(
            choices=[("", "Choose…"), *((choice.key, choice.name) for choice in choices)],
            initial=next((choice.key for choice in choices if choice.name == last_used), ""),
            help_text="It says how these contracts are paid, which months are summer, and what follows "
            "a default.",
        ),
        "invoiced_from": MonthField(
            label=_FIRST_MONTH, help_text="Earlier months count as covered, but are taken as paid elsewhere."
        ),
        "publish": _publicity(),
    }


class UploadForm(forms.Form):
    file = LimitedFileField(label="CSV or Excel file", max_bytes=MAX_SHEET_BYTES)

    def __init__(self, *args: Any, tenant: Tenant, **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields.update(import_options(tenant))


class PublicityForm(forms.Form):
    publish = _publicity()


class ProcurementForm(forms.Form):
    name = forms.CharField(max_length=120)
    date = DayField()
    invoiced_from = MonthField(
        label=_FIRST_MONTH,
        required=False,
        help_text="It applies to every line that is invoiced here. Leave it empty to keep each line's month.",
    )

    def __init__(self, *args: Any, auction: Auction, **options: Any) -> None:
        super().__init__(*args, **options)
        others = ((choice.key, choice.name) for choice in rulebooks_of(auction.tenant))
        self.fields["rulebook"] = forms.ChoiceField(
            choices=[("", f"Keep its copy of {auction.rulebook_name}"), *others], required=False
        )
