"""Forward curves, margin statements and calls in the API."""

from datetime import date
from typing import Any
from uuid import UUID

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from drf_spectacular.types import OpenApiTypes
from rest_framework import serializers as s
from rest_framework.request import Request
from rest_framework.response import Response

from bidding.api.base import Endpoint, ProposedSerializer, WarningSerializer, documented
from bidding.api.lists import PagingSerializer, listing
from bidding.api.shapes import Shape
from bidding.api.urls import route
from credit.calls.status import demands_of
from credit.curves.periods import SEASONS, read_period
from credit.curves.saving import NewCurve, location_meant, replaced_by, save_curves
from credit.curves.sheets import UNITS, faults_in, in_dollars
from credit.models import MarginCall, MarginStatement
from credit.selectors import BOTH_SIDES, rows_for, todays_book
from credit.statements.making import MARGIN_IS_OFF
from credit.statements.views import statement_file
from credit.valuation.book import terms_of
from credit.valuation.quotes import SIDES, Quote
from formats.errors import Unreadable
from formats.reading.records import MAX_SHEET_ROWS
from tenants.errors import Refused
from tenants.models import CREDIT_STAFF, Scope
from tenants.pages.downloads import CONTENT_TYPES

_TAGS = {"tags": ["credit"]}


def _dollars(**options: Any) -> s.DecimalField:
    return s.DecimalField(max_digits=18, decimal_places=2, **options)


def _price() -> s.DecimalField:
    return s.DecimalField(max_digits=30, decimal_places=None, required=False, allow_null=True)


class QuoteSerializer(Shape):
    period = s.CharField(max_length=60, help_text="Such as 2027-06, Q3 2027, Jul-Aug 2027 or Cal 2028.")
    on_peak = _price()
    off_peak = _price()


class NewCurveSerializer(Shape):
    date = s.DateField()
    location = s.CharField(max_length=80, required=False, help_text="Required if the terms name several.")
    unit = s.ChoiceField(list(UNITS), default="$/MWh")
    seasons = s.ChoiceField(list(SEASONS), required=False, help_text="Required if a period is a season.")
    quotes = s.ListField(child=QuoteSerializer(), min_length=1, max_length=MAX_SHEET_ROWS)
    reason = s.CharField(max_length=500, required=False, help_text="Required to replace a curve's prices.")


class SavedCurveSerializer(Shape):
    id = s.UUIDField()
    date = s.DateField()
    location = s.CharField()
    warnings = WarningSerializer(many=True, required=False)


class _OfCounterpartySerializer(Shape):
    id = s.UUIDField()
    company = s.CharField(source="company.name")
    payer = s.CharField(source="payer.name", allow_null=True)


class MarginStatementSerializer(_OfCounterpartySerializer):
    date = s.DateField()
    revision = s.IntegerField(help_text="A counterparty's highest revision for the date counts.")
    cause = s.CharField(allow_blank=True)
    exposure = _dollars()
    unsecured_credit = _dollars()
    required = _dollars()  # type: ignore[assignment]
    held = _dollars()
    call = _dollars()


class StatementDaySerializer(Shape):
    date = s.DateField(required=False, help_text="By default, the date of the latest statement.")


class MarginCallSerializer(_OfCounterpartySerializer):
    statement = s.UUIDField(source="statement_id")
    issued_at = s.DateTimeField(source="at")
    due_on = s.DateField()
    amount = _dollars()
    outstanding = s.SerializerMethodField()
    status = s.SerializerMethodField(help_text="open, met, overdue or withdrawn")

    def get_outstanding(self, call: MarginCall) -> str:
        return f"{self.context[str(call.pk)].outstanding:.2f}"

    def get_status(self, call: MarginCall) -> str:
        status = self.context[str(call.pk)]
        return (
            "withdrawn"
            if call.ended_at
            else "met"
            if status.met_on
            else "overdue"
            if status.is_late
            else "open"
        )


