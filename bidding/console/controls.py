"""The manager's controls for a live auction. Each action needs a reason, and is logged and announced."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime, timedelta

from auctions.changes import AuctionChange, RefusedInClockTerms, changing
from auctions.models import Auction
from auctions.notices import tell_bidders
from auctions.publicity import publicise
from bidding.arrival.presence import Service
from bidding.arrival.stamps import Arrival
from bidding.bids.permission import rules_refusals
from bidding.clock import advancing, calculating
from bidding.clock.restores import which_bids_stand
from bidding.console.cancelling import log_cancellation
from bidding.console.intents import to_cancel, to_override
from bidding.console.warnings import reopening_warnings, window_warnings
from bidding.engine.record import decisions_document
from bidding.engine.state import Outcome
from bidding.engine.terms import Decisions
from bidding.messages import announce
from bidding.models import Round
from bidding.rounds.cuts import decision_warnings
from bidding.rounds.results import Tally
from bidding.rounds.schedule import opening_after_pause
from bidding.rounds.shortening import NOTICE, require_notice
from bidding.rounds.state import current_round, plan_of
from bidding.rounds.windows import save_window, wake_at
from bidding.start.starting import FURTHEST_AHEAD
from bidding.topics import bidder_topic
from formats.values.text import count, duration, moment
from tenants.actors import Actor
from tenants.background import live_events
from tenants.errors import Refused
from tenants.safeguards.approvals import approvable, require_approval
from tenants.safeguards.warnings import warn


@contextmanager
def _at_round(actor: Actor, auction: Auction, number: int) -> Iterator[tuple[AuctionChange, Round]]:
    """Naming the round keeps a stale page from acting on a later one."""
    with changing(actor, auction) as change:
        round = current_round(change.auction)
        if round is None or not change.auction.is_live:
            raise Refused("The auction is not live.", code="not-live")
        if round.number != number:
            raise Refused(f"The auction is now in round {round.number}, not {number}.", code="wrong-round")
        advancing.catch_up(change, round)
        yield change, round


def _require(condition: object, message: str) -> None:
    if not condition:
        raise RefusedInClockTerms(message, code="wrong-stage")


def _require_running(change: AuctionChange, round: Round) -> None:
    _require(not round.paused_at, "The auction is paused.")
    _require(round.is_running and change.now < round.closes_at, f"Bidding in round {round.number} has ended.")


def pause(actor: Actor, auction: Auction, *, round: int, minutes: int, reason: str) -> None:
    """The clock stops as of when the request arrived."""
    arrival = Arrival()
    with _at_round(actor, auction, round) as (change, current):
        at = arrival.time(change.now)
        # The round may have opened or resumed while this waited.
        at = max(at, current.watched_from or at)
        _require(
            current.stage != Round.Stage.HELD, f"Round {round} is on hold, so its clock has already stopped."
        )
        _require_running(replace(change, now=at), current)
        if current.stage == Round.Stage.OPEN:
            current.outage_seen = advancing.service_in(change, current) is Service.BROKEN
        current.paused_at, current.resumes_at = at, change.now + timedelta(minutes=minutes)
        save_window(change, current, "auction.paused", reason=reason, expected_minutes=minutes, arrived_at=at)
        announce(change, f"The auction is paused for about {count(minutes, 'minute')}. Reason: {reason}")
    arrival.honour()


def resume(actor: Actor, auction: Auction, *, round: int, reason: str) -> None:
    """The round keeps the time that it had left."""
    with _at_round(actor, auction, round) as (change, current):
        if current.paused_at is None:
            raise Refused("The auction is not paused.", code="wrong-stage")
        if current.stage == Round.Stage.SCHEDULED:
            opens_at = opening_after_pause(plan_of(auction), actor.tenant, current, change.now)
            current.opens_at, current.closes_at = opens_at, opens_at + (current.closes_at - current.opens_at)
        else:
            lost = change.now - current.paused_at
            current.closes_at += lost
            current.promised_until = _earliest_end(change, current) + lost
        current.paused_at, current.resumes_at, current.watched_from = None, None, change.now
        save_window(change, current, "auction.resumed", reason=reason)
        announce(change, f"The auction has resumed. {_times(change, current)} Reason: {reason}")


def _earliest_end(change: AuctionChange, round: Round) -> datetime:
    shortest = round.opens_at + timedelta(seconds=change.auction.rules.min_round_seconds)
    return max(shortest, round.promised_until or shortest)


def retime(
    actor: Actor,
    auction: Auction,
    *,
    round: int,
    reason: str,
    closes_at: datetime | None = None,
    opens_at: datetime | None = None,
) -> None:
    """Move the round's opening or end, within the rulebook's minimum lengths."""
    with _at_round(actor, auction, round) as (change, current):
        _require_running(change, current)
        rules, zone = change.auction.rules, actor.tenant.zone
        length, was = current.closes_at - current.opens_at, (current.opens_at, current.closes_at)
        if closes_at is None and opens_at in (None, current.opens_at.replace(microsecond=0)):
            raise Refused("Enter a new opening time or a new end time.", field="closes_at")
        for field, at in (("opens_at", opens_at), ("closes_at", closes_at)):
            if at and at > change.now + FURTHEST_AHEAD:
                raise Refused("Choose a time in the next 30 days.", field=field)
        if opens_at is not None and opens_at != current.opens_at.replace(microsecond=0):
            _require(current.stage == Round.Stage.SCHEDULED, f"Round {round} has already opened.")
            before = auction.rounds.filter(number=round - 1).values_list("published_at", flat=True).first()
            gap = timedelta(seconds=rules.min_gap_seconds)
            earliest = max(change.now, before + gap) if before else change.now
            if opens_at < earliest:
                raise Refused(
                    f"The earliest time allowed is {moment(_next_second(earliest), zone, seconds=True)}.",
                    field="opens_at",
                )
            current.opens_at = opens_at
        closes_at = closes_at or current.opens_at + length
        earliest = max(change.now, _earliest_end(change, current))
        if earliest < change.now + NOTICE:
            require_notice(change, current.closes_at, closes_at)
        if closes_at < earliest.replace(microsecond=0) or closes_at <= change.now:
            raise Refused(
                f"Bidders must have at least {duration(rules.min_round_seconds)} to bid, plus any "
                "extension in full. The earliest time allowed is "
                f"{moment(_next_second(earliest), zone, seconds=True)}.",
                field="closes_at",
            )
        current.closes_at = max(closes_at, earliest)
        warn(change, window_warnings(change.auction, current, was))
        save_window(change, current, "round.retimed", reason=reason)
        announce(change, f"The schedule has changed. {_times(change, current)} Reason: {reason}")


def reopen(actor: Actor, auction: Auction, *, round: int, seconds: int, reason: str) -> None:
    """Bids already confirmed in the round stand."""
    with _at_round(actor, auction, round) as (change, current):
        _require(current.stage == Round.Stage.HELD, f"Round {round} is not on hold.")
        least = change.auction.rules.min_round_seconds
        if seconds < least:
            raise RefusedInClockTerms(f"Reopen the round for at least {duration(least)}.", field="seconds")
        warn(change, reopening_warnings(change.auction, round, seconds))
        current.stage, current.hold, current.outage_seen = Round.Stage.OPEN, "", False
        current.watched_from, current.closes_at = change.now, change.now + timedelta(seconds=seconds)
        current.promised_until = change.now + timedelta(seconds=least)
        save_window(change, current, "round.reopened", reason=reason)
        standing = which_bids_stand(change.auction)
        announce(change, f"Bidding has reopened. {standing} {_times(change, current)} Reason: {reason}")


def let_close(actor: Actor, auction: Auction, *, round: int, reason: str) -> None:
    """Close a round that is on hold. Bidders that have not bid get the default bid."""
    with _at_round(actor, auction, round) as (change, current):
        _require(current.stage == Round.Stage.HELD, f"Round {round} is not on hold.")
        _require(
            not advancing.is_waiting(change, current),
            "A request that arrived before the deadline may still be in progress. Try again in a few "
            "seconds.",
        )
        if not current.extended:
            # Nobody pays for an extension that never ran.
            current.extensions.all().delete()
        change.log("round.let_close", round=round, reason=reason)
        announce(
            change,
            f"{auction.worded(f'Round {round}')} was on hold and now closes with the bids already "
            f"confirmed. Reason: {reason}",
        )
        advancing.end_bidding(change, current)


def preview(auction: Auction, round: Round, decisions: Decisions) -> tuple[Tally, Outcome]:
    """Calculate what publishing the round with these decisions would do, and save nothing."""
    _require(round.stage == Round.Stage.REVIEW and auction.is_live, f"Round {round.number} is not in review.")
    tally = Tally.of(auction, round)
    for product in sorted(decisions.new_targets.keys() & tally.uncuttable()):
        raise Refused(
            f"{product} has met the criteria set before the auction, so its tranche target can no "
            "longer be reduced.",
            code="bad-target",
            field=product,
        )
    with rules_refusals():
        return tally, tally.outcome(decisions)


@approvable
def release(actor: Actor, auction: Auction, *, round: int, decisions: Decisions, reason: str = "") -> None:
    """Publish a reviewed round, with any override or cut, as soon as any calculating phase is over."""
    with _at_round(actor, auction, round) as (change, current):
        tally, outcome = preview(change.auction, current, decisions)
        if decisions_document(decisions):
            if not reason:
                raise Refused("Enter a reason for changing a price or a tranche target.", field="reason")
            warn(change, decision_warnings(change.auction, tally, outcome, decisions))
            if auction.is_real:
                intent = to_override(change.auction, current, decisions, outcome)
                require_approval(change, intent, reason=reason)
        calculating.accept_review(change, tally, decisions, reason)


@approvable
def cancel(actor: Actor, auction: Auction, *, reason: str) -> None:
    """End the auction with no awards, and notify its bidders and overseers."""
    with changing(actor, auction) as change:
        auction = change.auction
        _require(auction.is_preparing or auction.is_live, "The auction is already over.")
        if auction.is_real:
            require_approval(change, to_cancel(auction), reason=reason)
        auction.status, auction.ended_at = Auction.Status.CANCELLED, change.now
        auction.save(update_fields=["status", "ended_at"])
        if round := current_round(auction):
            wake_at(round, None)
        log_cancellation(change, reason)
        text = f"The auction has been canceled, and no tranches are awarded. Reason: {reason}"
        announce(change, text, to_those_out=True)
        tell_bidders(change, "canceled", text)
        publicise(change, "will not go ahead", "The auction has been canceled.")
        live_events.publish(*map(bidder_topic, auction.bidders.values_list("pk", flat=True)))


def _times(change: AuctionChange, round: Round) -> str:
    zone = change.actor.tenant.zone
    ends = moment(round.closes_at, zone, seconds=True)
    if round.stage == Round.Stage.OPEN:
        return change.auction.worded(f"Round {round.number} ends on {ends}.")
    opens = moment(round.opens_at, zone, seconds=True)
    return change.auction.worded(f"Round {round.number} opens on {opens} and ends on {ends}.")


def _next_second(at: datetime) -> datetime:
    return at.replace(microsecond=0) + timedelta(seconds=1)
