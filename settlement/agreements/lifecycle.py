"""Winners' agreements: drawn up, signed, backed by credit, or failed."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import Q

from auctions.changes import AuctionChange, changing
from auctions.models import Auction
from auctions.notices import tell_company
from formats.values.text import count, day, money
from settlement.agreements.allocation import allocate
from settlement.agreements.voiding import why_voided
from settlement.agreements.warnings import cost_warnings, default_day_warnings
from settlement.collateral.holdings import awaits_forfeiture, cancel_costs, charge
from settlement.collateral.steps import approve_movement
from settlement.contingency.offers import readmit
from settlement.models import Agreement, Opening, Position
from settlement.signers import deadline_of
from tenants.actors import Actor
from tenants.duties import require_duty
from tenants.errors import Refused
from tenants.models import CREDIT_STAFF, Role, Upload
from tenants.notices.sending import notify, people_for
from tenants.safeguards.approvals import Covered, approvable
from tenants.safeguards.intents import Intent
from tenants.safeguards.warnings import warn


def _parties(agreement: Agreement) -> dict[str, Any]:
    """For the log."""
    utility = {"utility": agreement.utility.name} if agreement.utility else {}
    return {"company": agreement.company.name, **utility}


def draw_up(change: AuctionChange) -> None:
    allocate(change)


def set_deadlines(auction: Auction) -> None:
    """Set the deadline of each agreement whose signing period had yet to start."""
    Agreement.ever_under(auction=auction).filter(sign_by=None).update(sign_by=deadline_of(auction))


def after_decision(change: AuctionChange) -> None:
    set_deadlines(change.auction)
    allocate(change)


@contextmanager
def _changing(actor: Actor, agreement: Agreement) -> Iterator[AuctionChange]:
    with changing(actor, agreement.auction) as change:
        agreement.refresh_from_db()
        if agreement.failed_at:
            raise Refused("This agreement has ended.")
        if agreement.withdrawn_at and agreement.is_imported:
            raise Refused("This agreement is withdrawn, because it was imported in error.")
        if agreement.withdrawn_at:
            raise Refused("This agreement is withdrawn, because the commission has not accepted its awards.")
        yield change
        agreement.save()


def _tell_staff(
    change: AuctionChange, agreement: Agreement, roles: tuple[Role, ...], subject: str, body: str
) -> None:
    people, link = (
        people_for(change.actor.tenant, roles, agreement.utility),
        change.actor.url("agreement", agreement.pk),
    )
    notify(change, people, f"{change.auction}: {subject}", body, link=link)


def record_signature(actor: Actor, agreement: Agreement, document: Upload) -> None:
    """Store the signed copy, and ask the utility to check the supplier's credit."""
    require_duty(actor, Role.CREDIT, agreement.utility)
    with _changing(actor, agreement) as change:
        if agreement.is_complete:
            raise Refused("This agreement is complete, so its signed copy cannot be replaced.")
        agreement.document, agreement.signed_at = document, change.now
        Position.ever_under(agreement=agreement).update(is_signed=Q(withdrawn_at=None))
        change.log("agreement.signed", **_parties(agreement), sha256=document.sha256)
        body = (
            f"{agreement.company} has signed the "
            f"{change.auction.rules.agreement_name}{agreement.with_whom}. Record whether the supplier "
            "meets the credit terms."
        )
        _tell_staff(change, agreement, (Role.UTILITY, Role.CREDIT), "a signed agreement", body)


def record_credit(actor: Actor, agreement: Agreement) -> None:
    """Record that the supplier meets the credit terms, which completes the agreement."""
    require_duty(actor, Role.CREDIT, agreement.utility)
    with _changing(actor, agreement) as change:
        if not agreement.signed_at or agreement.credit_met_at:
            raise Refused(
                "Credit terms can be recorded only once, and only after the signed agreement has been "
                "uploaded."
            )
        agreement.credit_met_at = change.now
        change.log("agreement.credit_met", **_parties(agreement))
        tell_company(
            change,
            agreement.company,
            "your agreement is complete",
            f"{agreement.utility or 'The utility'} has recorded that you meet its credit terms.",
            page="outcome",
        )


