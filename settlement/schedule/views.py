"""The schedule's pages: its list, its forms, the import, and creating an auction."""

from typing import Any
from uuid import UUID

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone

from auctions.product_sheets.carrying import pack, unpack
from auctions.rulebooks.library import rulebook_of
from auctions.setup.forms import NewAuctionForm
from formats.errors import Unreadable
from formats.reading.records import open_sheet
from formats.values.text import count
from settlement.models import PlannedAuction, ScheduleEntry, SchedulePublication
from settlement.schedule import entries, sheets
from settlement.schedule.creating import auction_name, create_from_plan, usual_rulebook
from settlement.schedule.forms import EntryForm, PlanForm, ScheduleQuestions, UploadForm
from settlement.schedule.preview import preview
from settlement.schedule.selectors import entries_of, is_published, products_for, waiting_in
from tenants.access import allow
from tenants.actors import Actor
from tenants.models import BUYERS, OVERSEERS, Role
from tenants.pages.actions import bound, button_action, form_page, show_refusal
from tenants.pages.checking import checking_page
from tenants.pages.downloads import sheet_download

_IMPORT = "Import the schedule"


@allow(*OVERSEERS)
def index(request: HttpRequest, actor: Actor) -> HttpResponse:
    today, show_all = timezone.localdate(), "all" in request.GET
    stored = entries_of(actor.tenant)
    plans: dict[PlannedAuction, dict[str, Any]] = {}
    shown = stored if show_all else stored.filter(last_day__gte=today)
    for entry, product in products_for(actor.tenant, shown).items():
        group = plans.setdefault(entry.plan, {"plan": entry.plan, "rows": [], "is_waiting": False})
        group["rows"].append((entry, entries.period(entry.first_day, entry.last_day), product))
        group["is_waiting"] |= product is None
    context = {
        "plans": plans.values(),
        "has_ended": not show_all and stored.filter(last_day__lt=today).exists(),
        "is_published": is_published(actor.tenant),
        "corrected": SchedulePublication.of(actor.tenant).first(),
        "buyer": actor.has(*BUYERS),
    }
    return render(request, "settlement/schedule/index.html", context)


def _entry(actor: Actor, entry_id: UUID) -> ScheduleEntry:
    return get_object_or_404(entries_of(actor.tenant), pk=entry_id)


def _plan(actor: Actor, plan_id: UUID) -> PlannedAuction:
    return get_object_or_404(actor.tenant.planned_auctions, pk=plan_id)


@allow(*BUYERS)
def add(request: HttpRequest, actor: Actor, plan_id: UUID | None = None) -> HttpResponse:
    plan = _plan(actor, plan_id) if plan_id else None
    initial = {"when": plan.when, "name": plan.name} if plan else {}
    return form_page(
        request,
        bound(request, EntryForm, tenant=actor.tenant, initial=initial),
        lambda data: entries.add_entry(actor, data),
        title="Add a procurement to the schedule",
        intro="Entries with the same auction date and name form one auction.",
        submit="Add to the schedule",
        back=actor.url("auction-schedule"),
        done="The entry was added to the schedule.",
    )


@allow(*BUYERS)
def edit(request: HttpRequest, actor: Actor, entry_id: UUID) -> HttpResponse:
    entry = _entry(actor, entry_id)
    initial = entries.values_of(entry) | {"when": entry.plan.when}
    return form_page(
        request,
        bound(request, EntryForm, tenant=actor.tenant, initial=initial),
        lambda data: entries.correct_entry(actor, entry, data),
        title="Correct an entry of the schedule",
        submit="Review the correction",
        back=actor.url("auction-schedule"),
        done="The entry was corrected.",
    )


@allow(*BUYERS)
def remove(request: HttpRequest, actor: Actor, entry_id: UUID) -> HttpResponse:
    entry = _entry(actor, entry_id)
    return form_page(
        request,
        bound(request, forms.Form),
        lambda _: entries.remove_entry(actor, entry),
        title="Remove an entry from the schedule",
        intro=f"{entries.subject(entry)}, {entries.quantity(entry)}.",
        submit="Review the removal",
        back=actor.url("auction-schedule"),
        done="The entry was removed.",
    )


