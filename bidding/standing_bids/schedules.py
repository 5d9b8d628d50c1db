"""Standing bids: a schedule that becomes an ordinary bid as each round opens. Only its own bidder sees it."""

from auctions.changes import changing
from auctions.models import Bidder
from bidding.bids.permission import caught_up_standing
from bidding.engine.terms import SealedOffer
from bidding.models import StandingBid
from bidding.rounds.trading_limits import trading_limits_of
from bidding.topics import bidder_topic
from qualification.selectors import bar_on
from tenants.actors import Actor
from tenants.background import live_events
from tenants.errors import Refused
from tenants.secrets import spoken_code

Schedule = dict[str, list[SealedOffer]]


def schedule_of(bidder: Bidder) -> Schedule:
    left = standing_bid_of(bidder)
    return left.schedule(bidder.auction.products.all()) if left else {}


def standing_bid_of(bidder: Bidder) -> StandingBid | None:
    return StandingBid.under(bidder=bidder).first() if bidder.auction.rules.standing_bids else None


def check_limits(bidder: Bidder, schedule: Schedule) -> None:
    """Products can stand in for each other, so their total MW is limited as each round's bid is placed."""
    limits = trading_limits_of(bidder.auction, [bidder.company_id])[bidder.company_id]
    for product, steps in schedule.items():
        for step in steps:
            for refusal in limits.below_lowest(product, step.price, "A step's price"):
                raise refusal
            for refusal in limits.size_breaches({product: step.tranches}, {}):
                raise Refused(f"{product}: {refusal.message}", code=refusal.code, field=product)


def leave(actor: Actor, bidder: Bidder, schedule: Schedule) -> None:
    """Save or replace the bidder's standing bid. It applies from the next round to open."""
    with changing(actor, bidder.auction) as change:
        if not change.auction.rules.standing_bids or change.auction.ended_at:
            raise Refused("This auction is not accepting standing bids.")
        # A round that is due to be open gets the old schedule's bid, however late its timer.
        standing = caught_up_standing(change, bidder)
        if standing and not standing.position.can_win:
            raise Refused("You are out of this auction.")
        if bar_on(change.auction, bidder.company):
            raise Refused("A sanction bars your company from bidding in this auction.", code="barred")
        check_limits(bidder, schedule)
        values = {
            "steps": {
                str(product.pk): [[step.tranches, str(step.price)] for step in schedule.get(product.code, ())]
                for product in change.auction.products.all()
            },
            "by": actor.own_person.name,
            "confirmed_at": change.now,
            "confirmation": spoken_code(3),
        }
        StandingBid.under(bidder=bidder).update_or_create(bidder=bidder, defaults=values)
        # The log is read by the manager, so it says that there is a schedule and no more.
        change.log("standing_bid.left", bidder=bidder.code, confirmation=values["confirmation"])
        live_events.publish(bidder_topic(bidder.pk))


def withdraw(actor: Actor, bidder: Bidder) -> None:
    with changing(actor, bidder.auction) as change:
        caught_up_standing(change, bidder)
        if StandingBid.under(bidder=bidder).delete()[0]:
            change.log("standing_bid.withdrawn", bidder=bidder.code)
            live_events.publish(bidder_topic(bidder.pk))
