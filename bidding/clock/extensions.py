"""Extensions: asked for, or deemed asked by a silent bidder. They run together, once a round."""

from datetime import timedelta
from uuid import UUID

from django.db.models import Count

from auctions.changes import AuctionChange
from auctions.models import Bidder
from bidding.messages import announce
from bidding.models import Extension, Round
from bidding.rounds.windows import save_window
from formats.values.text import clock_time, duration

_PROMPT_TIMER = timedelta(seconds=5)


def extensions_left(bidder: Bidder) -> int:
    allowed = bidder.auction.rules.extensions_per_bidder
    return allowed and allowed - bidder.extensions.count()


def extend_if_asked(change: AuctionChange, round: Round, silent: set[UUID]) -> bool:
    """At the round's scheduled end. Nobody hears earlier, since the moment could show who asked."""
    rules = change.auction.rules
    if not rules.extensions_per_bidder or round.extended:
        return False
    asked = set(round.extensions.values_list("bidder", flat=True))
    deemed = list(
        change.auction.bidders.filter(pk__in=silent - asked)
        .annotate(used=Count("extensions"))
        .filter(used__lt=rules.extensions_per_bidder)
    )
    if not asked and not deemed:
        return False
    Extension.insert_all(Extension(round=round, bidder=bidder) for bidder in deemed)
    if deemed:
        change.log("extension.deemed", by="the clock", round=round.number)
    # If the timer was late, bidders saw a closed round meanwhile; they still get the whole extension.
    start = round.closes_at if change.now - round.closes_at < _PROMPT_TIMER else change.now
    round.closes_at = round.promised_until = start + timedelta(seconds=rules.extension_seconds)
    round.extended = True
    save_window(change, round, "round.extended", by="the clock")
    ends = clock_time(round.closes_at, change.actor.tenant.zone)
    announce(change, f"Round {round.number} is extended by {duration(rules.extension_seconds)}, to {ends}.")
    return True
