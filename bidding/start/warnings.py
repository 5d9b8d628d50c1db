"""Warnings about the round schedule and the start."""

from collections.abc import Iterator
from datetime import date, datetime

from django.db.models import Sum

from auctions.calendar.date_warnings import price_notice
from auctions.calendar.scheduling import calendar_of
from auctions.models import Auction
from bidding.models import Plan
from formats.values.text import count, day, duration, moment, plain
from tenants.safeguards.magnitudes import stands_apart
from tenants.safeguards.warnings import InputWarning

_LONGEST_SECONDS = 3600
_LENGTHS = {
    "early_round_seconds": "An early round",
    "early_gap_seconds": "The break after an early round",
    "round_seconds": "A later round",
    "gap_seconds": "The break after a later round",
}
_WORKING_HOURS = range(7, 19)


def is_long(auction: Auction, seconds: float) -> bool:
    rules = auction.rules
    return auction.is_real and seconds > max(
        _LONGEST_SECONDS if rules.has_clock else rules.bid_window_seconds,
        2 * rules.min_round_seconds,
        2 * rules.min_gap_seconds,
    )


def _dwarfs(later: int, early: int) -> bool:
    """Later rounds are usually the shorter, so this is 50 minutes typed for 5."""
    return later >= max(3 * early, _LONGEST_SECONDS // 2)


def plan_warnings(auction: Auction, plan: Plan) -> Iterator[InputWarning]:
    if not auction.is_real:
        return
    link = auction.tenant.url("plan", auction.pk)
    if not auction.has_clock:
        if stands_apart(plan.round_seconds, [usual := auction.rules.bid_window_seconds], 3):
            message = (
                f"The bid window lasts {duration(plan.round_seconds)}; the rulebook has {duration(usual)}."
            )
            yield InputWarning("round-long", message, "round_seconds", link)
        return
    for name, what in _LENGTHS.items():
        if is_long(auction, seconds := getattr(plan, name)) and (plan.early_rounds or "early" not in name):
            yield InputWarning(
                "round-long", f"{what} lasts {duration(seconds)}. Lengths are entered in minutes.", name, link
            )
        elif (early := getattr(plan, f"early_{name}", 0)) and plan.early_rounds and _dwarfs(seconds, early):
            message = f"{what} lasts {duration(seconds)}, but an early one lasts only {duration(early)}."
            yield InputWarning("round-long", message, name, link)
    if plan.review_depends_on_bids and not plan.calculating_seconds:
        message = "With no calculating phase, bidders can tell from the delay which rounds you review."
        yield InputWarning("no-calculating-phase", message, "calculating_seconds", link)
    elif is_long(auction, plan.phase_seconds):
        message = f"The calculating phase lasts {duration(plan.phase_seconds)}. It is entered in minutes."
        yield InputWarning("round-long", message, "calculating_seconds", link)
    if plan.early_rounds > 10:
        yield InputWarning(
            "early-rounds-many", f"The first {plan.early_rounds} rounds count as early.", "early_rounds", link
        )
    if (
        (evening := plan.recess_from)
        and (morning := plan.recess_until)
        and (morning.hour < 6 or evening.hour < 12)
    ):
        hours = " to ".join(f"{at:%I:%M %p}".lstrip("0") for at in (morning, evening))
        yield InputWarning("recess-unlikely", f"Rounds open only from {hours}.", "recess_from", link)
    if plan.cut_ratio and plan.cut_ratio > 5:
        message = (
            f"A tranche target can be reduced until {plain(plan.cut_ratio)} times the target is bid. "
            "Few auctions attract even 5 times their target."
        )
        yield InputWarning("cut-criteria-unlikely", message, "cut_ratio", link)


def missing_criteria(auction: Auction, plan: Plan) -> Iterator[InputWarning]:
    if auction.is_real and auction.has_clock and plan.cut_ratio is None:
        yield InputWarning(
            "cut-criteria-missing",
            "No criteria limit tranche target reductions, so a target can be reduced in any round, "
            "however many tranches are bid.",
            "cut_ratio",
            auction.tenant.url("plan", auction.pk),
        )


def too_little_eligibility(auction: Auction) -> Iterator[InputWarning]:
    total = auction.bidders.aggregate(n=Sum("eligibility"))["n"]
    if auction.is_real and total and total <= (target := auction.total_target):
        yield InputWarning(
            "eligibility-low",
            f"Eligibility totals {count(total, 'tranche')}, which is no more than the total tranche "
            "target of "
            f"{target:,}.",
            link=auction.tenant.url("bidders", auction.pk),
        )


def opening_warnings(auction: Auction, opens_at: datetime | None, today: date) -> Iterator[InputWarning]:
    if not auction.is_real:
        return
    zone = auction.tenant.zone
    on = opens_at.astimezone(zone).date() if opens_at else today
    if on != auction.date:
        yield InputWarning(
            "start-off-date",
            f"{auction.worded('Round 1')} opens on {day(on)}, {count(abs((on - auction.date).days), 'day')} "
            f"{'before' if on < auction.date else 'after'} the auction's date of {day(auction.date)}.",
            "opens_at",
        )
    if opens_at and opens_at.astimezone(zone).hour not in _WORKING_HOURS:
        yield InputWarning(
            "out-of-hours",
            auction.worded(f"Round 1 opens on {moment(opens_at, zone)}, outside working hours."),
            "opens_at",
        )
    yield from price_notice(auction, calendar_of(auction), on)
