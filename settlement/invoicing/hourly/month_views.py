"""A month's hourly files: uploaded together, checked on one page, and accepted together."""

from datetime import date
from typing import Any
from uuid import UUID

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect

from settlement.invoicing.hourly import imports
from settlement.invoicing.hourly.forms import FilesForm, MatchForm, RereadForm
from settlement.invoicing.hourly.matching import Subject, subjects_of
from settlement.invoicing.hourly.review import files_to_check, tick_of
from settlement.models import Import
from tenants.access import allow
from tenants.actors import Actor
from tenants.errors import Refused
from tenants.models import SETTLEMENT_STAFF
from tenants.pages.actions import bound, button_action, form_page
from tenants.pages.overrides import Asking


@allow(*SETTLEMENT_STAFF)
def add(request: HttpRequest, actor: Actor, month: date) -> HttpResponse:
    def save(data: dict[str, Any]) -> HttpResponse:
        imports.queue_files(actor, [imports.store(actor, file) for file in data["files"]], month=month)
        return redirect(actor.url("check-hours", month))

    return form_page(
        request,
        bound(request, FilesForm),
        save,
        title=f"Upload hourly data for {month:%B %Y}",
        intro="One file may contain several load and price series. You will review the data before it is "
        "used.",
        submit="Upload the files",
        back=actor.url("month", month),
    )


@allow(*SETTLEMENT_STAFF)
def check(request: HttpRequest, actor: Actor, month: date) -> HttpResponse:
    files = files_to_check(actor.tenant, month)
    ticks = {tick_of(job): job for file in files for job in file.series if job.state == Import.State.READY}
    ticked = request.POST.getlist("accept") if request.method == "POST" else list(ticks)
    asking = Asking(request)
    asking.heard += [d for file in files for _, months in file.rows for each in months for d in each.doubts()]

    def save(_: object) -> HttpResponse | None:
        if not ticked:
            raise Refused("Select at least one series to accept.")
        if not set(ticked) <= set(ticks):
            raise Refused(
                "Some of this data has been accepted, discarded or read again since you opened the page. "
                "Review it again."
            )
        imports.accept_together(actor, [ticks[tick] for tick in dict.fromkeys(ticked)])
        return redirect(request.path) if files_to_check(actor.tenant, month) else None

    is_being_read = any(file.is_being_read for file in files)
    return form_page(
        request,
        bound(request, forms.Form),
        save,
        title=f"Review hourly data for {month:%B %Y}",
        submit="Accept selected series",
        back=actor.url("month", month),
        done=f"You accepted {len(ticked):,} series of hourly data.",
        template="settlement/check_hours.html",
        month=month,
        files=files,
        ticks=ticks,
        ticked=ticked,
        unasked=asking,
        is_being_read=is_being_read,
        reloads=request.method == "GET" and (is_being_read or (not ticks and any(f.delay for f in files))),
    )


def _job(actor: Actor, import_id: UUID) -> Import:
    return get_object_or_404(imports.imports_for(actor), pk=import_id)


@allow(*SETTLEMENT_STAFF)
def match(request: HttpRequest, actor: Actor, import_id: UUID) -> HttpResponse:
    whole = _job(actor, import_id)
    if (listed := whole.findings.get("listed")) is None:
        return redirect(actor.url("import", whole.pk))
    labels = {each["key"]: each["label"] for each in listed}
    initial = {
        f"for_{Subject.of(job).key}": labels.get(job.choices.get("key"))
        for job in imports.of_the_same_file(whole)
    }
    form = bound(request, MatchForm, subjects=subjects_of(actor.tenant), listed=listed, initial=initial)
    return form_page(
        request,
        form,
        lambda _: imports.assign(actor, whole, form.chosen()),
        title=f"Match the series in {whole.upload}",
        intro=f"The file has {len(listed):,} series, such as {listed[0]['label']!r}. Once you accept the "
        "data, "
        "your choices are remembered for the next file with the same layout.",
        submit="Read the matched series",
        back=actor.url("check-hours", whole.month),
    )


@allow(*SETTLEMENT_STAFF, by_utility=True)
def reread(request: HttpRequest, actor: Actor, import_id: UUID) -> HttpResponse:
    job = _job(actor, import_id)
    back = actor.url("import", job.pk) if actor.is_limited else actor.url("check-hours", job.month)
    if "again" in request.POST:
        return button_action(request, lambda: imports.read_again(job), back=back)
    shown = (
        next((each for each in imports.of_the_same_file(job) if each.utility), job)
        if not job.utility
        else job
    )
    return form_page(
        request,
        bound(request, RereadForm, initial=shown.findings.get("answers", shown.choices)),
        lambda answers: imports.read_again(job, answers),
        title=f"Change how {job.subject if job.utility else job.upload} is read",
        intro="These choices replace any answers remembered from earlier files.",
        submit="Read the file again",
        back=back,
    )
