"""One idempotent function, `advance`, moves an auction to where the time says it should be."""

import logging
from collections.abc import Callable
from dataclasses import replace
from datetime import timedelta
from uuid import UUID

from django.db import transaction

from auctions.changes import AuctionChange, changing
from auctions.models import Auction
from auctions.notices import tell_role
from bidding.arrival.presence import Service, service_during
from bidding.arrival.processes import has_lapsed, verdict_on
from bidding.clock import calculating
from bidding.clock.extensions import extend_if_asked
from bidding.engine.bids import has_default_bids
from bidding.models import Round
from bidding.rounds.automatic_bids import place_automatic_bids
from bidding.rounds.state import current_round
from bidding.rounds.windows import deadline_set, save_window, wake_at
from tenants.actors import Actor
from tenants.background import live_events
from tenants.background.lock_waits import is_lock_timeout, skipping_if_locked
from tenants.background.sweeps import each_alone
from tenants.models import Role
from tenants.now import now
from tenants.signing.keys import key_at_hand

logger = logging.getLogger(__name__)
CLOCK = "the clock"
_PRACTICE_PAUSE = timedelta(seconds=1.5)
_LOOK_AGAIN = timedelta(milliseconds=100)
# Enough for a turn among bids. A timer that misses it is set again, for a while; then sweeps take over.
_LOCK_WAIT_SECONDS = 0.1
_TIMERS_PERSIST = timedelta(seconds=30)
# On a slow host, late bids can pass the lock among themselves for good. Only by queueing does a close get it.
_PROMPT, _OVERDUE_LOCK_WAIT_SECONDS = timedelta(seconds=1), 2


# Those that are stuck have been due the longest.


def sweep() -> None:
    due = Round.unscoped.filter(due_at__lte=now()).only("auction").order_by("-due_at")
    each_alone(due, lambda round: _advance(round.auction_id))


def advance(auction_id: UUID) -> None:
    overdue = Round.unscoped.filter(auction=auction_id, due_at__lt=now() - _PROMPT).exists()
    with skipping_if_locked(after_seconds=_OVERDUE_LOCK_WAIT_SECONDS if overdue else _LOCK_WAIT_SECONDS):
        _advance(auction_id)
        return
    at = now()
    if Round.unscoped.filter(auction=auction_id, due_at__range=(at - _TIMERS_PERSIST, at)).exists():
        deadline_set.send(Round, auction_id=auction_id, at=at + 2 * _LOOK_AGAIN)


def _advance(auction_id: UUID) -> None:
    auction = Auction.unscoped.select_related("tenant").filter(pk=auction_id).first()
    if auction is None:
        return
    # Nothing may wait for the storage under the lock, and closing a round signs its fingerprint.
    key_at_hand(auction.tenant)
    # One event for all the steps, since a second would have every page fetch itself again.
    with changing(Actor.system(auction.tenant, CLOCK), auction) as change, live_events.together():
        round = current_round(change.auction)
        if round is not None and change.auction.is_live:
            open_if_due(change, round)
            if _has_run_out(change, round):
                _at_deadline(change, round)
            elif round.stage == Round.Stage.REVIEW and round.due_at and round.due_at <= change.now:
                end_calculating(change, round)


def catch_up(change: AuctionChange, round: Round) -> None:
    """The steps that give bidders time, for a request that got here before the timer did."""
    open_if_due(change, round)
    may_extend = _has_run_out(change, round) and change.auction.rules.extensions_per_bidder
    if may_extend and service_in(change, round) is not Service.BROKEN:
        silent = _attendance(round)[1]
        verdict = verdict_on(round, change.now, anyone_silent=bool(silent))
        if not (verdict.waiting or verdict.doubt):
            extend_if_asked(change, round, silent)


def is_waiting(change: AuctionChange, round: Round) -> bool:
    """Past the deadline: whether a request that came in time may yet be answered."""
    return verdict_on(round, change.now, anyone_silent=False).waiting


