"""The data room in the API."""

from datetime import datetime
from typing import Any
from uuid import UUID

from django.db.models import QuerySet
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
from infosite.data_room.exports import data_file
from infosite.data_room.figures import month_key, published_figures, timeline
from infosite.data_room.models import DataSet
from infosite.data_room.selectors import data_sets_for, revisions_of
from tenants.models import MEMBERS
from tenants.pages.downloads import CONTENT_TYPES

_TAGS = {"tags": ["data room"]}
_MONTH = r"^\d{4}-(0[1-9]|1[0-2])$"


class DataSetSerializer(Shape):
    id = s.UUIDField()
    utility = s.CharField()
    customer_class = s.CharField()
    kind = s.CharField(help_text="hourly or monthly")
    audience = s.CharField(help_text="public or qualified")
    description = s.CharField()
    time_zone = s.CharField(source="zone_name")
    first_day = s.DateField(allow_null=True)
    through = s.DateField(allow_null=True, help_text="Null if every revision was withdrawn.")
    missing = s.IntegerField(help_text="The number of figures in gaps, over all series.")
    revised_at = s.DateTimeField()
    losses = s.CharField(help_text="included, excluded, or empty if not stated")
    loss_factors = s.ListField(
        child=s.ListField(child=s.CharField()), help_text="Pairs of name and multiplier."
    )


class DataRevisionSerializer(Shape):
    number = s.IntegerField()
    published_at = s.DateTimeField(source="at")
    summary = s.CharField()
    note = s.CharField()
    withdrawn_at = s.DateTimeField(allow_null=True)
    withdrawal_reason = s.CharField()


class DataRowSerializer(Shape):
    month = s.CharField()
    hour_beginning_utc = s.DateTimeField(required=False)
    hour_beginning_local = s.CharField(required=False, help_text="With its offset from UTC.")
    values = s.DictField(
        child=s.CharField(allow_null=True), help_text="By series. Null is a gap. Load is in MWh."
    )


class DataMonthsSerializer(Shape):
    first_month = s.RegexField(_MONTH, required=False, help_text="Such as 2024-07.")
    last_month = s.RegexField(_MONTH, required=False)


class _DataEndpoint(Endpoint):
    readers = MEMBERS
    by_utility = True

    def sets(self) -> QuerySet[DataSet]:
        return data_sets_for(self.actor.tenant, self.actor).defer("overview")


class DataSets(_DataEndpoint):
    @documented(
        "data_sets",
        "The data sets that you may see",
        DataSetSerializer(many=True),
        parameters=[PagingSerializer],
        **_TAGS,
    )
    def get(self, request: Request) -> Response:
        return listing(request, self.sets(), DataSetSerializer)


class DataRevisions(_DataEndpoint):
    @documented(
        "data_revisions",
        "A data set's revisions, newest first",
        DataRevisionSerializer(many=True),
        parameters=[PagingSerializer],
        **_TAGS,
    )
    def get(self, request: Request, data_set_id: UUID) -> Response:
        revisions = revisions_of(get_object_or_404(self.sets(), pk=data_set_id))
        return listing(request, revisions, DataRevisionSerializer)


class DataRows(_DataEndpoint):
    @documented(
        "data_rows",
        "A data set's hours or months, with its gaps",
        DataRowSerializer(many=True),
        parameters=[DataMonthsSerializer],
        **_TAGS,
    )
    def get(self, request: Request, data_set_id: UUID) -> Response:
        data_set = get_object_or_404(self.sets(), pk=data_set_id)
        asked = DataMonthsSerializer(data=request.query_params)
        asked.is_valid(raise_exception=True)
        first, last = (
            asked.validated_data.get("first_month", ""),
            asked.validated_data.get("last_month", "9999"),
        )
        figures = published_figures(data_set)
        rows = (
            _times(data_set, at) | {"values": dict(zip(figures, values, strict=True))}
            for at, values in timeline(data_set, figures)
        )
        return Response([row for row in rows if first <= row["month"] <= last])


def _times(data_set: DataSet, at: Any) -> dict[str, Any]:
    if not isinstance(at, datetime):
        return {"month": month_key(at)}
    local = at.astimezone(data_set.zone)
    return {
        "month": month_key(local),
        "hour_beginning_utc": f"{at:%Y-%m-%dT%H:%M:%SZ}",
        "hour_beginning_local": local.isoformat(),
    }


def _as_file(extension: str) -> type[Endpoint]:
    answer = {(200, CONTENT_TYPES[extension].partition(";")[0]): OpenApiTypes.BINARY}

    class DataFile(_DataEndpoint):
        @documented(f"data_{extension}", f"A data set as {extension.upper()}", answer, **_TAGS)
        def get(self, request: Request, data_set_id: UUID) -> HttpResponse:
            return data_file(get_object_or_404(self.sets().exclude(through=None), pk=data_set_id), extension)

    return DataFile


urlpatterns = [
    route("data-sets/", DataSets),
    route("data-sets/<uuid:data_set_id>/revisions/", DataRevisions),
    route("data-sets/<uuid:data_set_id>/rows/", DataRows),
    *(route(f"data-sets/<uuid:data_set_id>/data.{kind}", _as_file(kind)) for kind in ("csv", "xlsx")),
]
