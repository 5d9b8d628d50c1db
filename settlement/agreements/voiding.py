"""A sanctioned bidder's tranches become open positions. Its awards stay in the auction's record."""

from datetime import date, timedelta

from auctions.changes import AuctionChange
from auctions.notices import tell
from auctions.selectors import results_are_told
from bidding.rounds.awards import Result
from formats.values.text import day, listed, money
from qualification.models import Sanction
from qualification.selectors import bar_on, voided_companies, voidings
from settlement.agreements.allocation import allocate
from settlement.collateral.holdings import cancel_costs, settle
from settlement.contingency.offers import readmit
from settlement.models import Agreement, Position
from tenants.models import BUYERS, OVERSEERS, Company
from tenants.notices.sending import people_with


def follow_sanctions(change: AuctionChange, sanction: Sanction, **_: object) -> list[str]:
    """Derives what a sanction does to security and to agreements, and returns in words what else follows."""
    company = sanction.company
    if sanction.kind == Sanction.Kind.FORFEITURE:
        settle(change, company, sanction.reason)
    if not change.auction.is_closed or not (sanction.kind == Sanction.Kind.VOIDING or sanction.ends_awards):
        return []
    is_voided, tranches, canceled = company.pk in voided_companies(change.auction), 0, []
    for agreement in Agreement.ever_under(auction=change.auction, company=company):
        if not is_voided:
            agreement.voided_from = None
        elif not agreement.voided_from:
            agreement.voided_from = _first_day_lost(agreement, change.today)
            lost = agreement.positions.filter(last_day__gte=agreement.voided_from or date.max)
            tranches += sum(position.tranches for position in lost)
        if not agreement.ending:
            agreement.failed_at = (agreement.failed_at or change.now) if agreement.voided_from else None
            agreement.failure = why_voided(agreement)
        agreement.save()
        if not agreement.failed_at and (agreement.costs or agreement.paid):
            canceled += [f"The agreement's costs of {money(abs(agreement.costs))} are canceled."]
            canceled += cancel_costs(change, agreement)
    follows = allocate(change) + canceled
    if results_are_told(change.auction):
        _record(change, company, tranches)
    return follows if is_voided else [*follows, *readmit(change, company)]


def _first_day_lost(agreement: Agreement, today: date) -> date | None:
    """Days already served stay with the supplier, to be invoiced. None if delivery is over."""
    from_day = today + timedelta(days=1) if agreement.has_delivered(today) else date.min
    ends = (each.agreed_last_day or each.last_day for each in Position.ever_under(agreement=agreement))
    return from_day if any(last_day >= from_day for last_day in ends) else None


def why_voided(agreement: Agreement) -> str:
    """The reason that the agreement is voided, or an empty string if it is not."""
    sanction = voidings(agreement.auction).filter(company=agreement.company).first()
    if not sanction or not agreement.voided_from:
        return ""
    cause = "the forfeiture of its security" if sanction.ends_awards else "a sanction"
    since = "" if agreement.voided_from == date.min else f" from {day(agreement.voided_from)}"
    return f"Voided by {cause}{since}. {sanction.reason}"


def void_undrawn(change: AuctionChange) -> None:
    """As agreements are drawn up: reports on winners that were already sanctioned, which get none."""
    auction, result = change.auction, Result(change.auction)
    undecided = []
    for bidder in auction.bidders.filter(company__sanctions__isnull=False).distinct():
        company = bidder.company
        _record(change, company, result.voided.won[company.name])
        if result.standing.won[company.name] and bar_on(auction, company):
            undecided.append(company.name)
    if undecided:
        body = (
            f"These bidders won tranches while under a sanction: {listed(undecided)}. Their awards stand "
            "unless they are voided."
        )
        tell(change, people_with(auction.tenant, *BUYERS), "a barred bidder has won", body, page="sanctions")


def _record(change: AuctionChange, company: Company, tranches: int) -> None:
    if tranches:
        change.log("awards.voided", company=company.name, tranches=tranches)
        body = f"A sanction has voided the awards of {company}. Tranches that are open again: {tranches}."
        tell(change, people_with(change.actor.tenant, *OVERSEERS), "awards are voided", body, page="outcome")
