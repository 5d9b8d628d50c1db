"""The plan of rounds, and the start."""

from collections.abc import Iterator
from datetime import date, datetime, timedelta
from typing import Any

from django.db import transaction
from django.forms.models import model_to_dict

from auctions.changes import AuctionChange, changing, preparing
from auctions.limits import fix_limits
from auctions.models import NO_PHRASE, Auction
from auctions.notices import tell_bidders
from auctions.registration import apply_load_cap
from auctions.setup.creating import clone_auction
from auctions.setup.readiness import Check, less_accepted, setup_checks, with_warnings
from bidding.clock.advancing import open_if_due
from bidding.engine.auction import start
from bidding.engine.record import Record, record_document
from bidding.engine.record_shape import MAX_TOTAL_ELIGIBILITY
from bidding.messages import announce
from bidding.models import Plan
from bidding.rounds.fingerprints import send_first_to_regulators
from bidding.rounds.results import lay_round
from bidding.rounds.schedule import slot_from
from bidding.rounds.state import default_plan, plan_of, setup_of
from bidding.start.checking import to_start
from bidding.start.plan_in_words import describe_plan
from bidding.start.warnings import missing_criteria, opening_warnings, plan_warnings, too_little_eligibility
from formats.values.text import duration, moment
from qualification.registration.readiness import qualification_checks
from tenants.actors import Actor
from tenants.changes import changing_tenant
from tenants.errors import Refused
from tenants.safeguards.approvals import approvable, require_approval
from tenants.safeguards.warnings import warn
from tenants.signing.keys import key_at_hand, private_key

CRITERIA = ("cut_ratio", "cut_needs_reservation")
_LENGTHS = ("early_round_seconds", "early_gap_seconds", "round_seconds", "gap_seconds")
FURTHEST_AHEAD = timedelta(days=30)


def start_checks(auction: Auction) -> list[Check]:
    plan = plan_of(auction)
    too_short = _too_short(auction, plan)
    checks = [
        *setup_checks(auction),
        *qualification_checks(auction),
        *_size_check(auction),
        *_key_check(auction),
        *with_warnings("Total eligibility", "bidders", too_little_eligibility(auction)),
        Check(auction.worded("Round schedule"), too_short[1] if too_short else "", "plan"),
        *with_warnings(
            "Round lengths and tranche target reductions"
            if auction.has_clock
            else "Length of the bid window",
            "plan",
            [*plan_warnings(auction, plan), *missing_criteria(auction, plan)],
        ),
    ]
    return less_accepted(auction, checks)


def _key_check(auction: Auction) -> Iterator[Check]:
    if auction.is_real and private_key(auction.tenant) is None:
        problem = (
            "The signing key cannot be read, so receipts would be unsigned. Go to Settings, then Signing key."
        )
        yield Check("Signing key", problem, "auction", blocks=False)


def _size_check(auction: Auction) -> Iterator[Check]:
    """Past this limit the record could not be replayed, and so not verified."""
    total = sum(auction.bidders.values_list("eligibility", flat=True))
    if total > MAX_TOTAL_ELIGIBILITY:
        yield Check(
            "Total eligibility",
            f"Eligibility totals {total:,}; the limit is {MAX_TOTAL_ELIGIBILITY:,}.",
            "bidders",
        )


def change_plan(actor: Actor, auction: Auction, values: dict[str, Any], reason: str = "") -> None:
    """Change the round schedule, starting with the next round that is not yet scheduled."""
    with changing(actor, auction) as change:
        plan = plan_of(change.auction)
        if not change.auction.has_clock and "round_seconds" in values:
            # The bid window is round 1, which may count as an early round.
            values = values | {"early_round_seconds": values["round_seconds"]}
        changed = {name: value for name, value in values.items() if getattr(plan, name) != value}
        if not change.auction.is_preparing and (changed.keys() & CRITERIA or not change.auction.is_live):
            raise Refused(
                "These settings can no longer be changed, because the auction has started or is over.",
                code="frozen",
            )
        shortens = change.auction.is_live and change.auction.is_real and _shortens(plan, changed)
        known, phase_was = list(plan_warnings(change.auction, plan)), plan.phase_seconds
        for name, value in changed.items():
            setattr(plan, name, value)
        if too_short := _too_short(change.auction, plan):
            raise Refused(too_short[1], field=too_short[0])
        warn(change, (warning for warning in plan_warnings(change.auction, plan) if warning not in known))
        plan.save()
        change.log("plan.changed", reason=reason, **{name: str(value) for name, value in changed.items()})
        if shortens:
            change.log("plan.shortened")
        if (
            change.auction.is_live
            and change.auction.has_clock
            and (changed.keys() - {"review", "calculating_seconds"} or plan.phase_seconds != phase_was)
        ):
            announce(
                change, f"The schedule of later rounds has changed. {describe_plan(plan)} Reason: {reason}"
            )


