"""The pages of existing contracts: the list, a procurement, the import and its corrections."""

from collections import defaultdict
from datetime import date
from typing import Any
from uuid import UUID

from django import forms as django_forms
from django.db.models import Count, Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone

from auctions.models import Auction
from auctions.product_sheets.carrying import pack, unpack
from auctions.rulebooks.library import rulebook_of
from formats.reading.records import open_sheet
from formats.values.dates import month_start
from formats.values.text import count, moment
from settlement.contracts import correcting, forms, importing, lines, sheets
from settlement.contracts.preview import preview
from settlement.models import ContractImport, ContractLine, Position
from tenants.access import allow
from tenants.actors import Actor
from tenants.models import BACK_OFFICE, BUYERS, OVERSEERS
from tenants.pages.actions import bound, form_page
from tenants.pages.checking import checking_page
from tenants.pages.downloads import sheet_download

_TITLE = "Import existing contracts"


def _procurement(actor: Actor, procurement_id: UUID) -> Auction:
    return get_object_or_404(Auction.of(actor.tenant), is_imported=True, pk=procurement_id)


@allow(*OVERSEERS, *BACK_OFFICE)
def index(request: HttpRequest, actor: Actor) -> HttpResponse:
    by_auction = defaultdict(list)
    for line in lines.lines_of(actor.tenant):
        by_auction[line.product.auction_id].append(line)
    procurements = [
        {
            "auction": auction,
            "tranches": sum(line.tranches for line in own),
            "invoiced": sum(
                line.tranches for line in own if (line.invoiced_from or date.max) <= line.last_day
            ),
            "first_day": min((line.first_day for line in own), default=None),
            "last_day": max((line.last_day for line in own), default=None),
        }
        for auction in Auction.of(actor.tenant).filter(is_imported=True).select_related("review")
        for own in [by_auction[auction.pk]]
    ]
    imports = ContractImport.of(actor.tenant).annotate(
        total=Count("lines"), standing=Count("lines", filter=Q(lines__withdrawn_at=None))
    )
    context = {"procurements": procurements, "imports": imports.order_by("-at"), "buyer": actor.has(*BUYERS)}
    return render(request, "settlement/contracts/index.html", context)


@allow(*OVERSEERS, *BACK_OFFICE)
def procurement(request: HttpRequest, actor: Actor, procurement_id: UUID) -> HttpResponse:
    auction = _procurement(actor, procurement_id)
    every = list(
        ContractLine.ever_under(product__auction=auction).select_related("company", "product", "source")
    )
    positions = Position.ever_under(agreement__auction=auction).select_related(
        "line__product", "agreement__auction"
    )
    agreements = {position.line_id: position.agreement for position in positions if position.follows_line}
    context = {
        "source": auction,
        "lines": [(line, agreements.get(line.pk)) for line in every if not line.withdrawn_at],
        "withdrawn": [line for line in every if line.withdrawn_at],
        "subjects": [auction, *every, *{line.source for line in every}],
        "public": importing.PUBLICITY[importing.publicity_of(auction)],
        "buyer": actor.has(*BUYERS) and auction.is_closed,
    }
    return render(request, "settlement/contracts/procurement.html", context)


@allow(*OVERSEERS, *BACK_OFFICE)
def download(request: HttpRequest, actor: Actor, extension: str) -> HttpResponse:
    stored = lines.lines_of(actor.tenant).order_by("product__auction__date", "product__code", "company__name")
    return sheet_download(
        sheets.contract_sheet(map(lines.values_of, stored)), "existing contracts", extension
    )


@allow(*BUYERS)
def example(request: HttpRequest, actor: Actor, extension: str) -> HttpResponse:
    sheet = sheets.example_sheet(actor.tenant, timezone.localdate())
    return sheet_download(sheet, "example contracts", extension)


@allow(*BUYERS)
def upload(request: HttpRequest, actor: Actor) -> HttpResponse:
    if unpack(request.POST.get("sheet", "")):
        return _review(request, actor, request.POST.dict())

    def read(data: dict[str, Any]) -> HttpResponse:
        packed = pack(open_sheet(data["file"].read(), sheets.COLUMNS, any_headings=True))
        return _review(
            request, actor, request.POST.dict() | {"sheet": packed, "file_name": data["file"].name}
        )

    form = bound(request, forms.UploadForm, tenant=actor.tenant)
    form.fields["invoiced_from"].initial = month_start(timezone.localdate())
    return form_page(
        request,
        form,
        read,
        title=_TITLE,
        submit="Preview the import",
        back=actor.url("contracts"),
        template="settlement/contracts/upload.html",
        repeatable=True,
        lock=None,
    )


