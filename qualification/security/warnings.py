"""Warnings about a pre-bid security instrument."""

from collections.abc import Iterator
from decimal import Decimal

from auctions.models import Auction
from formats.values.dates import months_later
from formats.values.text import count, day, money
from qualification.applications.indicative_offers import check_offer
from qualification.credit.caps import caps_of, hold_until
from qualification.credit.guaranties import letter_warnings
from qualification.models import Instrument
from qualification.security.late_arrival import late_warnings
from qualification.selectors import application_of
from tenants.models import Company
from tenants.safeguards.warnings import InputWarning


def _tranches_secured(auction: Auction, company: Company) -> tuple[int, str]:
    if bidder := auction.bidders.filter(company=company).first():
        return bidder.eligibility, "its eligibility"
    if offer := auction.applications.filter(company=company, part=2, submissions__number=1).first():
        return check_offer(auction, caps_of(auction, company), offer.submitted).eligibility, "its offer"
    return auction.load_cap, "the load cap"


def instrument_warnings(instrument: Instrument) -> Iterator[InputWarning]:
    """Checks pre-bid security that has just been stored."""
    assert instrument.auction
    auction, company, amount = instrument.auction, instrument.company, instrument.amount
    tranches, basis = _tranches_secured(auction, company)
    if instrument.kind == Instrument.Kind.LETTER_OF_INTENT:
        yield from letter_warnings(instrument, tranches, basis)
        amount = Decimal(0)
    rate = caps_of(auction, company).security_per_tranche
    needed = tranches * rate
    others = auction.instruments.filter(company=company, returned_at=None).exclude(pk=instrument.pk)
    posted = sum((other.balance for other in others), Decimal(0))
    # A small sum that completes what is needed is a top-up.
    is_small = amount * 5 < needed and posted + amount < needed
    if amount and needed and (amount > 3 * needed or is_small):
        yield InputWarning(
            "security-apart",
            f"{company} is posting {money(amount, 0)}, but {basis} of {count(tranches, 'tranche')} requires "
            f"{money(needed, 0)}.",
            "amount",
        )
    elif (
        amount
        and posted >= needed
        and others.filter(
            kind=instrument.kind, amount=amount, issuer=instrument.issuer, expires_on=instrument.expires_on
        ).exists()
    ):
        message = (
            f"The same {money(amount, 0)} is already recorded for {company}. This entry brings the total to "
            f"{money(posted + amount, 0)}."
        )
        yield InputWarning("security-twice", message, "amount")
    if (part2 := application_of(auction, company, 2)) and part2.latest:
        yield from late_warnings(part2, instrument)
    if expiry := instrument.expires_on:
        until, letter = hold_until(auction), f"The letter from {company} expires on {day(expiry)}"
        if expiry < until:
            yield InputWarning(
                "expiry-unlikely",
                f"{letter}, so it does not count as pre-bid security. It must remain in force through "
                f"{day(until)}.",
                "expires_on",
            )
        elif expiry > months_later(auction.date, 24):
            yield InputWarning(
                "expiry-unlikely", f"{letter}, more than two years after the auction.", "expires_on"
            )
