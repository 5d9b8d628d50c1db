"""The calendar, the announcement, sheets of products and target cuts."""

from typing import Any
from uuid import UUID

from django.forms.models import model_to_dict
from django.http import HttpRequest, HttpResponse

from auctions import announcing, calendar, checking, product_sheets
from auctions.figures.kinds import KINDS
from auctions.forms import CalendarForm, LowerTargetsForm
from auctions.models import Calendar
from auctions.models.calendar import DEFICIENCIES, GUARANTIES
from auctions.pages import auction_check, auction_form, by_product
from auctions.selectors import auction_for
from auctions.sheet_import.example import example_sheet
from auctions.sheet_import.page import import_page
from tenants.access import allow
from tenants.actors import Actor
from tenants.business_days import BusinessDays
from tenants.models import Role
from tenants.pages import bound, sheet_download


@allow(Role.MANAGER)
def edit_calendar(request: HttpRequest, actor: Actor, auction_id: UUID) -> HttpResponse:
    auction = auction_for(actor, auction_id)
    stored = calendar.calendar_of(auction)
    saved = None if "propose" in request.GET else stored
    later = [
        name
        for name in calendar.OPTIONAL_DATES
        if KINDS[name].may_follow(auction) or getattr(stored, name, None)
    ]
    initial: dict[str, Any] = calendar.propose(auction.date, auction.rules, BusinessDays.of(actor.tenant))
    for name in later:
        if KINDS[name].is_owed(auction) or getattr(stored, name, None):
            initial[name] = initial[calendar.leaders(auction.rules)[name]]
    if saved:
        initial = model_to_dict(saved, list(Calendar.titles()))
    ruled = [*[GUARANTIES] * (auction.rules.alternate_guaranty == "before-part-1"), DEFICIENCIES]
    initial |= {f"{name}_hour": (stored or Calendar()).hour(name) for name in (*Calendar.titles(), *ruled)}
    form = bound(request, CalendarForm, initial=initial, later=later, ruled=ruled)

    def save(data: dict[str, Any]) -> None:
        hours = {name: data[f"{name}_hour"] for name in (*form.titles, *ruled)}
        calendar.set_calendar(actor, auction, {name: data[name] for name in form.titles}, hours=hours)

    return auction_form(
        request,
        auction,
        form,
        save,
        title="Calendar",
        submit="Save calendar",
        done="Calendar saved.",
        template="auctions/calendar_form.html",
        saved=saved,
    )


@allow(Role.MANAGER)
def announce(request: HttpRequest, actor: Actor, auction_id: UUID) -> HttpResponse:
    auction = auction_for(actor, auction_id)
    return auction_check(
        request,
        actor,
        auction,
        lambda current, _: checking.announcement(current),
        lambda _: announcing.announce_auction(actor, auction),
        title="Announce the auction",
        submit="Announce",
        done="The auction is announced.",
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
    return sheet_download(product_sheets.product_sheet(auction), f"{auction} products", extension)


@allow(Role.MANAGER)
def lower_targets(request: HttpRequest, actor: Actor, auction_id: UUID) -> HttpResponse:
    auction = auction_for(actor, auction_id)
    return auction_form(
        request,
        auction,
        bound(request, LowerTargetsForm, auction=auction),
        lambda data: announcing.lower_targets(
            actor,
            auction,
            by_product(data, "target"),
            data["reason"],
            not_needed=data.get("not_needed", False),
        ),
        title="Lower targets before the auction",
        intro="The new targets are announced, without the reason. Eligibility above the new load cap "
        "is lowered to it.",
        submit="Lower targets",
        done="Targets lowered.",
    )
