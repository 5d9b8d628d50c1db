from typing import Any
from uuid import UUID

from django.http import HttpRequest, HttpResponse

from auctions.models import Auction
from auctions.pages import auction_check, auction_form
from auctions.product_sheets import sheets
from auctions.product_sheets.carrying import pack, unpack
from auctions.product_sheets.example import example_sheet
from auctions.product_sheets.forms import ProductSheetForm
from auctions.product_sheets.preview import preview
from auctions.product_sheets.questions import ReadingForm
from auctions.product_sheets.sheets import COLUMNS, store_rows
from auctions.selectors import auction_for
from formats.reading.records import Faults, RawSheet, open_sheet
from tenants.access import allow
from tenants.actors import Actor
from tenants.errors import Refused
from tenants.models import Role
from tenants.pages.actions import bound
from tenants.pages.downloads import sheet_download

_TITLE = "Import products"


def import_page(request: HttpRequest, actor: Actor, auction: Auction) -> HttpResponse:
    if sheet := unpack(request.POST.get("sheet", "")):
        return _check(request, actor, auction, sheet, request.POST.dict())

    def read(data: dict[str, Any]) -> HttpResponse:
        packed = pack(open_sheet(data["file"].read(), COLUMNS, any_headings=True))
        carried = unpack(packed)
        assert carried
        return _check(request, actor, auction, carried, {"sheet": packed})

    return auction_form(
        request,
        auction,
        bound(request, ProductSheetForm),
        read,
        title=_TITLE,
        submit="Preview import",
        template="auctions/import_products.html",
    )


def _check(
    request: HttpRequest, actor: Actor, auction: Auction, sheet: RawSheet, answers: dict[str, Any]
) -> HttpResponse:
    form = ReadingForm(answers, sheet=sheet, auction=auction)

    def save(data: dict[str, Any]) -> None:
        try:
            store_rows(actor, auction, form.products, data.get("reason", ""))
        except Faults as found:
            raise Refused("\n".join([*found.faults, "Fix the sheet and upload it again."])) from None

    return auction_check(
        request,
        actor,
        auction,
        lambda current, _: preview(current, form),
        save,
        form=form,
        title=_TITLE,
        submit="Import products",
        done="Products imported.",
        template="auctions/sheet_questions.html",
    )


@allow(Role.MANAGER)
def import_products(request: HttpRequest, actor: Actor, auction_id: UUID) -> HttpResponse:
    return import_page(request, actor, auction_for(actor, auction_id))


@allow(Role.MANAGER)
def example_products(request: HttpRequest, actor: Actor, auction_id: UUID, extension: str) -> HttpResponse:
    return sheet_download(example_sheet(auction_for(actor, auction_id)), "example products", extension)


@allow(Role.MANAGER)
def product_sheet(request: HttpRequest, actor: Actor, auction_id: UUID, extension: str) -> HttpResponse:
    auction = auction_for(actor, auction_id)
    return sheet_download(sheets.product_sheet(auction), f"{auction} products", extension)
