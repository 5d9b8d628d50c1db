"""Uploading, reviewing and publishing data, for the manager and the utility."""

from typing import Any
from uuid import UUID

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone

from auctions.models import CustomerClass
from formats.errors import Busy
from infosite.data_room import drafts, publishing
from infosite.data_room.figures import differences_from, overview_of, published_figures, summary_of
from infosite.data_room.forms import DataSetForm, PublishForm, SeriesForm, SettledLoadForm, UploadForm
from infosite.data_room.models import DataSet, Revision
from infosite.data_room.monthly_sheets import example_sheet
from infosite.data_room.selectors import data_sets_for, drafts_of, stale_sets
from infosite.data_room.settled_load import publish_settled_load, unpublished_load
from infosite.data_room.views import chart_image, overview_context
from settlement.invoicing.hourly.forms import IN_WORDS, QUESTIONS
from settlement.invoicing.hourly.imports import store
from tenants.access import allow
from tenants.actors import Actor
from tenants.errors import Refused
from tenants.models import SETTLEMENT_STAFF
from tenants.pages.actions import bound, button_action, form_page
from tenants.pages.downloads import sheet_download


def _draft(actor: Actor, revision_id: UUID) -> Revision:
    return get_object_or_404(drafts_of(actor.tenant), pk=revision_id)


@allow(*SETTLEMENT_STAFF)
def editor(request: HttpRequest, actor: Actor) -> HttpResponse:
    context = {
        "sets": data_sets_for(actor.tenant, actor).defer("overview"),
        "stale": stale_sets(actor.tenant, timezone.localdate()),
        "drafts": drafts_of(actor.tenant).defer("figures"),
        "settled": unpublished_load(actor.tenant),
    }
    return render(request, "infosite/data_room/editor.html", context)


@allow(*SETTLEMENT_STAFF)
def upload(
    request: HttpRequest, actor: Actor, data_set_id: UUID | None = None, revision_id: UUID | None = None
) -> HttpResponse:
    """With a revision, its file is read again, for another class."""
    tenant, earlier, start = actor.tenant, None, dict[str, Any]()
    if revision_id:
        earlier = get_object_or_404(Revision.of(tenant).exclude(upload=None).defer("figures"), pk=revision_id)
        start = {"kind": earlier.data_set.kind}
    elif data_set_id:
        data_set = get_object_or_404(tenant.data_sets, pk=data_set_id)
        classes = CustomerClass.of(tenant).filter(
            utility__name=data_set.utility, name=data_set.customer_class
        )
        start = {"kind": data_set.kind, "customer_class": classes.values_list("pk", flat=True).first()}
    form = bound(request, UploadForm, tenant=tenant, has_file=bool(earlier), initial=start)

    def save(data: dict[str, Any]) -> HttpResponse:
        file = earlier.upload if earlier and earlier.upload else store(actor, data["file"])
        try:
            draft = drafts.start_draft(actor, file, form.classes[data["customer_class"]], data["kind"])
        except Busy as busy:
            raise Refused(str(busy)) from busy
        needs_choosing = draft.data_set.is_hourly and not draft.findings["chosen"]
        return redirect(actor.url("data-series" if needs_choosing else "data-draft", draft.pk))

    return form_page(
        request,
        form,
        save,
        title=f"Read {earlier.upload} for another class" if earlier else "Upload data",
        intro="One file can hold up to ten years. You review what was read before anything is published.",
        submit="Read the file",
        back=actor.url("data-editor"),
        template="infosite/data_room/upload.html",
        repeatable=True,
        lock=None,
    )


@allow(*SETTLEMENT_STAFF)
def example(request: HttpRequest, actor: Actor, extension: str) -> HttpResponse:
    first = CustomerClass.of(actor.tenant).first()
    names = (first.utility.name, first.name) if first else ("Example Power", "Residential")
    return sheet_download(
        example_sheet(*names, timezone.localdate()), "monthly statistics example", extension
    )


@allow(*SETTLEMENT_STAFF)
def series(request: HttpRequest, actor: Actor, revision_id: UUID) -> HttpResponse:
    draft = get_object_or_404(drafts_of(actor.tenant), pk=revision_id, data_set__kind=DataSet.Kind.HOURLY)
    form = bound(request, SeriesForm, labels=[each["label"] for each in draft.findings["listed"]])
    for field, name in form.series.items():
        form.fields[field].initial = draft.findings["chosen"].get(name)
    return form_page(
        request,
        form,
        lambda _: drafts.choose_series(draft, form.chosen(), form.answers()),
        title=f"Choose the series for {draft.data_set.utility}, {draft.data_set.customer_class}",
        intro=f"Choose the series of {draft.upload} that holds each kind of load.",
        submit="Read the file",
        back=actor.url("data-draft", draft.pk),
        repeatable=True,
        lock=None,
    )


