"""The security ledger: what is held, due for release, returned or drawn."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import QuerySet, TextChoices

from auctions.changes import AuctionChange, changing
from auctions.models import Auction
from auctions.notices import tell_company
from formats.values.text import day, money
from qualification.credit.caps import hold_until
from qualification.models import Instrument, Movement, Sanction
from qualification.security.deposits import MONEY_KINDS, record_instrument
from qualification.security.movements import save_movement
from settlement.collateral.warnings import delivery_security_warnings
from settlement.models import Agreement, Opening, Position
from tenants.actors import Actor
from tenants.errors import Refused
from tenants.models import Company, Role
from tenants.safeguards.warnings import warn


class Custody(TextChoices):
    HELD = "held", "Held"
    DUE = "due", "Due for release"
    RETURNED = "returned", "Returned"
    DRAWN = "drawn", "Drawn"
    EXPIRED = "expired", "Expired"


@dataclass(frozen=True, slots=True)
class HeldSecurity:
    instrument: Instrument
    state: str
    why: str = ""
    # Logic reads this. `state` is its label, which is only for display.
    custody: Custody | None = None

    @property
    def is_due(self) -> bool:
        return self.custody is Custody.DUE


def instruments_for(actor: Actor) -> QuerySet[Instrument]:
    """The security that this person may see. Pre-bid security would show the utility indicative offers."""
    held = (
        Instrument.of(actor.tenant).filter(kind__in=MONEY_KINDS).select_related("company", "auction__tenant")
    )
    if actor.company:
        return held.filter(company=actor.company)
    return held if actor.has(Role.MANAGER) else held.filter(for_delivery=True)


def entry_for(instrument: Instrument, today: date) -> HeldSecurity:
    """An instrument's line in the ledger: its status today, and the reason."""
    if instrument.returned_at:
        return _entry(
            instrument,
            Custody.RETURNED,
            f"On {day(instrument.returned_at.astimezone(instrument.auction.tenant.zone))}",
        )
    if instrument.balance == 0:
        return _entry(instrument, Custody.DRAWN, "Forfeited" if is_forfeited(instrument) else "")
    why = _why_held(instrument, today)
    if why and instrument.has_expired(today):
        return _entry(
            instrument,
            Custody.EXPIRED,
            f"It can no longer be drawn. Security is required {why[0].lower()}{why[1:]}",
        )
    if why:
        return _entry(instrument, Custody.HELD, why)
    ended = instrument.company.agreements.filter(failed_at__isnull=False)
    owed = sum(max(agreement.owed, Decimal(0)) for agreement in ended)
    return _entry(
        instrument, Custody.DUE, f"The company still owes {money(owed)} after a default" if owed else ""
    )


def _entry(instrument: Instrument, custody: Custody, why: str) -> HeldSecurity:
    return HeldSecurity(instrument, custody.label, why, custody)


def _why_held(instrument: Instrument, today: date) -> str:
    auction, company = instrument.auction, instrument.company
    agreements = auction.agreements.filter(company=company, failed_at=None)
    if any(awaits_forfeiture(each, today) for each in auction.agreements.filter(company=company)):
        return "Until the utility decides on forfeiture"
    if instrument.for_delivery:
        served = Position.under(agreement__auction=auction, agreement__company=company)
        if today <= (last := max(served.values_list("last_day", flat=True), default=date.min)):
            return f"Until delivery ends, on {day(last)}"
        left_open = Opening.under(failed__auction=auction, failed__company=company)
        return (
            "Until the defaulted tranches are reassigned" if any(each.is_open for each in left_open) else ""
        )
    if auction.ended_at is None or (auction.is_closed and today <= hold_until(auction)):
        return f"Until at least {day(hold_until(auction))}"
    if (
        auction.is_closed
        and not auction.review.decided_at
        and auction.awards.filter(bidder__company=company).exists()
    ):
        return "Until the commission decides"
    return (
        "Until the agreement is signed and its credit terms are met"
        if any(not a.is_complete for a in agreements)
        else ""
    )


def record_delivery_security(actor: Actor, agreement: Agreement, values: dict[str, Any]) -> None:
    """Record collateral, and draw on it at once for any costs that the supplier already owes."""
    with changing(actor, agreement.auction) as change:
        record_instrument(actor, agreement.auction, agreement.company, values | {"for_delivery": True})
        _draw_for_costs_owed(change, agreement.company)
        amount = values["amount"] if values["kind"] in MONEY_KINDS else Decimal(0)
        expires_on = None if values["kind"] == Instrument.Kind.CASH else values.get("expires_on")
        warn(change, delivery_security_warnings(agreement, amount, expires_on, change.today))


def _draw_for_costs_owed(change: AuctionChange, company: Company) -> None:
    if drawn := settle(change, company, "Costs were owed when the collateral arrived."):
        body = f"{money(drawn)} of your collateral was drawn for the costs of an agreement that has ended."
        tell_company(change, company, "a notice about your security", body, page="outcome")


