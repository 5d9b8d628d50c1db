"""Uploading an hourly file, and checking what was read."""

from typing import Any
from uuid import UUID

from django import forms
from django.http import Http404, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render

from formats.writing.charts import Line, line_chart
from settlement.invoicing.forms import ImportForm
from settlement.invoicing.hourly import imports
from settlement.invoicing.hourly.comparing import compare
from settlement.invoicing.hourly.review import FileQuestion, files_to_check, is_unread
from settlement.models import Import
from settlement.models.billing import subject_of
from settlement.selectors import utility_names_for
from tenants.access import allow
from tenants.actors import Actor
from tenants.files import uploads
from tenants.models import SETTLEMENT_READERS, SETTLEMENT_STAFF
from tenants.pages.actions import bound, button_action, form_page
from tenants.pages.downloads import svg_image


def _job(actor: Actor, import_id: UUID) -> Import:
    return get_object_or_404(imports.imports_for(actor), pk=import_id)


@allow(*SETTLEMENT_STAFF, by_utility=True)
def upload(request: HttpRequest, actor: Actor, import_id: UUID | None = None) -> HttpResponse:
    earlier = _job(actor, import_id) if import_id else None
    initial = {"month": earlier.month, "months": earlier.months} if earlier else request.GET.dict()
    form = bound(request, ImportForm, tenant=actor.tenant, has_file=bool(earlier), initial=initial)
    if (names := utility_names_for(actor)) is not None:
        if earlier:
            raise Http404
        own = [(key, subject_of(*each)) for key, each in form.subjects.items() if each[0] in names]
        form.fields["subject"] = forms.ChoiceField(label="File contents", choices=own)

    def save(data: dict[str, Any]) -> HttpResponse:
        file = earlier.upload if earlier else imports.store(actor, data["file"])
        if not data["subject"]:
            imports.queue_files(actor, [file], month=data["month"], months=data["months"])
            return redirect(actor.url("check-hours", data["month"]))
        utility, customer_class = form.subjects[data["subject"]]
        job = imports.queue_import(
            actor,
            file,
            utility=utility,
            customer_class=customer_class,
            month=data["month"],
            months=data["months"],
            series=data["series"],
        )
        return redirect(actor.url("import", job.pk))

    return form_page(
        request,
        form,
        save,
        title=f"Read another series from {earlier.upload}" if earlier else "Upload an hourly file",
        intro="You will review how the file was read before any of its data is used.",
        submit="Read the file",
        back=actor.url("invoices"),
    )


@allow(*SETTLEMENT_STAFF, by_utility=True)
def reading(request: HttpRequest, actor: Actor, import_id: UUID) -> HttpResponse:
    job = _job(actor, import_id)
    if not job.utility:
        return redirect(actor.url("check-hours", job.month))
    if request.method == "POST":
        back = actor.url("check-hours", job.month) if request.POST.get("from") else request.path
        return button_action(
            request, lambda: imports.answer_question(job, request.POST.get("answer", "")), back=back
        )
    months = compare(job)
    context = {
        "job": job,
        "months": months,
        "input_warnings": [
            warning for month in months for warning in month.doubts() if job.state == Import.State.READY
        ],
        "replaces": any(month.replaced for month in months),
        "is_being_read": is_unread(job),
        "question": FileQuestion(job),
    }
    return render(request, "settlement/import.html", context)


@allow(*SETTLEMENT_STAFF, by_utility=True)
def chart(request: HttpRequest, actor: Actor, import_id: UUID) -> HttpResponse:
    job = _job(actor, import_id)
    values = [float(figure) for month in job.hourly_months.all() for figure in month.figures]
    line = Line(job.subject, tuple((n / 24, value) for n, value in enumerate(values)))
    return svg_image(
        line_chart(
            (line,), f"Days since the start of {job.month:%B}", "MWh" if job.customer_class else "$/MWh"
        )
    )


# The file may hold other utilities' series too.
@allow(*SETTLEMENT_READERS)
def original(request: HttpRequest, actor: Actor, import_id: UUID) -> HttpResponseBase:
    return uploads.serve(_job(actor, import_id).upload)


@allow(*SETTLEMENT_STAFF, by_utility=True)
def accept(request: HttpRequest, actor: Actor, import_id: UUID) -> HttpResponse:
    job = _job(actor, import_id)
    return button_action(
        request,
        lambda: imports.accept(actor, job),
        back=actor.url("month", job.month),
        done="The hourly data has been accepted.",
    )


@allow(*SETTLEMENT_STAFF, by_utility=True)
def discard(request: HttpRequest, actor: Actor, import_id: UUID) -> HttpResponse:
    job = _job(actor, import_id)

    def act() -> HttpResponse | None:
        imports.discard(actor, job)
        has_more = not actor.is_limited and files_to_check(actor.tenant, job.month)
        return redirect(actor.url("check-hours", job.month)) if has_more else None

    return button_action(
        request, act, back=actor.url("month", job.month), done="The hourly data has been discarded."
    )