@allow(*SETTLEMENT_STAFF)
def answer(request: HttpRequest, actor: Actor, revision_id: UUID) -> HttpResponse:
    draft = _draft(actor, revision_id)
    return button_action(
        request,
        lambda: drafts.answer_question(draft, request.POST.get("answer", "")),
        back=actor.url("data-draft", draft.pk),
    )


@allow(*SETTLEMENT_STAFF)
def review(request: HttpRequest, actor: Actor, revision_id: UUID) -> HttpResponse:
    draft = _draft(actor, revision_id)
    data_set, figures = draft.data_set, draft.figures_in_order
    context = overview_context(data_set, overview_of(data_set, figures))
    if question := draft.findings.get("question"):
        words = IN_WORDS if question["choice"] == "clock" else {}
        context["asked"] = QUESTIONS.get(question["choice"], "Your answer")
        context["options"] = [(option, words.get(option, option)) for option in question["options"]]

    def publish(data: dict[str, Any]) -> HttpResponse:
        publishing.publish_draft(actor, draft, **data)
        return redirect(actor.url("data-set", data_set.pk))

    return form_page(
        request,
        bound(request, PublishForm, is_new=data_set.through is None, seen=publishing.reading_of(draft)),
        publish,
        title=f"Review {data_set}",
        submit="Publish this data",
        back=actor.url("data-editor"),
        done="The data is published.",
        template="infosite/data_room/draft.html",
        draft=draft,
        summary=summary_of(data_set, differences_from(published_figures(data_set), figures)),
        **context,
    )


@allow(*SETTLEMENT_STAFF)
def draft_chart(request: HttpRequest, actor: Actor, revision_id: UUID, number: int) -> HttpResponse:
    draft = _draft(actor, revision_id)
    return chart_image(draft.data_set, overview_of(draft.data_set, draft.figures_in_order), number)


@allow(*SETTLEMENT_STAFF)
def discard(request: HttpRequest, actor: Actor, revision_id: UUID) -> HttpResponse:
    draft = _draft(actor, revision_id)
    return button_action(
        request,
        lambda: drafts.discard_draft(actor, draft),
        back=actor.url("data-editor"),
        done="The file was discarded.",
    )


@allow(*SETTLEMENT_STAFF)
def withdraw(request: HttpRequest, actor: Actor, revision_id: UUID) -> HttpResponse:
    revision = get_object_or_404(Revision.of(actor.tenant).exclude(number=None), pk=revision_id)
    return form_page(
        request,
        bound(request, forms.Form),
        lambda _: publishing.withdraw_revision(actor, revision),
        title=f"Withdraw revision {revision.number}",
        intro=f"{revision.data_set}. {revision.summary}\n\nWithdraw a file that should not have been "
        "published. To correct some of its figures, upload a corrected file instead.",
        submit="Review the withdrawal",
        back=actor.url("data-set", revision.data_set_id),
        done="The revision was withdrawn.",
    )


@allow(*SETTLEMENT_STAFF)
def edit(request: HttpRequest, actor: Actor, data_set_id: UUID) -> HttpResponse:
    data_set = get_object_or_404(actor.tenant.data_sets, pk=data_set_id)
    stored = {name: getattr(data_set, name) for name in DataSetForm.base_fields}
    stored["loss_factors"] = "\n".join(f"{name}: {factor}" for name, factor in data_set.loss_factors)
    return form_page(
        request,
        bound(request, DataSetForm, initial=stored),
        lambda data: publishing.change_data_set(actor, data_set, data),
        title=f"Edit {data_set}",
        submit="Save changes",
        back=actor.url("data-set", data_set.pk) if data_set.revised_at else actor.url("data-editor"),
        done="Your changes were saved.",
    )


@allow(*SETTLEMENT_STAFF)
def settled(request: HttpRequest, actor: Actor) -> HttpResponse:
    if not (loads := unpublished_load(actor.tenant)):
        messages.info(request, "No load accepted for settlement is waiting to be published.")
        return redirect(actor.url("data-editor"))
    return form_page(
        request,
        bound(request, SettledLoadForm, loads=loads),
        lambda data: publish_settled_load(actor, data["loads"], audience=data.get("audience", "")),
        title="Publish load accepted for settlement",
        intro="Only each class's hourly load is published, with no prices and nothing about its suppliers.",
        submit="Publish the selected load",
        back=actor.url("data-editor"),
        done="The load is published.",
    )