def give_back(actor: Actor, instrument: Instrument) -> None:
    """Record that the undrawn balance was returned, and tell the company. It must be due for release."""
    with changing(actor, instrument.auction) as change:
        instrument = change.auction.instruments.select_for_update().get(pk=instrument.pk)
        entry = entry_for(instrument, change.today)
        if not entry.is_due:
            raise Refused(f"This security is not due for release. Its status is: {entry.state}. {entry.why}")
        amount, instrument.returned_at = instrument.balance, change.now
        save_movement(change, instrument, Movement.Kind.RETURN)
        change.log("security.returned", company=instrument.company.name, amount=amount)
        tell_company(
            change,
            instrument.company,
            "security returned",
            f"Your security has been returned: {money(amount)} ({instrument.get_kind_display().lower()}).",
        )


def is_forfeited(instrument: Instrument) -> bool:
    return instrument.forfeited_by is not None and instrument.forfeited_by.lifted_at is None


def forfeitures_of(auction: Auction, company: Company) -> QuerySet[Sanction]:
    """The forfeitures in force. One imposed before the bidding has no bearing on an agreement."""
    in_force = auction.sanctions.filter(company=company, kind=Sanction.Kind.FORFEITURE, lifted_at=None)
    return in_force.filter(at__gte=auction.started_at) if auction.started_at else in_force.none()


def awaits_forfeiture(agreement: Agreement, today: date) -> bool:
    """Whether the agreement ended before completion, and the utility has yet to decide on forfeiture."""
    is_undecided = bool(agreement.ending) and not (agreement.is_complete or agreement.forfeiture_waived_at)
    if not is_undecided or forfeitures_of(agreement.auction, agreement.company).exists():
        return False
    return holds_security(agreement, today)


def holds_security(agreement: Agreement, today: date) -> bool:
    held = agreement.auction.instruments.filter(company=agreement.company)
    return any(item.balance and not item.has_expired(today) for item in held)


def charge(change: AuctionChange, agreement: Agreement, costs: Decimal, reason: str) -> None:
    """Adds to an agreement's costs, or takes from them, and saves it."""
    agreement.costs += costs
    agreement.save()
    settle(change, agreement.company, reason)
    agreement.refresh_from_db(fields=["recovered"])


def cancel_costs(change: AuctionChange, agreement: Agreement) -> list[str]:
    """For an agreement that should never have ended. Saves it, and returns in words what follows."""
    drawn, paid, agreement.paid = agreement.recovered, agreement.paid, Decimal(0)
    charge(change, agreement, -agreement.costs, "The end of the agreement was recorded in error.")
    follows = []
    if drawn:
        follows.append(f"The {money(drawn)} of security that covered its costs is no longer charged.")
    if paid:
        follows.append(f"The {money(abs(paid))} that was paid toward its costs must be refunded.")
    return follows


def settle(change: AuctionChange, company: Company, reason: str) -> Decimal:
    """Brings what is drawn from a company's security into line with its forfeitures and its costs.

    Forfeited security is drawn whole, and is set against the costs. The rest of the costs is drawn from
    collateral, and then from pre-bid security. What is no longer needed is restored in the reverse order.
    Returns how much more is drawn than before.
    """
    auction, today = change.auction, change.today
    held = auction.instruments.filter(company=company, kind__in=MONEY_KINDS).select_related("forfeited_by")
    instruments = list(held.order_by("-for_delivery", "received_at", "pk"))
    before = {item.pk: item.drawn for item in instruments}
    forfeited = [item for item in instruments if is_forfeited(item)]
    for item in instruments:
        # A balance is negative if the amount was corrected to less than had been drawn.
        if item in forfeited or item.balance < 0:
            item.drawn += item.balance
    penalties, others = set(forfeitures_of(auction, company)), [i for i in instruments if i not in forfeited]
    covered = sum(item.drawn for item in forfeited if item.forfeited_by in penalties)

    agreements = list(Agreement.ever_under(auction=auction, company=company).order_by("failed_at", "pk"))
    claims = [max(each.costs - max(each.paid, Decimal(0)), Decimal(0)) for each in agreements]
    short = max(sum(claims) - covered, Decimal(0)) - sum(item.drawn for item in others)
    # A bank pays nothing on a letter that has expired.
    live = [item for item in others if not item.returned_at and not item.has_expired(today)]
    for item in live if short > 0 else [*reversed(live), *(i for i in reversed(others) if i not in live)]:
        amount = min(short, item.balance) if short > 0 else max(short, -item.drawn)
        if amount and item.returned_at:
            item.returned_earlier, item.returned_at = item.amount - item.drawn, None
        item.drawn += amount
        short -= amount

    for item in instruments:
        if moved := item.drawn - before[item.pk]:
            kind = Movement.Kind.CHARGE if moved > 0 else Movement.Kind.RESTORATION
            save_movement(change, item, kind, reason=reason)
            action = "security.drawn" if moved > 0 else "security.restored"
            change.log(action, company=company.name, amount=abs(moved), reason=reason)
    left = covered + sum((item.drawn for item in others), Decimal(0))
    for agreement, claim in zip(agreements, claims, strict=True):
        if (recovered := min(claim, left)) != agreement.recovered:
            Agreement.ever_under(auction=auction).filter(pk=agreement.pk).update(recovered=recovered)
        left -= recovered
    return sum((item.drawn - before[item.pk] for item in instruments), Decimal(0))