def _shortens(plan: Plan, changed: dict[str, Any]) -> bool:
    """Fewer early rounds, or more, can each put a shorter round in a longer one's place."""
    return "early_rounds" in changed or any(
        name.endswith("_seconds") and value < getattr(plan, name) for name, value in changed.items()
    )


def follow_rules(change: AuctionChange, changed: dict[str, Any], **_: object) -> None:
    """A schedule that was saved earlier takes up a new format, bid window or criterion for target cuts."""
    saved = Plan.under(auction=change.auction)
    if changed.keys() & {"bidding_format", "bid_window_seconds"} and saved.exists():
        fresh = default_plan(change.auction.own_row().get())
        values = model_to_dict(fresh, exclude=["id", "auction", "uncuttable"])
        saved.update(**values)
        change.log("plan.changed", reason="", **{name: str(value) for name, value in values.items()})
    if "cut_ratio" in changed:
        Plan.under(auction=change.auction).update(cut_ratio=changed["cut_ratio"])


@transaction.atomic
def clone_with_plan(
    actor: Actor, original: Auction, *, name: str, date: date, keep_delivery: bool = False
) -> Auction:
    """Clone the auction together with its round schedule and review settings."""
    clone = clone_auction(actor, original, name=name, date=date, keep_delivery=keep_delivery)
    values = model_to_dict(plan_of(original), exclude=["id", "auction", "uncuttable"])
    # The original may be older than the calculating phase.
    values["calculating_seconds"] = values["calculating_seconds"] or plan_of(clone).calculating_seconds
    change_plan(actor, clone, values)
    return clone


@approvable
def start_auction(
    actor: Actor, auction: Auction, *, opens_at: datetime | None = None, phrase: str = ""
) -> None:
    """Freeze the setup and schedule round 1. `phrase` is used only if none has been entered."""
    # Nothing may wait for the storage under the lock, and the start may sign a fingerprint.
    key_at_hand(actor.tenant)
    # Credit caps span the tenant's auctions, so two of them cannot be checked and started at once.
    with changing_tenant(actor), preparing(actor, auction) as change:
        auction = change.auction
        checks = start_checks(auction)
        if problems := [check.problem for check in checks if check.stops_start]:
            raise Refused(" ".join(problems), code="not-ready")
        if opens_at and not change.now <= opens_at <= change.now + FURTHEST_AHEAD:
            raise Refused(
                auction.worded(
                    "Choose a time in the next 30 days, or leave the time blank to open round 1 now."
                ),
                field="opens_at",
            )
        warnings = [warning for check in checks for warning in check.doubts]
        warn(change, [*warnings, *opening_warnings(auction, opens_at, change.today)])
        apply_load_cap(change)
        fix_limits(change)
        auction.phrase = auction.phrase or phrase or NO_PHRASE
        if auction.is_real:
            require_approval(change, to_start(auction, opens_at))
        auction.status, auction.started_at = Auction.Status.LIVE, change.now
        auction.started_mechanism = auction.mechanism
        auction.save(update_fields=["phrase", "status", "started_at", "started_mechanism"])
        plan, setup = plan_of(auction), setup_of(auction)
        plan.save()
        frozen = {
            key: part
            for key, part in record_document(Record(setup, ())).items()
            if key not in ("seed", "rounds")
        }
        change.log(
            "auction.started",
            commitment=auction.commitment,
            phrase=auction.phrase,
            kind=auction.kind,
            plan={name: getattr(plan, name) for name in ("early_rounds", *_LENGTHS, "calculating_seconds")},
            setup=frozen,
            names=dict(auction.bidders.values_list("code", "company__name")),
            **{name: getattr(plan, name) for name in CRITERIA},
        )
        if auction.is_real and not auction.has_clock:
            send_first_to_regulators(change)
        seats = {code: (pk, None) for code, pk in auction.bidders.values_list("code", "pk")}
        round = lay_round(change, start(setup), slot_from(plan, 1, opens_at or change.now), seats)
        open_if_due(change, round)
        tell_bidders(
            change,
            "bidding starts",
            auction.worded(f"Round 1 opens on {moment(round.opens_at, actor.tenant.zone)}."),
        )


def _too_short(auction: Auction, plan: Plan) -> tuple[str, str] | None:
    rules = auction.rules
    for name in _LENGTHS:
        what, least = (
            ("A break", rules.min_gap_seconds) if "gap" in name else ("A round", rules.min_round_seconds)
        )
        if getattr(plan, name) < least:
            return name.removeprefix("early_" * (not rules.has_clock)), auction.worded(
                f"{what} must last at least {duration(least)} under this rulebook."
            )
    return None
