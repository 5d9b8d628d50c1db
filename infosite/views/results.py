"""Released results as a chart and as files, for anyone."""

from django.http import HttpRequest, HttpResponse

from infosite.results import page_of_results, prices_chart, results_sheet
from tenants.access import public
from tenants.models import Tenant
from tenants.pages.downloads import sheet_download, svg_image


@public
def chart(request: HttpRequest, tenant: Tenant) -> HttpResponse:
    page = page_of_results(tenant, request.GET.get("page"))
    return svg_image(prices_chart(tenant, skipping=max(0, page.start_index() - 1)))


@public
def sheet(request: HttpRequest, tenant: Tenant, extension: str) -> HttpResponse:
    return sheet_download(results_sheet(tenant), f"{tenant.name} results", extension)