def _quotes(given: dict[str, Any]) -> list[Quote]:
    quotes = {}
    for number, row in enumerate(given["quotes"], start=1):
        try:
            period = read_period(row["period"], seasons=given.get("seasons", ""))
        except Unreadable as fault:
            raise Refused(f"Quote {number}: {fault}", field="quotes") from None
        prices = (None if row.get(side) is None else in_dollars(row[side], given["unit"]) for side in SIDES)
        quotes[f"Quote {number}"] = Quote(*period, *prices)
    if problem := next(faults_in(quotes), ""):
        raise Refused(problem, field="quotes")
    return list(dict.fromkeys(quotes.values()))


class Curves(Endpoint):
    writers, write_scope = CREDIT_STAFF, Scope.MANAGE

    @documented(
        "save_curve",
        "Add or correct a forward curve",
        {200: SavedCurveSerializer, 202: ProposedSerializer},
        takes=NewCurveSerializer,
        **_TAGS,
    )
    def post(self, request: Request) -> Response:
        given, tenant = self.given(NewCurveSerializer), self.actor.tenant
        if not (terms := terms_of(tenant)):
            raise Refused(MARGIN_IS_OFF)
        if "location" not in given and len(terms.locations) > 1:
            raise Refused(
                "The margin terms name several locations. Give this curve's location.", field="location"
            )
        name = given.get("location", terms.location)
        new = NewCurve.of(given["date"], location_meant(name, terms) or name, _quotes(given))
        if "reason" not in given and replaced_by(tenant, [new]):
            raise Refused(
                f"A curve with other prices is on file for {new}. Give a reason to replace it.",
                field="reason",
            )
        (curve,) = save_curves(self.actor, [new], reason=given.get("reason", ""))
        return Response(dict(SavedCurveSerializer(curve).data))


class _OfBothSides(Endpoint):
    readers, by_utility = BOTH_SIDES, True


class Statements(_OfBothSides):
    @documented(
        "margin_statements",
        "One day's margin statements; a supplier gets its own",
        MarginStatementSerializer(many=True),
        parameters=[StatementDaySerializer, PagingSerializer],
        **_TAGS,
    )
    def get(self, request: Request) -> Response:
        asked = StatementDaySerializer(data=request.query_params)
        asked.is_valid(raise_exception=True)
        rows = rows_for(self.actor, MarginStatement).defer("document")
        on = asked.validated_data.get("date") or rows.values_list("date", flat=True).last()
        found = rows.filter(date=on or date.min).order_by("company__name", "at", "revision")
        return listing(request, found, MarginStatementSerializer)


def _as_file(extension: str, what: str) -> type[Endpoint]:
    class StatementFile(_OfBothSides):
        @documented(
            f"margin_statement_{extension}",
            f"A margin statement, as {what}",
            {
                (200, CONTENT_TYPES[extension]): OpenApiTypes.OBJECT
                if extension == "json"
                else OpenApiTypes.BINARY
            },
            **_TAGS,
        )
        def get(self, request: Request, statement_id: UUID) -> HttpResponse:
            found = get_object_or_404(rows_for(self.actor, MarginStatement), pk=statement_id)
            return statement_file(found, extension)

    return StatementFile


class CallFiltersSerializer(PagingSerializer):
    lookups = {"issued_since": "at__gte", "company": "company__name__iexact"}

    issued_since = s.DateTimeField(required=False)
    company = s.CharField(required=False, help_text="The supplier's current name")


class Calls(_OfBothSides):
    @documented(
        "margin_calls",
        "Margin calls; a supplier gets its own",
        MarginCallSerializer(many=True),
        parameters=[CallFiltersSerializer],
        **_TAGS,
    )
    def get(self, request: Request) -> Response:
        calls = rows_for(self.actor, MarginCall)
        demands = demands_of(self.actor.tenant, todays_book(self.actor).on).values()
        statuses = {str(status.call.pk): status for each in demands for status in each.calls}
        return listing(request, calls, MarginCallSerializer, CallFiltersSerializer, statuses)


urlpatterns = [
    route("credit/curves/", Curves),
    route("credit/calls/", Calls),
    route("credit/statements/", Statements),
    route(
        "credit/statements/<uuid:statement_id>/statement.json", _as_file("json", "`tickdown margin` reads it")
    ),
    route(
        "credit/statements/<uuid:statement_id>/statement.xlsx", _as_file("xlsx", "a workbook with formulas")
    ),
]
