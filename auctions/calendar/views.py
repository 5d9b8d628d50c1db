"""The manager's form for an auction's calendar."""

from typing import Any
from uuid import UUID

from django.forms.models import model_to_dict
from django.http import HttpRequest, HttpResponse

from auctions.calendar import scheduling
from auctions.calendar.forms import CalendarForm
from auctions.models import Calendar
from auctions.models.calendar import DEFICIENCIES, GUARANTIES
from auctions.pages import auction_form
from auctions.products.announced_figures import KINDS
from auctions.selectors import auction_for
from tenants.access import allow
from tenants.actors import Actor
from tenants.models import Role
from tenants.pages.actions import bound
from tenants.program.business_days import BusinessDays


@allow(Role.MANAGER)
def edit_calendar(request: HttpRequest, actor: Actor, auction_id: UUID) -> HttpResponse:
    auction = auction_for(actor, auction_id)
    stored = scheduling.calendar_of(auction)
    saved = None if "propose" in request.GET else stored
    later = [
        name
        for name in scheduling.OPTIONAL_DATES
        if KINDS[name].may_follow(auction) or getattr(stored, name, None)
    ]
    initial: dict[str, Any] = scheduling.propose(auction.date, auction.rules, BusinessDays.of(actor.tenant))
    for name in later:
        if KINDS[name].is_owed(auction) or getattr(stored, name, None):
            initial[name] = initial[scheduling.leaders(auction.rules)[name]]
    if saved:
        initial = model_to_dict(saved, list(Calendar.titles()))
    ruled = [*[GUARANTIES] * (auction.rules.alternate_guaranty == "before-part-1"), DEFICIENCIES]
    initial |= {f"{name}_hour": (stored or Calendar()).hour(name) for name in (*Calendar.titles(), *ruled)}
    form = bound(request, CalendarForm, initial=initial, later=later, ruled=ruled, auction=auction)

    def save(data: dict[str, Any]) -> None:
        hours = {name: data[f"{name}_hour"] for name in (*form.titles, *ruled)}
        scheduling.set_calendar(actor, auction, {name: data[name] for name in form.titles}, hours=hours)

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
