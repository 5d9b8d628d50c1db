from calendar import month_name
from decimal import Decimal
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone

from auctions.product_sheets.carrying import pack, unpack
from auctions.product_sheets.forms import ProductSheetForm
from formats.reading.records import RawSheet, open_sheet
from formats.values.text import count, listed
from settlement.forecast import sheets
from settlement.forecast.entering import classes_for, set_forecast
from settlement.forecast.forms import ForecastQuestions, ProposalForm
from settlement.forecast.history import months_to_forecast, propose_forecast
from settlement.forecast.preview import preview
from settlement.forecast.selectors import forecast_of
from settlement.forecast.years import ShownYear
from tenants.access import allow
from tenants.actors import Actor
from tenants.errors import Refused
from tenants.models import SETTLEMENT_READERS, SETTLEMENT_STAFF, Role
from tenants.pages.actions import bound, form_page
from tenants.pages.checking import checking_page
from tenants.pages.downloads import sheet_download
from tenants.safeguards.intents import Intent

_IMPORT = "Import a load forecast"


@allow(*SETTLEMENT_READERS, Role.REGULATOR, by_utility=True)
def forecast(request: HttpRequest, actor: Actor) -> HttpResponse:
    shown = ShownYear.asked_for(request)
    known, rows = forecast_of(actor.tenant, shown.months[0], shown.months[-1]), []
    for key, customer_class in classes_for(actor).items():
        months = [known.get((key, month)) for month in shown.months]
        sources = sorted({"History" if each.is_from_history else "Sheet" for each in months if each})
        rows.append((customer_class, months, " and ".join(sources).capitalize()))
    context = {"shown": shown, "rows": rows, "has_forecast": any(source for *_, source in rows)}
    context |= {
        "sees_all": actor.covers(None),
        "may_change": actor.covers(None) and actor.has(*SETTLEMENT_STAFF),
    }
    return render(request, "settlement/costs/forecast.html", context)


@allow(*SETTLEMENT_STAFF)
def propose(request: HttpRequest, actor: Actor) -> HttpResponse:
    months = months_to_forecast(actor.tenant, timezone.localdate())
    entries = {}

    def describe(data: dict[str, Any]) -> Intent:
        data["change_percent"] = data["change_percent"] or Decimal(0)
        proposed = propose_forecast(actor.tenant, months, **data)
        entries.update(proposed.entries)
        notes = [
            f"{name} has no history for "
            + ("any month" if len(numbers) == 12 else listed(month_name[n] for n in sorted(numbers)))
            + ", so nothing is proposed there."
            for name, numbers in proposed.without_history.items()
        ]
        if proposed.kept:
            notes.append(f"{count(proposed.kept, 'monthly forecast')} from a sheet will be kept.")
        if not entries:
            raise Refused(
                " ".join(["There is nothing to propose.", *notes])
                + " History is hourly load that was accepted for settlement or published in the data room."
            )
        return preview(actor.tenant, entries, notes)

    return checking_page(
        request,
        actor,
        describe,
        lambda _: set_forecast(actor, entries, source="history"),
        form=bound(request, ProposalForm),
        title="Propose a forecast from history",
        intro=f"Each month from {months[0]:%B %Y} through {months[-1]:%B %Y} repeats the average on-peak and "
        "off-peak load of the same calendar month in the class's history. You will see the proposal before "
        "it is saved.",
        submit="Adopt the forecast",
        back=actor.url("forecast"),
        done="The forecast is saved.",
    )


@allow(*SETTLEMENT_STAFF)
def upload(request: HttpRequest, actor: Actor) -> HttpResponse:
    if sheet := unpack(request.POST.get("sheet", "")):
        return _review(request, actor, sheet, request.POST.dict())

    def read(data: dict[str, Any]) -> HttpResponse:
        packed = pack(open_sheet(data["file"].read(), sheets.COLUMNS, any_headings=True))
        carried = unpack(packed)
        assert carried
        return _review(request, actor, carried, {"sheet": packed})

    return form_page(
        request,
        bound(request, ProductSheetForm),
        read,
        title=_IMPORT,
        submit="Preview the forecast",
        back=actor.url("forecast"),
        template="settlement/costs/import_forecast.html",
        repeatable=True,
    )


def _review(request: HttpRequest, actor: Actor, sheet: RawSheet, answers: dict[str, Any]) -> HttpResponse:
    form = ForecastQuestions(answers, sheet=sheet, tenant=actor.tenant)
    return checking_page(
        request,
        actor,
        lambda _: preview(actor.tenant, form.entries, list(form.left_out()), list(form.readings())),
        lambda _: set_forecast(actor, form.entries, source="a sheet"),
        form=form,
        title=_IMPORT,
        submit="Import the forecast",
        back=actor.url("forecast"),
        done="The forecast is saved.",
        template="auctions/sheet_questions.html",
    )


@allow(*SETTLEMENT_READERS, Role.REGULATOR)
def forecast_file(request: HttpRequest, actor: Actor, extension: str) -> HttpResponse:
    return sheet_download(
        sheets.forecast_sheet(actor.tenant, timezone.localdate()), "load forecast", extension
    )


@allow(*SETTLEMENT_STAFF)
def example(request: HttpRequest, actor: Actor, extension: str) -> HttpResponse:
    found = sheets.example_sheet(actor.tenant, timezone.localdate())
    return sheet_download(found, "example load forecast", extension)
