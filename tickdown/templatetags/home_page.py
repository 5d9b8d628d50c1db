"""The auctions on a home page: live and upcoming ones, soonest first, and past ones."""

from dataclasses import dataclass

from django import template
from django.core.paginator import Page
from django.db.models import Count, QuerySet, Sum
from django.http import HttpRequest
from django.utils import timezone

from auctions.calendar.entries import CalendarEntry, entries_of
from auctions.calendar.scheduling import calendar_of
from auctions.models import Auction
from tenants.actors import Actor
from tenants.pages.paging import page_of
from tickdown.home.urgency import days_away

_PAST_A_PAGE = 12
register = template.Library()


@dataclass(frozen=True, slots=True)
class Coming:
    auction: Auction
    # The next step on its calendar, short of the auction itself.
    step: CalendarEntry | None

    @property
    def when(self) -> str:
        return days_away(self.auction.date)


def _sized(auctions: QuerySet[Auction]) -> QuerySet[Auction]:
    return auctions.annotate(product_count=Count("products"), tranches=Sum("products__target", default=0))


@register.simple_tag
def coming_auctions(actor: Actor, auctions: QuerySet[Auction]) -> list[Coming]:
    in_hand = sorted(_sized(auctions).filter(ended_at=None), key=lambda a: (not a.is_live, a.date, a.name))
    return [Coming(auction, _next_step(actor, auction)) for auction in in_hand]


@register.simple_tag
def past_auctions(auctions: QuerySet[Auction]) -> QuerySet[Auction]:
    return _sized(auctions).exclude(ended_at=None).order_by("-date", "-created_at")


@register.simple_tag
def page_of_past_auctions(request: HttpRequest, actor: Actor, auctions: QuerySet[Auction]) -> Page[Auction]:
    page = page_of(request, past_auctions(auctions), _PAST_A_PAGE)
    Auction.read_days_held(actor.tenant, list(page))
    return page


def _next_step(actor: Actor, auction: Auction) -> CalendarEntry | None:
    is_told = auction.announced_at or not actor.company
    calendar = calendar_of(auction) if auction.is_preparing and is_told else None
    today = timezone.localdate(timezone=actor.tenant.zone)
    entries = entries_of(calendar) if calendar else []
    return next((entry for entry in entries if today <= entry.on < auction.date), None)
