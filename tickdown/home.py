"""The auctions on a home page: those in hand, soonest first, and the years behind them."""

from dataclasses import dataclass
from datetime import date

from django.db.models import Count, Sum

from auctions.calendar import calendar_of
from auctions.models import Auction
from auctions.selectors import auctions_for
from tenants.actors import Actor
from tickdown.urgency import days_away


@dataclass(frozen=True, slots=True)
class Coming:
    auction: Auction
    # The next step on its calendar, short of the auction itself.
    step: tuple[str, date] | None

    @property
    def when(self) -> str:
        return days_away(self.auction.date)


def auctions_at_home(actor: Actor) -> tuple[list[Coming], list[Auction]]:
    auctions = (
        auctions_for(actor)
        .exclude(kind=Auction.Kind.PRACTICE)
        .annotate(product_count=Count("products"), tranches=Sum("products__target", default=0))
        .order_by("-date", "-created_at")
    )
    in_hand = sorted((a for a in auctions if not a.ended_at), key=lambda a: (not a.is_live, a.date, a.name))
    return [Coming(a, _next_step(actor, a)) for a in in_hand], [a for a in auctions if a.ended_at]


def _next_step(actor: Actor, auction: Auction) -> tuple[str, date] | None:
    is_told = auction.announced_at or not actor.company
    calendar = calendar_of(auction) if auction.is_preparing and is_told else None
    if calendar is None or (on := calendar.next_date) is None or on == auction.date:
        return None
    return next(event for event in calendar.events() if event[1] == on)
