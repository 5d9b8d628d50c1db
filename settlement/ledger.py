"""The security ledger: what is held, due for release, returned or drawn."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import QuerySet

from auctions.changes import AuctionChange, changing
from auctions.notices import tell_company
from formats.text import day, money
from qualification.caps import hold_until
from qualification.models import Instrument
from qualification.security import MONEY_KINDS, drawable, record_instrument
from settlement.doubts import delivery_security_doubts
from settlement.models import Agreement, Opening, Position
from tenants.actors import Actor
from tenants.errors import Refused
from tenants.models import Role
from tenants.slips.warnings import warn


@dataclass(frozen=True, slots=True)
class Entry:
    instrument: Instrument
    state: str
    why: str = ""

    @property
    def is_due(self) -> bool:
        return self.state == "Due for release"


def instruments_for(actor: Actor) -> QuerySet[Instrument]:
    """Pre-bid security would tell the utility each bidder's indicative offer."""
    held = (
        Instrument.of(actor.tenant).filter(kind__in=MONEY_KINDS).select_related("company", "auction__tenant")
    )
    if actor.company:
        return held.filter(company=actor.company)
    return held if actor.has(Role.MANAGER) else held.filter(for_delivery=True)


def entry_for(instrument: Instrument, today: date) -> Entry:
    if instrument.returned_at:
        return Entry(
            instrument,
            "Returned",
            f"On {day(instrument.returned_at.astimezone(instrument.auction.tenant.zone))}",
        )
    if instrument.balance == 0:
        return Entry(instrument, "Drawn")
    why = _why_held(instrument, today)
    if why and instrument.has_expired(today):
        return Entry(
            instrument, "Expired", f"It cannot be drawn. Security is needed {why[0].lower()}{why[1:]}"
        )
    if why:
        return Entry(instrument, "Held", why)
    owed = sum(agreement.owed for agreement in instrument.company.agreements.filter(failed_at__isnull=False))
    return Entry(
        instrument, "Due for release", f"The company still owes {money(owed)} after a default" if owed else ""
    )


def _why_held(instrument: Instrument, today: date) -> str:
    auction, company = instrument.auction, instrument.company
    agreements = auction.agreements.filter(company=company, failed_at=None)
    if instrument.for_delivery:
        served = Position.unscoped.filter(agreement__auction=auction, agreement__company=company)
        if today <= (last := max(served.values_list("last_day", flat=True), default=date.min)):
            return f"Until delivery ends, on {day(last)}"
        left_open = Opening.unscoped.filter(failed__auction=auction, failed__company=company)
        return "Until its defaulted tranches are placed" if any(each.is_open for each in left_open) else ""
    if auction.ended_at is None or (auction.is_closed and today <= hold_until(auction)):
        return f"Until {day(hold_until(auction))} at least"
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
    with changing(actor, agreement.auction) as change:
        record_instrument(actor, agreement.auction, agreement.company, values | {"for_delivery": True})
        amount = values["amount"] if values["kind"] in MONEY_KINDS else Decimal(0)
        expires_on = None if values["kind"] == Instrument.Kind.CASH else values.get("expires_on")
        warn(change, delivery_security_doubts(agreement, amount, expires_on, change.today))


def give_back(actor: Actor, instrument: Instrument) -> None:
    with changing(actor, instrument.auction) as change:
        instrument = change.auction.instruments.select_for_update().get(pk=instrument.pk)
        entry = entry_for(instrument, change.today)
        if not entry.is_due:
            raise Refused(f"This is not due for release. {entry.state}. {entry.why}")
        amount, instrument.returned_at = instrument.balance, change.now
        instrument.save()
        change.log("security.returned", company=instrument.company.name, amount=amount)
        tell_company(
            change,
            instrument.company,
            "security returned",
            f"{instrument.get_kind_display()}: {money(amount)}.",
        )


def charge(change: AuctionChange, agreement: Agreement, costs: Decimal, reason: str) -> None:
    """Costs go first to the security that the supplier posted for this auction or its delivery."""
    agreement.costs += costs
    for instrument in drawable(change, agreement.company):
        if amount := min(instrument.balance, agreement.owed):
            instrument.drawn += amount
            instrument.save()
            agreement.recovered += amount
            change.log("security.drawn", company=agreement.company.name, amount=amount, reason=reason)
