from typing import Any

from django.http import HttpRequest, HttpResponse

from auctions.forms import ProductSheetForm
from auctions.models import Auction
from auctions.pages import auction_check, auction_form
from auctions.product_sheets import COLUMNS, store_rows
from auctions.sheet_import.carrying import pack, unpack
from auctions.sheet_import.preview import preview
from auctions.sheet_import.questions import ReadingForm
from formats.records import Faults, RawSheet, open_sheet
from tenants.actors import Actor
from tenants.errors import Refused
from tenants.pages import bound

_TITLE = "Products from a sheet"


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
        submit="Preview",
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
            raise Refused("\n".join([*found.faults, "Mend the sheet and upload it again."])) from None

    return auction_check(
        request,
        actor,
        auction,
        lambda current, _: preview(current, form),
        save,
        form=form,
        title=_TITLE,
        submit="Import",
        done="Products imported.",
        template="auctions/sheet_questions.html",
    )
