"""Agreements and positions in the API, so that a supplier's program can book what it wins."""

from typing import Any
from uuid import UUID

from django.db.models import Prefetch, QuerySet
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers as s
from rest_framework.request import Request
from rest_framework.response import Response

from bidding.api.base import Endpoint, documented
from bidding.api.lists import PagingSerializer, listing
from bidding.api.shapes import Shape, price
from bidding.api.urls import route
from formats.values.text import rounded
from settlement.agreements.confirmations import buyers_of, legal_name_of
from settlement.models import Agreement, Position
from settlement.rates import formula_of, seasonal_rates
from settlement.selectors import agreements_for
from tenants.actors import Actor
from tenants.models import OVERSEERS, SUPPLIERS

_TAGS = {"tags": ["agreements"]}


class PriceFormulaSerializer(Shape):
    fixed_percent = s.CharField(help_text="The share of each MWh that is paid at the fixed rate.")
    spot_percent = s.CharField(help_text="The share that is paid at the real-time price plus the adder.")
    adder = s.CharField(help_text="$/MWh")


class SupplyPositionSerializer(Shape):
    agreement = s.UUIDField(source="agreement_id")
    agreement_number = s.CharField(source="agreement.number")
    agreement_state = s.CharField(source="agreement.state_code")
    auction = s.UUIDField(source="agreement.auction_id")
    supplier = s.CharField(source="agreement.company.name")
    product = s.CharField(source="product.code")
    utility = s.CharField(source="product.utility")
    utility_legal_name = s.SerializerMethodField()
    customer_class = s.CharField(source="product.customer_class")
    first_day = s.DateField()
    last_day = s.DateField(help_text="Included. A default or a sanction can bring it forward.")
    tranches = s.IntegerField()
    class_tranches = s.IntegerField(source="product.class_tranches")
    share = s.SerializerMethodField(help_text="`tranches` ÷ `class_tranches`, to eight places.")
    tranche_mw = s.DecimalField(max_digits=8, decimal_places=2, allow_null=True, source="product.tranche_mw")
    price = price(help_text="The award price, in $/MWh.")
    summer_rate = s.SerializerMethodField(help_text="The fixed rate in `summer_months`, in $/MWh.")
    other_rate = s.SerializerMethodField(help_text="The fixed rate in all other months.")
    summer_months = s.ListField(child=s.IntegerField(), source="product.auction.rules.summer_months")
    formula = s.SerializerMethodField()
    capacity_proxies = s.DictField(
        child=s.CharField(),
        source="product.capacity_proxies",
        help_text="$/MW-day, keyed by the year in which the delivery year starts.",
    )

    def get_utility_legal_name(self, position: Position) -> str:
        return legal_name_of(position.product)

    def get_share(self, position: Position) -> str:
        return f"{rounded(position.share, 8):f}"

    def get_summer_rate(self, position: Position) -> str:
        return str(next(iter(seasonal_rates(position.product, position.price).values())))

    def get_other_rate(self, position: Position) -> str:
        return str(list(seasonal_rates(position.product, position.price).values())[-1])

    @extend_schema_field(PriceFormulaSerializer)
    def get_formula(self, position: Position) -> dict[str, Any]:
        return PriceFormulaSerializer(formula_of(position.product)).data


class AgreementSerializer(Shape):
    id = s.UUIDField()
    number = s.CharField(help_text="As printed on the award confirmation.")
    name = s.CharField(source="auction.rules.agreement_name")
    auction = s.UUIDField(source="auction_id")
    auction_name = s.CharField(source="auction.name")
    imported = s.BooleanField(source="is_imported", help_text="It was procured outside this system.")
    supplier = s.CharField(source="company.name", help_text="The supplier's legal name.")
    buyers = s.SerializerMethodField(help_text="The utilities' legal names.")
    state = s.CharField(
        source="state_code",
        help_text="awaiting-signature, awaiting-credit-review, complete, not-completed, defaulted, voided or "
        "withdrawn",
    )
    commission_approval = s.CharField(
        source="approval_code",
        help_text="pending, granted, not-granted, or not-needed for tranches placed outside the decision",
    )
    sign_by = s.DateField(allow_null=True)
    signed_at = s.DateTimeField(allow_null=True)
    positions = SupplyPositionSerializer(many=True)

    def get_buyers(self, agreement: Agreement) -> list[str]:
        return buyers_of(agreement, agreement.positions.all())


class PositionFiltersSerializer(PagingSerializer):
    lookups = {"auction": "agreement__auction", "delivering_from": "last_day__gte"}

    auction = s.UUIDField(required=False)
    delivering_from = s.DateField(required=False, help_text="Leaves out positions that end before this day.")


def _positions(actor: Actor) -> QuerySet[Position]:
    return Position.of(actor.tenant).prefetch_related("product__auction", "product__buyer")


def _agreements(actor: Actor) -> QuerySet[Agreement]:
    found = agreements_for(actor, withdrawn=True).select_related("auction__review", "utility__merged_into")
    return found.order_by("auction__date", "company__name", "pk").prefetch_related(
        Prefetch("positions", _positions(actor))
    )


class _Reading(Endpoint):
    readers = (*SUPPLIERS, *OVERSEERS)
    is_export = True


class Agreements(_Reading):
    @documented(
        "agreements",
        "List agreements, including ended ones (a supplier gets its own)",
        AgreementSerializer(many=True),
        parameters=[PagingSerializer],
        **_TAGS,
    )
    def get(self, request: Request) -> Response:
        return listing(request, _agreements(self.actor), AgreementSerializer)


class OneAgreement(_Reading):
    @documented("agreement", "Get one agreement, with its positions", AgreementSerializer, **_TAGS)
    def get(self, request: Request, agreement_id: UUID) -> Response:
        return Response(AgreementSerializer(get_object_or_404(_agreements(self.actor), pk=agreement_id)).data)


class Positions(_Reading):
    @documented(
        "positions",
        "List the tranches served or to be served (a supplier gets its own)",
        SupplyPositionSerializer(many=True),
        parameters=[PositionFiltersSerializer],
        **_TAGS,
    )
    def get(self, request: Request) -> Response:
        positions = _positions(self.actor).filter(agreement__in=agreements_for(self.actor))
        rows = positions.select_related("agreement__company").order_by("first_day", "product__code", "price")
        return listing(request, rows, SupplyPositionSerializer, PositionFiltersSerializer)


urlpatterns = [
    route("agreements/", Agreements),
    route("agreements/<uuid:agreement_id>/", OneAgreement),
    route("positions/", Positions),
]
