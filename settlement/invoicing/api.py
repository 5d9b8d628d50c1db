"""Invoices in the API."""

from uuid import UUID

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from drf_spectacular.types import OpenApiTypes
from rest_framework import serializers as s
from rest_framework.request import Request
from rest_framework.response import Response

from bidding.api.base import Endpoint, documented
from bidding.api.lists import PagingSerializer, listing
from bidding.api.shapes import Shape
from bidding.api.urls import route
from settlement.invoicing.exports import invoice_file
from settlement.invoicing.invoices import invoices_for
from settlement.invoicing.payments.balances import Balance, balance_of
from settlement.models import Invoice
from tenants.models import SETTLEMENT_READERS, SUPPLIERS
from tenants.pages.downloads import CONTENT_TYPES

_READERS = (*SUPPLIERS, *SETTLEMENT_READERS)
_TAGS = {"tags": ["invoices"]}


def _dollars() -> s.DecimalField:
    return s.DecimalField(max_digits=18, decimal_places=2)


class LineSerializer(Shape):
    customer_class = s.CharField()
    component = s.CharField(help_text="fixed, spot, capacity or adjustment")
    title = s.CharField()
    detail = s.CharField()
    mwh = s.DecimalField(max_digits=18, decimal_places=3, allow_null=True, help_text="Less any billed before")
    month_mwh = s.DecimalField(max_digits=18, decimal_places=3, allow_null=True)
    rate = s.DecimalField(max_digits=18, decimal_places=2, allow_null=True)
    billed_before = _dollars()
    amount = _dollars()


class SourceSerializer(Shape):
    subject = s.CharField()
    name = s.CharField()
    series = s.CharField()
    sha256 = s.CharField()


class PaymentSerializer(Shape):
    amount = _dollars()
    paid_on = s.DateField()
    reference = s.CharField()


class DisputeSerializer(Shape):
    line = s.IntegerField(source="line_index", help_text="The index in `lines`, from 0")
    claimed = s.DecimalField(
        max_digits=18, decimal_places=2, allow_null=True, help_text="Null for the whole line"
    )
    reason = s.CharField()
    state = s.CharField(help_text="open, adjusted, denied or withdrawn")
    answer = s.CharField()
    adjustment = s.DecimalField(source="adjustment.amount", max_digits=18, decimal_places=2, allow_null=True)
    adjusted_on_invoice = s.UUIDField(source="adjustment.invoice_id", allow_null=True)


class BalanceSerializer(Shape):
    """No amount is negative. If the invoice's total is, the supplier is the one who pays."""

    status = s.CharField(help_text="issued, partly-paid, paid, disputed or overdue")
    paid = _dollars()
    unpaid = _dollars()
    disputed = _dollars()
    overdue = _dollars()
    days_overdue = s.IntegerField()

    def get_attribute(self, instance: Invoice) -> Balance:
        return balance_of(instance)


class InvoiceSerializer(Shape):
    id = s.UUIDField()
    number = s.CharField()
    company = s.CharField(source="statement.company")
    payer = s.CharField(source="statement.terms.payer.name", allow_null=True)
    month = s.DateField()
    settlement = s.CharField(source="statement.settlement", help_text="primary or secondary")
    issued_at = s.DateTimeField()
    due_on = s.DateField(allow_null=True)
    paid_on = s.DateField(source="payment.paid_on", allow_null=True, help_text="Null until paid in full")
    total = _dollars()
    balance = BalanceSerializer()
    payments = PaymentSerializer(many=True)
    disputes = DisputeSerializer(many=True)
    class_totals = s.SerializerMethodField()
    class_mwh = s.SerializerMethodField()
    lines = LineSerializer(source="statement.lines", many=True)
    files = SourceSerializer(source="statement.sources", many=True)

    def get_class_totals(self, invoice: Invoice) -> dict[str, str]:
        return {name: str(total) for name, _, total in invoice.statement.classes()}

    def get_class_mwh(self, invoice: Invoice) -> dict[str, str]:
        return {name: str(mwh) for name, _, _, mwh in invoice.statement.classes_with_mwh() if mwh is not None}


def _month() -> s.DateField:
    return s.DateField(
        required=False, input_formats=["iso-8601", "%Y-%m"], help_text="As 2027-06, or its first day"
    )


class InvoiceFiltersSerializer(PagingSerializer):
    lookups = {
        "first_month": "month__gte",
        "last_month": "month__lte",
        "issued_since": "issued_at__gte",
        "company": "company__name__iexact",
        "unpaid": "payment__isnull",
    }

    first_month = _month()
    last_month = _month()
    issued_since = s.DateTimeField(required=False)
    company = s.CharField(required=False, help_text="The supplier's current name")
    unpaid = s.BooleanField(required=False, help_text="True for invoices that are not paid in full")


class Invoices(Endpoint):
    readers = _READERS
    by_utility = True

    @documented(
        "invoices",
        "Issued invoices; a supplier gets its own",
        InvoiceSerializer(many=True),
        parameters=[InvoiceFiltersSerializer],
        **_TAGS,
    )
    def get(self, request: Request) -> Response:
        return listing(request, invoices_for(self.actor), InvoiceSerializer, InvoiceFiltersSerializer)


class OneInvoice(Endpoint):
    readers = _READERS
    by_utility = True

    @documented("invoice", "One invoice", InvoiceSerializer, **_TAGS)
    def get(self, request: Request, invoice_id: UUID) -> Response:
        return Response(InvoiceSerializer(get_object_or_404(invoices_for(self.actor), pk=invoice_id)).data)


def _as_file(extension: str) -> type[Endpoint]:
    class InvoiceFile(Endpoint):
        readers = _READERS
        by_utility = True

        @documented(
            f"invoice_{extension}",
            f"The invoice as {extension.upper()}",
            {(200, CONTENT_TYPES[extension]): OpenApiTypes.BINARY},
            **_TAGS,
        )
        def get(self, request: Request, invoice_id: UUID) -> HttpResponse:
            return invoice_file(get_object_or_404(invoices_for(self.actor), pk=invoice_id), extension)

    return InvoiceFile


urlpatterns = [
    route("invoices/", Invoices),
    route("invoices/<uuid:invoice_id>/", OneInvoice),
    *(
        route(f"invoices/<uuid:invoice_id>/invoice.{extension}", _as_file(extension))
        for extension in ("pdf", "xlsx")
    ),
]
