from collections import defaultdict
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Any

from django import forms

from auctions.models import Product
from formats.hours.terms import MAX_HOURLY_BYTES
from formats.reading.limits import MEGABYTE
from settlement.invoicing.accounts import Account
from settlement.invoicing.hourly.imports import MAX_MONTHS
from settlement.invoicing.payments.balances import balance_of
from settlement.models import Invoice
from settlement.models.billing import subject_of
from settlement.selectors import agreements_for
from tenants.actors import Actor
from tenants.models import Tenant
from tenants.pages.fields import AmountField, DayField, LimitedFileField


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
        label="Number of months to read", min_value=1, max_value=MAX_MONTHS, initial=1
    )
    series = forms.CharField(
        max_length=300,
        required=False,
        help_text="The zone, node or column to read for one class or utility. If it is needed and you "
        "leave it blank, you will be asked.",
    )
    file = LimitedFileField(
        max_bytes=MAX_HOURLY_BYTES,
        help_text=f"CSV, Excel or ZIP, up to {MAX_HOURLY_BYTES // MEGABYTE} MB.",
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
        self.fields["subject"] = forms.ChoiceField(
            label="File contents", choices=[("", subject_of("", "")), *labels], required=False
        )
        if has_file:
            del self.fields["file"]


def subject_key(utility: str, customer_class: str) -> str:
    return f"{utility}|{customer_class}".casefold()


class AdjustmentForm(forms.Form):
    period = MonthField(label="Month being adjusted")
    description = forms.CharField(max_length=200)
    amount = AmountField(
        label="Amount, $",
        max_digits=14,
        decimal_places=2,
        help_text="Enter a negative amount if the supplier was overpaid.",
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
        if (
            payers := tenant.utilities.filter(
                merged_into=None, products__positions__agreement__utility__isnull=False
            )
        ).exists():
            self.fields["payer"] = forms.ModelChoiceField(
                payers.distinct(),
                label="Utility",
                required=False,
                empty_label="Choose…",
                help_text="Leave this blank if only one utility pays the supplier for the month being "
                "adjusted.",
            )
        self.order_fields(["company", "payer", "customer_class"])

    def limit_to(self, actor: Actor) -> None:
        """Offers only the suppliers and utilities that the person covers."""
        own = agreements_for(actor, withdrawn=True)
        for name, ids in (("company", own.values("company")), ("payer", actor.utilities)):
            if (
                isinstance(field := self.fields.get(name), forms.ModelChoiceField)
                and field.queryset is not None
            ):
                field.queryset = field.queryset.filter(pk__in=ids)


class PaymentForm(forms.Form):
    paid_on = DayField()
    reference = forms.CharField(max_length=120, required=False)


class PartialPaymentForm(PaymentForm):
    amount = AmountField(
        label="Amount ($)",
        max_digits=18,
        decimal_places=2,
        required=False,
        help_text="Change the amount to record a partial payment.",
    )
    field_order = ["amount"]


class _KeysField(forms.MultipleChoiceField):
    def valid_value(self, value: str) -> bool:
        """A draft that no longer exists is simply left off the review page."""
        return True


class TickedDraftsForm(forms.Form):
    drafts = _KeysField()


class PaymentsForm(PaymentForm):
    """Renders only the date and the shared reference; `payers` has each invoice's fields."""

    def __init__(self, *args: Any, invoices: list[Invoice], **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields[
            "reference"
        ].help_text = "Used for each selected invoice that has no individual reference."
        self.invoices = invoices
        self.rows = forms.Form(self.data if self.is_bound else None)
        for invoice in invoices:
            label = {"aria-label": f"Reference for {invoice.number}", "placeholder": "Reference"}
            self.rows.fields[f"paid_{invoice.number}"] = forms.BooleanField(required=False)
            self.rows.fields[f"reference_{invoice.number}"] = forms.CharField(
                max_length=120, required=False, widget=forms.TextInput(label)
            )

    @cached_property
    def payers(self) -> list[tuple[str, list[tuple[Invoice, forms.BoundField, forms.BoundField]], Decimal]]:
        unpaid = defaultdict(list)
        for invoice in (invoice for invoice in self.invoices if balance_of(invoice).awaits_payment):
            fields = self.rows[f"paid_{invoice.number}"], self.rows[f"reference_{invoice.number}"]
            unpaid[Account.of(invoice).payer_name].append((invoice, *fields))
        return [
            (
                name,
                rows,
                sum((balance_of(row[0]).payable.copy_sign(row[0].total) for row in rows), Decimal(0)),
            )
            for name, rows in unpaid.items()
        ]

    def clean(self) -> None:
        if not self.rows.is_valid():
            raise forms.ValidationError("Fix the references that are marked below.")
        typed = self.rows.cleaned_data
        for number in (invoice.number for invoice in self.invoices):
            if typed[f"reference_{number}"] and not typed[f"paid_{number}"]:
                raise forms.ValidationError(
                    f"Invoice {number} has a reference but is not selected. Select it or remove the "
                    "reference."
                )
        if not self.references():
            raise forms.ValidationError("Select the invoices that have been paid.")

    def references(self) -> dict[Invoice, str]:
        typed, common = self.rows.cleaned_data, self.cleaned_data.get("reference", "")
        return {
            invoice: typed[f"reference_{invoice.number}"] or common
            for invoice in self.invoices
            if typed[f"paid_{invoice.number}"]
        }


class MonthConverter:
    regex = r"20\d\d-(?:0[1-9]|1[0-2])"

    def to_python(self, text: str) -> date:
        return date.fromisoformat(f"{text}-01")

    def to_url(self, month: date | str) -> str:
        return str(month)[:7]
