"""A sanctioned bidder's tranches become open positions. Its awards stay in the record as they fell."""

from datetime import date, timedelta

from auctions.changes import AuctionChange
from auctions.notices import tell
from auctions.selectors import results_are_told
from formats.text import day, listed
from qualification.models import Sanction
from qualification.selectors import bar_on, voided_companies
from settlement import openings
from settlement.agreements import end_positions
from settlement.models import Opening
from tenants.models import BUYERS, OVERSEERS, Company
from tenants.notices import people_with


def follow_sanctions(change: AuctionChange, sanction: Sanction, **_: object) -> None:
    """Until winners may be named to the utility, open positions would name one. See `void_undrawn`."""
    if sanction.kind != Sanction.Kind.VOIDING or not results_are_told(change.auction):
        return
    company, tranches = sanction.company, 0
    for agreement in change.auction.agreements.filter(company=company, failed_at=None):
        # Days already served stay with the supplier, to be invoiced.
        from_day = change.today + timedelta(days=1) if agreement.has_delivered(change.today) else date.min
        ending = list(agreement.positions.filter(last_day__gte=from_day))
        if ending:
            tranches += sum(position.tranches for position in ending)
            end_positions(change, agreement, Opening.Cause.VOIDED, from_day)
            since = "" if from_day == date.min else f" from {day(from_day)}"
            agreement.failed_at = change.now
            agreement.failure = f"Voided by a sanction{since}. {sanction.reason}"
            agreement.save()
    _record(change, company, tranches)


def void_undrawn(change: AuctionChange) -> None:
    """As agreements are drawn up: the awards of those already sanctioned, which get none."""
    auction, voided = change.auction, voided_companies(change.auction)
    undecided = []
    for bidder in auction.bidders.filter(company__sanctions__isnull=False).distinct():
        awards = list(bidder.awards.exclude(product__code__in=auction.rejected).select_related("product"))
        if bidder.company_id in voided:
            for award in awards:
                openings.open_voided(change, award.product, award.tranches)
            _record(change, bidder.company, sum(award.tranches for award in awards))
        elif awards and bar_on(auction, bidder.company):
            undecided.append(bidder.company.name)
    if undecided:
        body = f"Under a sanction, and awarded tranches: {listed(undecided)}. The awards stand unless voided."
        tell(change, people_with(auction.tenant, *BUYERS), "a barred bidder has won", body, page="sanctions")


def _record(change: AuctionChange, company: Company, tranches: int) -> None:
    if tranches:
        change.auction.bidders.filter(company=company).update(tranches_won=0)
        change.log("awards.voided", company=company.name, tranches=tranches)
        body = f"A sanction has voided the awards of {company}. Tranches that are open again: {tranches}."
        tell(change, people_with(change.actor.tenant, *OVERSEERS), "awards are voided", body, page="outcome")
