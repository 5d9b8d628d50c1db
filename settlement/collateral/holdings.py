"""The security ledger: what is held, due for release, returned or drawn."""

from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import QuerySet, TextChoices

from auctions.changes import AuctionChange
from auctions.notices import tell_company
from formats.values.text import day, money
from qualification.models import Instrument
from qualification.security.deposits import COLLATERAL_KINDS
from settlement.collateral import steps
from settlement.collateral.charges import forfeitures_of as forfeitures_of
from settlement.collateral.charges import is_forfeited as is_forfeited
from settlement.collateral.charges import lock_security, settle_company
from settlement.collateral.custody import awaits_forfeiture as awaits_forfeiture
from settlement.collateral.custody import holds_security as holds_security
from settlement.collateral.custody import why_held
from settlement.collateral.expiry import needs_renewal
from settlement.collateral.movements import post_collateral, return_collateral
from settlement.models import Agreement
from tenants.actors import Actor
from tenants.errors import Refused
from tenants.models import Company, Role


class Custody(TextChoices):
    HELD = "held", "Held"
    DUE = "due", "Due for release"
    RETURNED = "returned", "Returned"
    DRAWN = "drawn", "Drawn"
    EXPIRED = "expired", "Expired"
    VOID = "void", "Void"


@dataclass(frozen=True, slots=True)
class HeldSecurity:
    instrument: Instrument
    state: str
    why: str = ""
    # Logic reads this. `state` is its label, which is only for display.
    custody: Custody | None = None
    is_expiring: bool = False

    @property
    def is_due(self) -> bool:
        return self.custody is Custody.DUE


def instruments_for(actor: Actor) -> QuerySet[Instrument]:
    """The security that this person may see. Pre-bid security would show the utility indicative offers."""
    held = Instrument.of(actor.tenant).filter(kind__in=COLLATERAL_KINDS)
    held = held.select_related("company__tenant", "auction__tenant", "payer__merged_into")
    if actor.company:
        return held.filter(company=actor.company)
    return held if actor.has(Role.MANAGER) else actor.within(held.filter(for_delivery=True), "payer")


def entry_for(instrument: Instrument, today: date) -> HeldSecurity:
    """An instrument's line in the ledger: its status today, and the reason."""
    if instrument.withdrawn_at:
        return _entry(instrument, Custody.VOID, "Recorded in error")
    if instrument.returned_at:
        return _entry(
            instrument,
            Custody.RETURNED,
            f"On {day(instrument.returned_at.astimezone(instrument.company.tenant.zone))}",
        )
    if instrument.outstanding == 0:
        return _entry(instrument, Custody.DRAWN, "Forfeited" if is_forfeited(instrument) else "")
    why = why_held(instrument, today)
    if why and instrument.has_expired(today):
        return _entry(
            instrument,
            Custody.EXPIRED,
            f"It no longer counts and cannot be drawn. Security is required {why[0].lower()}{why[1:]}",
        )
    if why:
        return replace(_entry(instrument, Custody.HELD, why), is_expiring=needs_renewal(instrument, today))
    ended = instrument.company.agreements.filter(failed_at__isnull=False)
    owed = sum(max(agreement.owed, Decimal(0)) for agreement in ended)
    return _entry(
        instrument, Custody.DUE, f"The company still owes {money(owed)} after a default" if owed else ""
    )


def _entry(instrument: Instrument, custody: Custody, why: str) -> HeldSecurity:
    return HeldSecurity(instrument, custody.label, why, custody)


def record_delivery_security(actor: Actor, agreement: Agreement, values: dict[str, Any]) -> None:
    """Record collateral that also secures the company's other agreements from the same auction."""
    values = values | {"auction": agreement.auction, "has_named_payer": False}
    post_collateral(actor, agreement.company, values, payer=agreement.utility)


def give_back(actor: Actor, instrument: Instrument) -> None:
    """Record that the undrawn balance was returned, and tell the company. It must be due for release."""
    with steps.changing_instrument(actor, instrument, in_auction_log=True) as (change, instrument):
        entry = entry_for(instrument, change.today)
        if not entry.is_due:
            raise Refused(f"This security is not due for release. Its status is: {entry.state}. {entry.why}")
        if instrument.for_delivery:
            return_collateral(actor, instrument)
            return
        amount, instrument.returned_at = instrument.balance, change.now
        instrument.save()
        change.log("security.returned", company=instrument.company.name, amount=amount)
        assert isinstance(change, AuctionChange)
        tell_company(
            change,
            instrument.company,
            "security returned",
            f"Your security has been returned: {money(amount)} ({instrument.get_kind_display().lower()}).",
        )


def charge(change: AuctionChange, agreement: Agreement, costs: Decimal, reason: str) -> None:
    """Adds to an agreement's costs, or takes from them, and saves it."""
    lock_security(agreement.company)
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
    return settle_company(change, company, reason, change.auction)