def _review(request: HttpRequest, actor: Actor, answers: dict[str, Any]) -> HttpResponse:
    sheet = unpack(answers["sheet"])
    assert sheet
    form = sheets.ContractQuestions(answers, sheet=sheet, tenant=actor.tenant)

    def save(data: dict[str, Any]) -> None:
        choice = rulebook_of(actor.tenant, data["rulebook"])
        options = {key: data[key] for key in ("invoiced_from", "publish", "file_name")}
        importing.import_contracts(actor, form.rows, rulebook_name=choice.name, rules=choice.rules, **options)

    return checking_page(
        request,
        actor,
        lambda _: preview(actor.tenant, form),
        save,
        form=form,
        title=_TITLE,
        submit="Import the contracts",
        back=actor.url("contracts"),
        done="The contracts have been imported.",
        template="auctions/sheet_questions.html",
    )


@allow(*BUYERS)
def correct_line(request: HttpRequest, actor: Actor, line_id: UUID) -> HttpResponse:
    line = get_object_or_404(lines.lines_of(actor.tenant), pk=line_id)
    values = lines.values_of(line)
    values |= {
        "invoiced_from": line.invoiced_from,
        "capacity_proxies": lines.shown("", values["capacity_proxies"]),
    }

    def save(data: dict[str, Any]) -> HttpResponse:
        changes = {key: value for key, value in data.items() if key != "whole_product"}
        correcting.correct_line(actor, line, changes, whole_product=data.get("whole_product", False))
        return redirect(actor.url("procurement", line.own_row().get().product.auction_id))

    return form_page(
        request,
        bound(request, forms.LineCorrectionForm, line=line, initial=values),
        save,
        title="Correct a contract line",
        intro="Issued invoices do not change. Any difference goes on a secondary settlement.",
        submit="Correct the line",
        back=actor.url("procurement", line.product.auction_id),
        done="The line has been corrected.",
    )


@allow(*BUYERS)
def withdraw_line(request: HttpRequest, actor: Actor, line_id: UUID) -> HttpResponse:
    line = get_object_or_404(lines.lines_of(actor.tenant), pk=line_id)
    return form_page(
        request,
        bound(request, django_forms.Form),
        lambda _: correcting.withdraw_line(actor, line),
        title="Withdraw a contract line",
        intro=f"{line.supplier}, {count(line.tranches, 'tranche')} of {line.product.description}. "
        "Withdraw it only if it should never have been imported. If the supplier stopped delivering, "
        "declare a default instead.",
        submit="Withdraw the line",
        back=actor.url("procurement", line.product.auction_id),
        done="The line has been withdrawn.",
    )


@allow(*BUYERS)
def withdraw_import(request: HttpRequest, actor: Actor, batch_id: UUID) -> HttpResponse:
    source = get_object_or_404(ContractImport.of(actor.tenant), pk=batch_id)
    return form_page(
        request,
        bound(request, django_forms.Form),
        lambda _: correcting.withdraw_import(actor, source),
        title="Withdraw an import",
        intro=f"This withdraws every line that {source.by} imported on "
        f"{moment(source.at, actor.tenant.zone)}. The lines stay on record, and you can then import a "
        "corrected sheet.",
        submit="Withdraw the import",
        back=actor.url("contracts"),
        done="The import has been withdrawn.",
    )


@allow(*BUYERS)
def correct_procurement(request: HttpRequest, actor: Actor, procurement_id: UUID) -> HttpResponse:
    auction = _procurement(actor, procurement_id)

    def save(data: dict[str, Any]) -> None:
        choice = rulebook_of(actor.tenant, data["rulebook"]) if data["rulebook"] else None
        correcting.correct_procurement(
            actor, auction, **data | {"rulebook": choice and (choice.name, choice.rules)}
        )

    return form_page(
        request,
        bound(
            request,
            forms.ProcurementForm,
            auction=auction,
            initial={"name": auction.name, "date": auction.date},
        ),
        save,
        title=f"Correct {auction}",
        submit="Correct the procurement",
        back=actor.url("procurement", auction.pk),
        done="The procurement has been corrected.",
    )


@allow(*BUYERS)
def publish(request: HttpRequest, actor: Actor, procurement_id: UUID) -> HttpResponse:
    auction = _procurement(actor, procurement_id)
    return form_page(
        request,
        bound(request, forms.PublicityForm, initial={"publish": importing.publicity_of(auction)}),
        lambda data: importing.publish_results(actor, auction, data["publish"]),
        title=f"Public results of {auction}",
        intro="The Results page changes at once, and marks these results as procured elsewhere.",
        submit="Save the setting",
        back=actor.url("procurement", auction.pk),
        done="The setting has been saved.",
    )
