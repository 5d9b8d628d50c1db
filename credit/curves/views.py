from typing import Any
from uuid import UUID

from django import forms
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils import timezone

from auctions.product_sheets.carrying import pack, unpack
from auctions.product_sheets.forms import ProductSheetForm
from credit.curves import saving, sheets
from credit.curves.questions import CurveQuestions
from credit.models import Curve, MarginTerms
from credit.valuation.book import terms_of
from credit.valuation.quotes import quotes_in
from formats.reading.records import RawSheet, open_sheet
from formats.values.text import count
from tenants.access import allow
from tenants.actors import Actor
from tenants.models import CREDIT_READERS, CREDIT_STAFF
from tenants.pages.actions import bound, form_page
from tenants.pages.checking import checking_page
from tenants.pages.downloads import sheet_download
from tenants.safeguards.intents import Figures, Intent, Row

_UPLOAD = "Upload a forward curve"
_MOST_LISTED = 500


def _terms(actor: Actor) -> MarginTerms:
    if terms := terms_of(actor.tenant):
        return terms
    raise Http404


def _curve(actor: Actor, curve_id: UUID) -> Curve:
    return get_object_or_404(Curve.ever_under(tenant=actor.tenant), pk=curve_id)


@allow(*CREDIT_READERS)
def index(request: HttpRequest, actor: Actor) -> HttpResponse:
    curves = Curve.ever_under(tenant=actor.tenant)[:_MOST_LISTED]
    context = {"curves": curves, "terms": terms_of(actor.tenant), "most": _MOST_LISTED}
    return render(request, "credit/curves.html", context)


@allow(*CREDIT_READERS)
def curve(request: HttpRequest, actor: Actor, curve_id: UUID) -> HttpResponse:
    found = _curve(actor, curve_id)
    versions = Curve.ever_under(tenant=actor.tenant).filter(date=found.date, location=found.location)
    context = {"curve": found, "quotes": quotes_in(found.quotes), "others": versions.exclude(pk=found.pk)}
    return render(request, "credit/curve.html", context)


@allow(*CREDIT_READERS)
def curve_file(request: HttpRequest, actor: Actor, curve_id: UUID) -> HttpResponse:
    found = _curve(actor, curve_id)
    sheet = sheets.curve_sheet(found.date, found.location, quotes_in(found.quotes))
    return sheet_download(sheet, f"{found.location} {found.date}", "xlsx")


@allow(*CREDIT_READERS)
def example(request: HttpRequest, actor: Actor, extension: str) -> HttpResponse:
    sheet = sheets.example_sheet(timezone.localdate(), _terms(actor).location)
    return sheet_download(sheet, "example forward curve", extension)


@allow(*CREDIT_STAFF)
def withdraw(request: HttpRequest, actor: Actor, curve_id: UUID) -> HttpResponse:
    found = _curve(actor, curve_id)
    return form_page(
        request,
        bound(request, forms.Form),
        lambda _: saving.withdraw_curve(actor, found),
        title="Withdraw the forward curve",
        intro="Use this if the curve has the wrong date or location. To correct its prices, upload it again.",
        submit="Withdraw the curve",
        back=actor.url("curve", found.pk),
        done="The curve has been withdrawn.",
    )


@allow(*CREDIT_STAFF)
def upload(request: HttpRequest, actor: Actor) -> HttpResponse:
    terms = _terms(actor)
    if sheet := unpack(request.POST.get("sheet", "")):
        return _review(request, actor, terms, sheet, request.POST.dict())

    def read(data: dict[str, Any]) -> HttpResponse:
        packed = pack(open_sheet(data["file"].read(), sheets.COLUMNS, any_headings=True))
        carried = unpack(packed)
        assert carried
        return _review(
            request, actor, terms, carried, {"sheet": packed, "file_name": data["file"].name[:200]}
        )

    return form_page(
        request,
        bound(request, ProductSheetForm),
        read,
        title=_UPLOAD,
        submit="Preview the curve",
        back=actor.url("curves"),
        template="credit/upload_curve.html",
        repeatable=True,
    )


def _review(
    request: HttpRequest, actor: Actor, terms: MarginTerms, sheet: RawSheet, answers: dict[str, Any]
) -> HttpResponse:
    form = CurveQuestions(answers, sheet=sheet, terms=terms)
    form.fields["file_name"] = forms.CharField(widget=forms.HiddenInput, required=False, max_length=200)
    return checking_page(
        request,
        actor,
        lambda _: _preview(actor, form),
        lambda data: saving.save_curves(
            actor, form.curves, file_name=data["file_name"], reason=data.get("reason", "")
        ),
        form=form,
        title=_UPLOAD,
        submit="Save the curve",
        back=actor.url("counterparties"),
        done="The forward curve has been saved.",
        template="credit/curve_questions.html",
    )


def _preview(actor: Actor, form: CurveQuestions) -> Intent:
    tables = [
        Figures(
            f"{new}: {count(len(new.stored), 'quote')}",
            [Row(each.period, each.shown) for each in new.quotes],
            ["Period", "On-peak, $/MWh", "Off-peak, $/MWh"],
        )
        for new in form.curves
    ]
    return Intent(
        amendments=saving.amendments_of(saving.replaced_by(actor.tenant, form.curves)),
        follows=[saving.FOLLOWS],
        figures=[Figures("How the sheet is read", list(form.readings())), *tables],
        cautions=list(form.left_out()),
    )
