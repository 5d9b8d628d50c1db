"""Standing bids: a schedule that becomes an ordinary bid as each round opens. Only its own bidder sees it."""

from auctions.changes import AuctionChange, changing
from auctions.models import Bidder
from bidding.engine.terms import Offer
from bidding.models import StandingBid
from bidding.simulation.robots import STRATEGY, Steps, Strategy, Style
from bidding.topics import bidder_topic
from tenants import live
from tenants.actors import Actor
from tenants.errors import Refused
from tenants.secrets import spoken_code

Schedule = dict[str, list[Offer]]


def strategy_of(schedule: Schedule) -> Strategy:
    """A robot whose costs are the schedule's prices bids just what the schedule says, made legal."""
    return Strategy(
        Style.STRAIGHTFORWARD, {product: Steps(tuple(steps)) for product, steps in schedule.items()}, 0
    )


def schedule_of(standing: StandingBid | None) -> Schedule:
    strategy = STRATEGY.validate_python(standing.strategy) if standing else None
    costs = strategy.costs if isinstance(strategy, Strategy) else {}
    return {
        product: list(curve.steps) for product, curve in sorted(costs.items()) if isinstance(curve, Steps)
    }


def standing_bid_of(bidder: Bidder) -> StandingBid | None:
    return StandingBid.unscoped.filter(bidder=bidder).first() if bidder.auction.rules.standing_bids else None


def _require_allowed(change: AuctionChange) -> None:
    if not change.auction.rules.standing_bids or change.auction.ended_at:
        raise Refused("This auction takes no standing bids.")


def leave(actor: Actor, bidder: Bidder, schedule: Schedule) -> None:
    with changing(actor, bidder.auction) as change:
        _require_allowed(change)
        values = {
            "strategy": STRATEGY.dump_python(strategy_of(schedule), mode="json"),
            "by": actor.own_person.name,
            "confirmed_at": change.now,
            "confirmation": spoken_code(3),
        }
        StandingBid.unscoped.update_or_create(bidder=bidder, defaults=values)
        # The log is read by the manager, so it says that there is a schedule and no more.
        change.log("standing_bid.left", bidder=bidder.code, confirmation=values["confirmation"])
        live.publish(bidder_topic(bidder.pk))


def withdraw(actor: Actor, bidder: Bidder) -> None:
    with changing(actor, bidder.auction) as change:
        if StandingBid.unscoped.filter(bidder=bidder).delete()[0]:
            change.log("standing_bid.withdrawn", bidder=bidder.code)
            live.publish(bidder_topic(bidder.pk))
