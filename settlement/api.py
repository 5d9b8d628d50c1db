"""The API after the close."""

from uuid import UUID

from django.http import Http404, HttpResponse
from django.urls import URLPattern
from drf_spectacular.types import OpenApiTypes
from rest_framework.request import Request

from auctions.selectors import auction_for, sees_record
from bidding.api.base import Endpoint, documented
from bidding.api.urls import route
from settlement.agreements.api import urlpatterns as agreement_routes
from settlement.invoicing.api import urlpatterns as invoice_routes
from settlement.proof.export import bundle_of
from settlement.reports import files
from settlement.selectors import reported_auction
from tenants.models import Role
from tenants.pages.downloads import CONTENT_TYPES, attachment

_REPORT_FILES = {
    files.PDF: "The commission's report, as a PDF",
    files.PUBLIC_PDF: "The report's public version",
    files.WORKBOOK: "The report's tables, as a workbook",
}


def _report_file(name: str) -> type[Endpoint]:
    answer = {(200, CONTENT_TYPES[name.rpartition(".")[2]]): OpenApiTypes.BINARY}

    class ReportFile(Endpoint):
        readers = (Role.MANAGER, Role.REGULATOR)

        @documented(name.replace(".", "_").replace("-", "_"), _REPORT_FILES[name], answer, tags=["oversight"])
        def get(self, request: Request, auction_id: UUID) -> HttpResponse:
            auction = reported_auction(self.actor, auction_id)
            return attachment(
                files.edition(auction, name, with_assessment=self.actor.has(Role.MANAGER)), name
            )

    return ReportFile


class Bundle(Endpoint):
    readers = (Role.MANAGER, Role.REGULATOR)

    @documented(
        "bundle", "The audit bundle", {(200, CONTENT_TYPES["zip"]): OpenApiTypes.BINARY}, tags=["oversight"]
    )
    def get(self, request: Request, auction_id: UUID) -> HttpResponse:
        auction = auction_for(self.actor, auction_id)
        if not sees_record(self.actor, auction):
            raise Http404
        return attachment(bundle_of(auction), "bundle.zip")


urlpatterns: list[URLPattern] = [
    *(route(f"auctions/<uuid:auction_id>/{name}", _report_file(name)) for name in _REPORT_FILES),
    route("auctions/<uuid:auction_id>/bundle.zip", Bundle),
]
urlpatterns += agreement_routes + invoice_routes
