"""Optional paging and filters for the API's lists. A request that has neither gets the whole list."""

from typing import Any, ClassVar, TypeVar

from django.db.models import Model, QuerySet
from rest_framework import serializers as s
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.utils.urls import replace_query_param

from auctions.models import Auction
from bidding.api.shapes import Shape
from tenants.notices.mail import absolute

_Row = TypeVar("_Row", bound=Model)
_MAX_LIMIT, _MAX_OFFSET = 1000, 10**9


class PagingSerializer(Shape):
    """A subclass adds filters, and names in `lookups` the query that each one makes."""

    lookups: ClassVar[dict[str, str]] = {}

    limit = s.IntegerField(
        required=False,
        min_value=1,
        max_value=_MAX_LIMIT,
        help_text="The most rows to return. The default is all.",
    )
    offset = s.IntegerField(required=False, min_value=0, max_value=_MAX_OFFSET, help_text="The rows to skip.")

    def narrow(self, rows: QuerySet[_Row]) -> QuerySet[_Row]:
        given = self.validated_data
        return rows.filter(**{lookup: given[name] for name, lookup in self.lookups.items() if name in given})


class AuctionFiltersSerializer(PagingSerializer):
    lookups = {"status": "status", "kind": "kind", "first_date": "date__gte", "last_date": "date__lte"}

    status = s.ChoiceField(Auction.Status.values, required=False)
    kind = s.ChoiceField(Auction.Kind.values, required=False)
    first_date = s.DateField(required=False)
    last_date = s.DateField(required=False)


def listing(
    request: Request,
    rows: QuerySet[Any],
    shape: type[s.Serializer[Any]],
    filters: type[PagingSerializer] = PagingSerializer,
    context: dict[str, Any] | None = None,
) -> Response:
    """The body is always a plain list. Its total and the next page's address are in the headers."""
    # As a plain dictionary, since a form's missing checkbox would be read as false.
    asked = filters(data={name: value for name, value in request.query_params.items() if value})
    asked.is_valid(raise_exception=True)
    rows, given, headers = asked.narrow(rows), asked.validated_data, {}
    if "limit" in given or "offset" in given:
        total, start = rows.count(), given.get("offset", 0)
        end, headers["Tickdown-Total"] = start + given.get("limit", total), str(total)
        if end < total:
            headers["Link"] = (
                f'<{replace_query_param(absolute(request.get_full_path()), "offset", end)}>; rel="next"'
            )
        # The ID breaks ties, so that no row is on two pages.
        rows = rows.order_by(*(rows.query.order_by or rows.model._meta.ordering), "pk")[start:end]
    return Response(shape(rows, many=True, context=context or {}).data, headers=headers)