def open_if_due(change: AuctionChange, round: Round) -> None:
    if round.stage == Round.Stage.SCHEDULED and round.is_running and change.now >= round.opens_at:
        round.stage, round.watched_from = Round.Stage.OPEN, round.opens_at
        save_window(change, round, "round.opened", by=CLOCK)
        place_automatic_bids(replace(change, actor=Actor.system(change.actor.tenant)), round)
        hurry_practice(change, round)


def hurry_practice(change: AuctionChange, round: Round) -> None:
    """A practice round ends once its bidder has bid, after just long enough to see the confirmation."""
    ends = change.now + _PRACTICE_PAUSE
    if change.auction.is_practice and ends < round.closes_at:
        people = round.standings.filter(due_to_bid=True, bidder__robot=None)
        if not people.exclude(bidder__in=round.bids.values("bidder")).exists():
            round.closes_at = ends
            save_window(change, round, "round.retimed", by=CLOCK)


def service_in(change: AuctionChange, round: Round) -> Service:
    if round.outage_seen or has_lapsed(round, change.now):
        return Service.BROKEN
    return service_during(round.watched_from or round.opens_at, min(change.now, round.closes_at), change.now)


def _has_run_out(change: AuctionChange, round: Round) -> bool:
    return round.stage == Round.Stage.OPEN and round.is_running and change.now >= round.closes_at


def _attendance(round: Round) -> tuple[set[UUID], set[UUID]]:
    """The bidders that are due to bid, and those of them that have not."""
    active = set(round.standings.filter(due_to_bid=True).values_list("bidder", flat=True))
    return active, active - set(round.bids.values_list("bidder", flat=True))


def _at_deadline(change: AuctionChange, round: Round) -> None:
    active, silent = _attendance(round)
    service = service_in(change, round)
    verdict = verdict_on(round, change.now, anyone_silent=bool(silent))
    if verdict.waiting:
        wake_at(round, change.now + _LOOK_AGAIN)
    elif change.auction.is_practice:
        # There is no manager to hold it for.
        end_bidding(change, round)
    elif verdict.doubt or service is Service.BROKEN:
        hold(change, round, Round.Hold.OUTAGE, verdict.doubt)
    elif service is Service.UNPROVEN and silent:
        # The site may have died in the last second. Wait for a beat, or for the gap to become an outage.
        wake_at(round, change.now + _LOOK_AGAIN)
    elif extend_if_asked(change, round, silent):
        pass
    elif change.auction.is_real and has_default_bids(round.board) and 2 * len(silent) > len(active):
        hold(change, round, Round.Hold.SILENCE)
    else:
        end_bidding(change, round)


def hold(change: AuctionChange, round: Round, why: Round.Hold, detail: str = "") -> None:
    round.stage, round.hold = Round.Stage.HELD, why
    details = {"detail": detail} if detail else {}
    save_window(change, round, "round.held", by=CLOCK, cause=why.value, **details)
    _alert_manager(change, f"{why.label} {detail}".strip())


def _alert_manager(change: AuctionChange, text: str) -> None:
    worded = change.auction.worded
    tell_role(change, Role.MANAGER, worded("a round needs your attention"), worded(text), page="console")


def end_bidding(change: AuctionChange, round: Round) -> None:
    """Run the end-of-round procedure. The results go out once any calculating phase and review are over."""
    if not _succeeds(calculating.begin, change, round):
        hold(change, change.auction.rounds.get(pk=round.pk), Round.Hold.FAULT)


def end_calculating(change: AuctionChange, round: Round) -> None:
    if not _succeeds(calculating.end, change, round):
        # Its bidding has ended for good, so it cannot be held and reopened.
        calculating.wait_for_manager(change, change.auction.rounds.get(pk=round.pk))
        _alert_manager(change, Round.Hold.FAULT.label)


def _succeeds(step: Callable[[AuctionChange, Round], None], change: AuctionChange, round: Round) -> bool:
    """A step that fails is undone, though not in `round` itself."""
    try:
        with transaction.atomic():
            step(change, round)
    except Exception as error:
        if is_lock_timeout(error):
            # Nothing is wrong with the round, so the next try may well close it.
            raise
        logger.exception("Round %s of auction %s is held by a fault.", round.number, change.auction.pk)
        change.auction.refresh_from_db(fields=["status", "ended_at"])
        return False
    return True
