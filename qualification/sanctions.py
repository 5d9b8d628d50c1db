"""Sanctions, from a warning to debarment."""

from datetime import date

from auctions.changes import changing
from auctions.models import Auction
from auctions.notices import tell_company
from auctions.registration import strike_off
from formats.text import day
from qualification.models import Sanction
from qualification.security import drawable
from tenants.actors import Actor
from tenants.errors import Refused
from tenants.models import Company


def impose(
    actor: Actor, auction: Auction, company: Company, *, kind: str, reason: str, until: date | None = None
) -> None:
    with changing(actor, auction) as change:
        if kind == Sanction.Kind.REMOVAL and not change.auction.is_preparing:
            raise Refused("A bidder cannot be removed once bidding has started.", field="kind")
        until = until if kind == Sanction.Kind.DEBARMENT else None
        if until and until < change.auction.date:
            raise Refused(f"That is before this auction, on {day(change.auction.date)}.", field="until")
        sanction = auction.sanctions.create(
            company=company, kind=kind, reason=reason, at=change.now, until=until
        )
        change.log("sanction.imposed", company=company.name, kind=kind, until=until, reason=reason)
        term = f", until {day(until)}" if until else ""
        tell_company(
            change,
            company,
            "a notice about your participation",
            f"{sanction.get_kind_display()}{term}.\n\n{reason}",
        )
        if kind == Sanction.Kind.FORFEITURE:
            for instrument in drawable(change, company):
                change.log("security.drawn", company=company.name, amount=instrument.balance, reason=reason)
                instrument.drawn = instrument.amount
                instrument.save()
        elif kind != Sanction.Kind.WARNING and change.auction.is_preparing:
            strike_off(change, company, reason)


def lift(actor: Actor, sanction: Sanction, reason: str) -> None:
    with changing(actor, sanction.auction) as change:
        if sanction.kind == Sanction.Kind.FORFEITURE:
            raise Refused("Security that has been drawn cannot be put back. Record new security instead.")
        sanction.lifted_at = change.now
        sanction.save()
        change.log("sanction.lifted", company=sanction.company.name, kind=sanction.kind, reason=reason)
        tell_company(
            change,
            sanction.company,
            "a notice about your participation",
            f"The sanction is lifted.\n\n{reason}",
        )
