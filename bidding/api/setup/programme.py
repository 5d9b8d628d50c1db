"""A program's rulebooks, utilities and companies, and creating an auction."""

from typing import Any

from django.utils import timezone
from rest_framework.request import Request
from rest_framework.response import Response

from auctions.models import Utility
from auctions.rulebooks.library import rulebooks_of
from auctions.setup.creating import create_auction
from auctions.utilities.keeping import add_utility
from auctions.utilities.matching import utilities_of
from bidding.api import reading
from bidding.api.base import documented
from bidding.api.lists import PagingSerializer, listing
from bidding.api.managing import ForTheManager
from bidding.api.setup import shapes
from bidding.api.shapes import AuctionSerializer
from tenants.errors import Refused
from tenants.models import BUYERS, Role
from tenants.people.memberships import add_company

TAGS = {"tags": ["setting up"]}


class SetUp(ForTheManager):
    readers: tuple[Role, ...] = (Role.MANAGER,)


class Auctions(reading.Auctions, ForTheManager):
    @documented(
        "create_auction",
        "Create an auction",
        {201: shapes.warned(AuctionSerializer)},
        takes=shapes.NewAuctionSerializer,
        **TAGS,
    )
    def post(self, request: Request) -> Response:
        given, tenant = self.given(shapes.NewAuctionSerializer), self.actor.tenant
        key = given.pop("rulebook")
        book = next((choice for choice in rulebooks_of(tenant) if choice.key == key), None)
        if book is None:
            raise Refused("No rulebook has that key. See `rulebooks/` for the list.", field="rulebook")
        if given["date"] < timezone.localdate(timezone=tenant.zone):
            raise Refused("The auction date is in the past.", field="date")
        auction = create_auction(self.actor, rulebook_name=book.name, rules=book.rules, **given)
        return Response(AuctionSerializer(auction).data, status=201)


class Rulebooks(SetUp):
    writers = ()

    @documented(
        "rulebooks",
        "List the preset rulebooks and your own rulebooks",
        shapes.RulebookSerializer(many=True),
        **TAGS,
    )
    def get(self, request: Request) -> Response:
        return Response(shapes.RulebookSerializer(rulebooks_of(self.actor.tenant), many=True).data)


def _utility(utility: Utility) -> dict[str, Any]:
    return shapes.UtilitySerializer(vars(utility) | {"class_names": utility.classes.all()}).data


class Utilities(SetUp):
    readers = BUYERS

    @documented(
        "utilities",
        "List the utilities and their customer classes",
        shapes.UtilitySerializer(many=True),
        **TAGS,
    )
    def get(self, request: Request) -> Response:
        return Response([_utility(each) for each in utilities_of(self.actor.tenant)])

    @documented(
        "add_utility",
        "Add a utility",
        {201: shapes.warned(shapes.UtilitySerializer)},
        takes=shapes.UtilitySerializer,
        **TAGS,
    )
    def post(self, request: Request) -> Response:
        given = self.given(shapes.UtilitySerializer)
        return Response(
            _utility(add_utility(self.actor, classes=given.pop("class_names"), **given)), status=201
        )


class Companies(SetUp):
    @documented(
        "companies",
        "List the supplier companies",
        shapes.CompanySerializer(many=True),
        parameters=[PagingSerializer],
        **TAGS,
    )
    def get(self, request: Request) -> Response:
        return listing(request, self.actor.tenant.suppliers(), shapes.CompanySerializer)

    @documented(
        "add_company",
        "Add a company",
        {201: shapes.warned(shapes.CompanySerializer)},
        takes=shapes.CompanySerializer,
        **TAGS,
    )
    def post(self, request: Request) -> Response:
        company = add_company(self.actor, self.given(shapes.CompanySerializer)["name"])
        return Response(shapes.CompanySerializer(company).data, status=201)
