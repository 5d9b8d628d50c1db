"""Sanctions, from a warning to debarment."""

from datetime import date

from django.dispatch import Signal

from auctions.changes import AuctionChange, changing
from auctions.models import Auction
from auctions.notices import tell, tell_company
from auctions.registration import strike_off
from auctions.selectors import results_are_told
from formats.text import day
from qualification.doubts import debarment_doubts
from qualification.models import Sanction
from qualification.security import drawable
from qualification.selectors import voided_companies
from tenants.actors import Actor
from tenants.changes import changing_tenant
from tenants.errors import Refused
from tenants.models import OVERSEERS, Company
from tenants.notices import people_with
from tenants.slips.warnings import warn

# Sent under the lock of each auction that a sanction reaches, as it is imposed or lifted.
sanctions_changed = Signal()
_SUBJECT = "a notice about your participation"


def kinds_open(auction: Auction) -> list[Sanction.Kind]:
    """Removal needs bidding still to come, and voiding needs real bidding to have begun."""
    possible = {
        Sanction.Kind.REMOVAL: not auction.ended_at,
        Sanction.Kind.VOIDING: auction.is_real and (auction.is_live or auction.is_closed),
    }
    return [kind for kind in Sanction.Kind if possible.get(kind, True)]


def consequences(auction: Auction) -> str:
    """For the person about to impose one."""
    lines = [
        "Sanctions are the utility's decision; the manager records one only once it has agreed. "
        "Forfeiture draws all of the company's security for this auction at once, and cannot be lifted."
    ]
    if auction.is_live:
        lines.append(
            "Removal or debarment stops its bids at once, from every channel. A bid that it has already "
            "confirmed stands, and after that it gets default bids, so it can still win tranches."
        )
    if Sanction.Kind.VOIDING in kinds_open(auction):
        when = "at once" if results_are_told(auction) else "when result notices go out"
        lines.append(
            f"With the loss of its tranches, they become open positions {when}, which cannot be undone. "
            "The record, the prices and the other awards do not change."
        )
    return "\n".join(lines)


def can_be_lifted(sanction: Sanction) -> bool:
    has_voided = sanction.kind == Sanction.Kind.VOIDING and results_are_told(sanction.auction)
    return not (sanction.lifted_at or has_voided or sanction.kind == Sanction.Kind.FORFEITURE)


def impose(
    actor: Actor, auction: Auction, company: Company, *, kind: str, reason: str, until: date | None = None
) -> None:
    with changing_tenant(actor), changing(actor, auction) as change:
        if kind not in kinds_open(change.auction):
            problem = "Bidding is over." if kind == Sanction.Kind.REMOVAL else "There are no awards to void."
            raise Refused(problem, field="kind")
        if kind == Sanction.Kind.VOIDING and company.pk in voided_companies(auction):
            raise Refused("This sanction is already in force.", field="kind")
        until = until if kind == Sanction.Kind.DEBARMENT else None
        if until and until < change.auction.date:
            raise Refused(f"That is before this auction, on {day(change.auction.date)}.", field="until")
        warn(change, debarment_doubts(company, until, change.today))
        sanction = auction.sanctions.create(
            company=company, kind=kind, reason=reason, at=change.now, until=until
        )
        change.log("sanction.imposed", company=company.name, kind=kind, until=until, reason=reason)
        term = f", until {day(until)}" if until else ""
        text = f"{sanction.get_kind_display()}{term}.\n\n{reason}"
        tell_company(change, company, _SUBJECT, text)
        if kind == Sanction.Kind.FORFEITURE:
            for instrument in drawable(change, company):
                change.log("security.drawn", company=company.name, amount=instrument.balance, reason=reason)
                instrument.drawn = instrument.amount
                instrument.save()
        elif kind != Sanction.Kind.WARNING and change.auction.is_preparing:
            strike_off(change, company, reason)
        _take_effect(change, sanction, text)


def lift(actor: Actor, sanction: Sanction, reason: str) -> None:
    with changing_tenant(actor), changing(actor, sanction.auction) as change:
        sanction.refresh_from_db()
        sanction.auction = change.auction
        if sanction.kind == Sanction.Kind.FORFEITURE:
            raise Refused("Security that has been drawn cannot be put back. Record new security instead.")
        if sanction.lifted_at:
            return
        if not can_be_lifted(sanction):
            raise Refused("The voiding has taken effect, and cannot be undone.")
        sanction.lifted_at = change.now
        sanction.save()
        change.log("sanction.lifted", company=sanction.company.name, kind=sanction.kind, reason=reason)
        tell_company(change, sanction.company, _SUBJECT, f"The sanction is lifted.\n\n{reason}")
        _take_effect(change, sanction, f"Lifted: {sanction.get_kind_display().lower()}.\n\n{reason}")


def _take_effect(change: AuctionChange, sanction: Sanction, text: str) -> None:
    """A debarment also reaches any other auction in which the company is bidding."""
    actor, company = change.actor, sanction.company
    if change.auction.started_at and change.auction.is_real:
        overseers = people_with(actor.tenant, *OVERSEERS)
        tell(change, overseers, "a sanction", f"{company}. {text}", page="sanctions")
    sanctions_changed.send(None, change=change, company=company, sanction=sanction)
    if sanction.kind == Sanction.Kind.DEBARMENT:
        others = Auction.of(actor.tenant).filter(bidders__company=company, status=Auction.Status.LIVE)
        for other in others.exclude(pk=change.auction.pk):
            with changing(actor, other) as there:
                sanctions_changed.send(None, change=there, company=company, sanction=sanction)
