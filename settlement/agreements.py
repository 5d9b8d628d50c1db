"""Winners' agreements: drawn up, signed, backed by credit, or failed."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import Any

from auctions.changes import AuctionChange, changing
from auctions.models import Auction, Product, Utility
from auctions.notices import tell, tell_company, tell_role
from formats.text import day, money
from qualification.selectors import voided_companies
from settlement import openings
from settlement.doubts import cost_doubts, default_day_doubts
from settlement.ledger import charge
from settlement.models import Agreement, Opening, Position
from tenants.actors import Actor
from tenants.business_days import BusinessDays
from tenants.errors import Refused
from tenants.models import BUYERS, Role, Upload
from tenants.notices import people_with
from tenants.slips.warnings import warn


def signing_deadline(auction: Auction, counted_from: datetime | None) -> date | None:
    if counted_from is None:
        return None
    return BusinessDays.of(auction.tenant).add(
        counted_from.astimezone(auction.tenant.zone).date(), auction.rules.signing_days
    )


def deadline_of(auction: Auction) -> date | None:
    return signing_deadline(
        auction, auction.ended_at if auction.rules.signing_from == "the-close" else auction.accepted_at
    )


def signer_for(product: Product) -> Utility | None:
    """None if the utilities sign together."""
    return product.buyer if product.auction.rules.each_utility_pays else None


def _parties(agreement: Agreement) -> dict[str, Any]:
    """For the log."""
    utility = {"utility": agreement.utility.name} if agreement.utility else {}
    return {"company": agreement.company.name, **utility}


def draw_up(change: AuctionChange) -> None:
    auction = change.auction
    awards = list(
        auction.awards.exclude(product__code__in=auction.rejected)
        .exclude(bidder__company__in=voided_companies(auction))
        .select_related("product__buyer", "product__auction", "bidder")
    )
    sign_by = deadline_of(auction)
    parties = {award: (award.bidder.company_id, signer_for(award.product)) for award in awards}
    drawn_up = {
        (company_id, utility): Agreement(
            auction=auction, company_id=company_id, utility=utility, sign_by=sign_by
        )
        for company_id, utility in parties.values()
    }
    Agreement.unscoped.bulk_create(drawn_up.values())
    Position.unscoped.bulk_create(
        Position(
            agreement=drawn_up[parties[award]],
            product=award.product,
            tranches=award.tranches,
            price=award.price,
            first_day=award.product.first_day,
            last_day=award.product.last_day,
        )
        for award in awards
    )


def after_decision(change: AuctionChange) -> None:
    """An agreement whose every product was rejected falls away; the others may now have their deadline."""
    change.auction.agreements.filter(positions=None, failed_at=None).delete()
    change.auction.agreements.filter(sign_by=None).update(sign_by=deadline_of(change.auction))


@contextmanager
def _changing(actor: Actor, agreement: Agreement) -> Iterator[AuctionChange]:
    with changing(actor, agreement.auction) as change:
        agreement.refresh_from_db()
        if agreement.failed_at:
            raise Refused("This agreement has ended.")
        yield change
        agreement.save()


def record_signature(actor: Actor, agreement: Agreement, document: Upload) -> None:
    with _changing(actor, agreement) as change:
        if agreement.is_complete:
            raise Refused("This agreement is complete, and its copy cannot be replaced.")
        agreement.document, agreement.signed_at = document, change.now
        change.log("agreement.signed", **_parties(agreement), sha256=document.sha256)
        body = (
            f"{agreement.company} has signed{agreement.with_whom}. Record whether it meets the credit terms."
        )
        tell_role(change, Role.UTILITY, "a signed agreement", body, page="outcome")


def record_credit(actor: Actor, agreement: Agreement) -> None:
    with _changing(actor, agreement) as change:
        if not agreement.signed_at or agreement.credit_met_at:
            raise Refused("Credit is recorded once, after the signed agreement has been uploaded.")
        agreement.credit_met_at = change.now
        change.log("agreement.credit_met", **_parties(agreement))
        tell_company(
            change,
            agreement.company,
            "your agreement is complete",
            f"{agreement.utility or 'The utility'} has recorded that you meet its credit terms.",
            page="outcome",
        )


def fail(
    actor: Actor, agreement: Agreement, *, reason: str, costs: Decimal, from_day: date | None = None
) -> None:
    """A default, from `from_day`; or, with none, an agreement that was not completed in time."""
    with _changing(actor, agreement) as change:
        today = change.today
        if not change.auction.review.decided_at:
            raise Refused("Wait for the commission's decision.")
        if from_day is None and (
            agreement.is_complete or not agreement.sign_by or today <= agreement.sign_by
        ):
            raise Refused("This is only for an agreement that is incomplete after its deadline.")
        if from_day is None and agreement.has_delivered(today):
            raise Refused("It is signed and delivery has begun. Declare a default, with its date.")
        if from_day is not None and not agreement.positions.filter(last_day__gte=from_day).exists():
            raise Refused("Delivery has ended by then.", field="from_day")
        warn(change, [*default_day_doubts(agreement, from_day, today), *cost_doubts(agreement, costs)])
        agreement.failed_at, agreement.failure = change.now, reason
        cause = Opening.Cause.UNSIGNED if from_day is None else Opening.Cause.DEFAULTED
        end_positions(change, agreement, cause, from_day or date.min)
        change.log(f"agreement.{cause}", **_parties(agreement), from_day=from_day, reason=reason)
        charge(change, agreement, costs, reason)
        body = (
            f"Your agreement{agreement.with_whom} has ended{f' from {day(from_day)}' if from_day else ''}. "
            f"{reason}\n\nCosts: "
            f"{money(costs)}, of which {money(agreement.recovered)} was drawn from your security."
        )
        tell_company(change, agreement.company, "a notice about your agreement", body, page="outcome")
        tell(
            change,
            people_with(actor.tenant, *BUYERS),
            "tranches are open again",
            reason,
            page="outcome",
        )


def end_positions(change: AuctionChange, agreement: Agreement, cause: Opening.Cause, from_day: date) -> None:
    for position in agreement.positions.filter(last_day__gte=from_day).select_related("product"):
        first_day = max(position.first_day, from_day)
        openings.open_failed(change, position, cause, first_day)
        if first_day == position.first_day:
            position.delete()
        else:
            position.last_day = first_day - timedelta(days=1)
            position.save()


def add_costs(actor: Actor, agreement: Agreement, *, costs: Decimal, reason: str) -> None:
    with changing(actor, agreement.auction) as change:
        agreement.refresh_from_db()
        if not agreement.failed_at:
            raise Refused("Costs are charged only after a default.")
        warn(change, cost_doubts(agreement, costs))
        charge(change, agreement, costs, reason)
        agreement.save()
        body = (
            f"{money(costs)} more is charged: {reason}\n\nAfter your security, "
            f"{money(agreement.owed)} is owed."
        )
        tell_company(change, agreement.company, "a notice about your agreement", body, page="outcome")