@approvable
def fail(
    actor: Actor, agreement: Agreement, *, reason: str, costs: Decimal, from_day: date | None = None
) -> None:
    """End an agreement: as a default from `from_day` or, with no day, as not completed in time."""
    require_duty(actor, Role.CREDIT, agreement.utility)
    with _changing(actor, agreement) as change:
        today = change.today
        if not change.auction.review.decided_at:
            raise Refused("An agreement cannot be ended before the commission's decision.")
        if from_day is None and (
            agreement.is_complete or not agreement.sign_by or today <= agreement.sign_by
        ):
            raise Refused(
                "An agreement can be ended this way only if it is still incomplete after its deadline."
            )
        if from_day is None and agreement.has_delivered(today):
            raise Refused("The agreement is signed and delivery has begun. Declare a default instead.")
        if from_day is not None and not agreement.positions.filter(last_day__gte=from_day).exists():
            raise Refused("That date is after the end of delivery.", field="from_day")
        warn(change, [*default_day_warnings(agreement, from_day, today), *cost_warnings(agreement, costs)])
        follows = [
            f"{count(each.tranches, 'tranche')} of {each.product} will be open from "
            f"{day(max(each.first_day, from_day or date.min))} to {day(each.last_day)}."
            for each in agreement.positions.filter(last_day__gte=from_day or date.min)
        ]
        cause = Opening.Cause.UNSIGNED if from_day is None else Opening.Cause.DEFAULTED
        agreement.failed_at, agreement.failure = change.now, reason
        end_positions(change, agreement, cause, from_day or date.min)
        change.log(f"agreement.{cause}", **_parties(agreement), from_day=from_day, reason=reason)
        charge(change, agreement, costs, reason)
        approve_movement(
            change, _to_end(change, agreement, follows), Covered.DRAWS if agreement.recovered else None
        )
        body = (
            f"Your agreement{agreement.with_whom} has "
            f"ended{f', effective {day(from_day)}' if from_day else ''}. "
            f"{reason}\n\n{costs_in_words(agreement)}"
        )
        if awaits_forfeiture(agreement, today):
            body += " Your security is held until the utility decides whether it is forfeited."
        tell_company(change, agreement.company, "a notice about your agreement", body, page="outcome")
        _tell_staff(change, agreement, CREDIT_STAFF, "tranches are open again", reason)


def _to_end(change: AuctionChange, agreement: Agreement, opened: list[str]) -> Intent:
    follows = [*opened, costs_in_words(agreement)]
    if awaits_forfeiture(agreement, change.today):
        follows.append("The company's security is held until you decide whether it is forfeited.")
    first_day = [("First day not served", day(agreement.default_from))] if agreement.default_from else []
    return Intent(
        f"End the agreement of {agreement.company}{agreement.with_whom}",
        follows=follows,
        told=[f"{agreement.company} and your colleagues, with the reason."],
        facts=[*first_day, ("Reason", agreement.failure)],
    )


def costs_in_words(agreement: Agreement) -> str:
    if agreement.costs < 0:
        return f"Ending the agreement leaves the utility owing the supplier {money(-agreement.costs)}."
    if not agreement.costs:
        return "No costs have been charged so far."
    return f"Costs: {money(agreement.costs)}, of which {money(agreement.recovered)} was drawn from security."


def end_positions(change: AuctionChange, agreement: Agreement, cause: Opening.Cause, from_day: date) -> None:
    if cause == Opening.Cause.VOIDED:
        agreement.voided_from = from_day
    else:
        agreement.ending, agreement.default_from = cause, None if from_day == date.min else from_day
    agreement.save()
    allocate(change)


def reinstate(change: AuctionChange, agreement: Agreement) -> list[str]:
    """Takes back the utility's ending of an agreement, with its costs. Returns what follows, in words.

    It needs the tenant's lock too.
    """
    agreement.ending, agreement.default_from, agreement.forfeiture_waived_at = "", None, None
    agreement.failure = why_voided(agreement)
    agreement.failed_at = agreement.failed_at if agreement.voided_from else None
    canceled = cancel_costs(change, agreement)
    follows = [*allocate(change), *readmit(change, agreement.company)]
    if agreement.voided_from:
        follows.insert(0, "A sanction still voids the agreement. You can correct it on the Sanctions page.")
    else:
        tranches = sum(position.tranches for position in agreement.positions.all())
        follows.insert(0, f"The agreement is in force again, with {count(tranches, 'tranche')}.")
    return follows + canceled


@approvable
def add_costs(actor: Actor, agreement: Agreement, *, costs: Decimal, reason: str) -> None:
    """Charge additional costs to an ended agreement. A negative amount is a credit."""
    require_duty(actor, Role.CREDIT, agreement.utility)
    with changing(actor, agreement.auction) as change:
        agreement.refresh_from_db()
        if not agreement.failed_at:
            raise Refused("Costs can be charged only after an agreement has ended.")
        warn(change, cost_warnings(agreement, costs))
        recovered = agreement.recovered
        charge(change, agreement, costs, reason)
        approve_movement(
            change,
            Intent(
                f"{'Credit' if costs < 0 else 'Charge'} {money(abs(costs))} to {agreement.company}",
                follows=[costs_in_words(agreement)],
                told=[f"{agreement.company}, with the reason."],
                facts=[("Reason", reason)],
            ),
            Covered.DRAWS if agreement.recovered > recovered else None,
        )
        owed = agreement.owed
        body = (
            f"{money(abs(costs))} {'has been credited' if costs < 0 else 'more has been charged'}: "
            f"{reason}\n\n"
            + (
                f"The utility owes you {money(-owed)}."
                if owed < 0
                else f"After draws on your security, you owe {money(owed)}."
            )
        )
        tell_company(change, agreement.company, "a notice about your agreement", body, page="outcome")
