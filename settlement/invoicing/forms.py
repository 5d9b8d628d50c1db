from datetime import date
from typing import Any

from django import forms

from auctions.models import Product
from formats.hours.terms import MAX_HOURLY_BYTES
from formats.tables import MEGABYTE
from settlement.invoicing.imports import MAX_MONTHS
from settlement.models.billing import subject_of
from tenants.fields import AmountField, DayField, LimitedFileField
from tenants.models import Tenant


class MonthField(DayField):
    widget = forms.DateInput({"type": "month", "placeholder": "YYYY-MM"}, format="%Y-%m")
    input_formats = ["%Y-%m"]
    default_error_messages = {"invalid": "Enter a month such as 2024-11."}


def _products(tenant: Tenant) -> list[Product]:
    return list({p.load_key: p for p in Product.of(tenant).filter(auction__review__isnull=False)}.values())


class ImportForm(forms.Form):
    # Made for each tenant; named here to come first.
    subject = forms.Field()
    month = MonthField()
    months = forms.IntegerField(
        label="Months to read, from that one", min_value=1, max_value=MAX_MONTHS, initial=1
    )
    series = forms.CharField(
        max_length=300,
        required=False,
        help_text="The zone, node or column, if the file has several. You are asked if it is needed.",
    )
    file = LimitedFileField(
        max_bytes=MAX_HOURLY_BYTES,
        help_text=f"CSV, TSV, XLSX or XLS, up to {MAX_HOURLY_BYTES // MEGABYTE} MB. Load is in MWh, "
        "prices in $/MWh.",
    )

    def __init__(self, *args: Any, tenant: Tenant, has_file: bool, **options: Any) -> None:
        super().__init__(*args, **options)
        self.subjects = {}
        for product in sorted(_products(tenant), key=lambda product: product.load_key):
            self.subjects[subject_key(product.utility, product.customer_class)] = (
                product.utility,
                product.customer_class,
            )
            self.subjects[subject_key(product.utility, "")] = product.utility, ""
        labels = [(key, subject_of(*subject)) for key, subject in self.subjects.items()]
        self.fields["subject"] = forms.ChoiceField(label="What it holds", choices=[("", "Choose…"), *labels])
        if has_file:
            del self.fields["file"]


def subject_key(utility: str, customer_class: str) -> str:
    return f"{utility}|{customer_class}".casefold()


class AdjustmentForm(forms.Form):
    period = MonthField(label="The earlier month that it is about")
    description = forms.CharField(max_length=200)
    amount = AmountField(
        label="Amount, $", max_digits=14, decimal_places=2, help_text="Negative if the supplier was overpaid."
    )

    def __init__(self, *args: Any, tenant: Tenant, **options: Any) -> None:
        super().__init__(*args, **options)
        classes = sorted({product.customer_class.capitalize() for product in _products(tenant)})
        self.fields["company"] = forms.ModelChoiceField(
            tenant.companies.filter(agreements__isnull=False).distinct(),
            label="Supplier",
            empty_label="Choose…",
        )
        self.fields["customer_class"] = forms.ChoiceField(choices=[(name, name) for name in classes])
        self.order_fields(["company", "customer_class"])


class PaymentForm(forms.Form):
    paid_on = DayField()
    reference = forms.CharField(max_length=120, required=False)


class MonthConverter:
    regex = r"20\d\d-(?:0[1-9]|1[0-2])"

    def to_python(self, text: str) -> date:
        return date.fromisoformat(f"{text}-01")

    def to_url(self, month: date | str) -> str:
        return str(month)[:7]