@allow(*BUYERS)
def move(request: HttpRequest, actor: Actor, plan_id: UUID) -> HttpResponse:
    plan = _plan(actor, plan_id)
    return form_page(
        request,
        bound(request, PlanForm, initial={"when": plan.when, "name": plan.name}),
        lambda data: entries.move_plan(actor, plan, **data),
        title="Change a planned auction's date or name",
        intro="Delivery periods do not move.",
        submit="Review the change",
        back=actor.url("auction-schedule"),
        done="The planned auction was changed.",
    )


@allow(Role.MANAGER)
def create(request: HttpRequest, actor: Actor, plan_id: UUID) -> HttpResponse:
    """The button posts no fields. The form appears only if the plan and the last auction leave one open."""
    plan, usual = _plan(actor, plan_id), usual_rulebook(actor.tenant)
    known = {"name": auction_name(plan), "date": plan.on if plan.has_day else None}
    if request.method == "POST" and "name" not in request.POST:
        if not (usual and plan.has_day) or plan.has_passed(timezone.localdate()):
            return redirect(request.path)
        form = NewAuctionForm(known | {"rulebook": usual.key}, tenant=actor.tenant)
    else:
        form = bound(request, NewAuctionForm, tenant=actor.tenant)
        form.initial = {"name": known["name"]} | ({} if plan.has_passed(timezone.localdate()) else known)

    def save(data: dict[str, Any]) -> HttpResponse:
        book = rulebook_of(actor.tenant, data["rulebook"])
        auction = create_from_plan(actor, plan, name=data["name"], date=data["date"], rulebook=book)
        messages.success(
            request, f"The auction was created from the schedule, under the rulebook {book.name}."
        )
        return redirect(actor.url("auction", auction.pk))

    return form_page(
        request,
        form,
        save,
        title="Create the auction",
        intro=f"The schedule plans this auction for {plan.when}, with "
        f"{count(len(waiting_in(plan)), 'product')}.",
        submit="Create auction",
        back=actor.url("supply"),
    )


@allow(*BUYERS)
def upload(request: HttpRequest, actor: Actor) -> HttpResponse:
    if unpack(request.POST.get("sheet", "")):
        return _review(request, actor, request.POST.dict())

    # The preview is not run as a form's step, which would stop to confirm each correction by itself.
    form = bound(request, UploadForm)
    if form.is_valid():
        try:
            sheet = pack(open_sheet(form.cleaned_data["file"].read(), sheets.COLUMNS, any_headings=True))
        except Unreadable as fault:
            show_refusal(form, fault)
        else:
            return _review(request, actor, {"sheet": sheet, "replace": form.cleaned_data["replace"]})
    page = {"title": _IMPORT, "submit": "Preview the import", "back": actor.url("auction-schedule")}
    status = 400 if form.errors else 200
    return render(request, "settlement/schedule/upload.html", page | {"form": form}, status=status)


def _review(request: HttpRequest, actor: Actor, answers: dict[str, Any]) -> HttpResponse:
    sheet = unpack(answers["sheet"])
    assert sheet
    form = ScheduleQuestions(answers, sheet=sheet, tenant=actor.tenant)
    return checking_page(
        request,
        actor,
        lambda _: preview(actor.tenant, form),
        lambda data: entries.import_entries(
            actor, list(form.rows.values()), replace=data["replace"], reason="A newer sheet was imported."
        ),
        form=form,
        title=_IMPORT,
        submit=_IMPORT,
        back=actor.url("supply"),
        done="The schedule was imported.",
        template="auctions/sheet_questions.html",
    )


@allow(*OVERSEERS)
def download(request: HttpRequest, actor: Actor, extension: str) -> HttpResponse:
    sheet = sheets.schedule_sheet(map(entries.values_of, entries_of(actor.tenant)))
    return sheet_download(sheet, "schedule", extension)


@allow(*BUYERS)
def example(request: HttpRequest, actor: Actor, extension: str) -> HttpResponse:
    return sheet_download(
        sheets.example_sheet(actor.tenant, timezone.localdate()), "example schedule", extension
    )


@allow(*BUYERS)
def publish(request: HttpRequest, actor: Actor, *, published: bool) -> HttpResponse:
    return button_action(
        request,
        lambda: entries.set_published(actor, published=published),
        back=actor.url("auction-schedule"),
        done=f"The ladder is {'now' if published else 'no longer'} on the Information Website.",
    )
