"""Warnings about registering a bidder, debarring one, and revising price ranges."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from auctions.models import Auction, Bidder
from auctions.selectors import named_bidders
from formats.values.dates import months_later
from formats.values.text import day, money
from qualification.credit.caps import hold_until
from qualification.models import Application
from tenants.models import Company
from tenants.safeguards.magnitudes import stands_apart
from tenants.safeguards.warnings import InputWarning


def registration_warnings(auction: Auction, company: Company) -> Iterator[InputWarning]:
    """Worded unlike the warning at the start, so that overriding one does not override both."""
    told = auction.applications.filter(company=company, sent_at__isnull=False)
    if rejected := told.filter(status=Application.Status.REJECTED).first():
        yield InputWarning(
            "rejected-applicant",
            f"The Part {rejected.part} application of {company} was rejected. If that decision no longer "
            "stands, correct it instead, so that the company is qualified and the others get the new list.",
            "company",
            link=auction.tenant.url("correct-decision", auction.pk, rejected.pk),
        )
    for bidder, posted, needed in _short_of_security(auction):
        if bidder.company_id == company.pk:
            message = (
                f"{bidder} is being registered with {money(posted, 0) if posted else 'no'} security that "
                f"counts. Its eligibility of {bidder.eligibility:,} requires {money(needed, 0)}."
            )
            yield InputWarning("security-missing", message, "amount")


def unsecured_bidders(auction: Auction) -> Iterator[InputWarning]:
    for bidder, posted, needed in _short_of_security(auction):
        yield InputWarning(
            "security-missing",
            f"{bidder} was registered directly, with {money(posted, 0) if posted else 'no'} security. "
            f"Its eligibility of {bidder.eligibility:,} requires {money(needed, 0)}.",
            link=auction.tenant.url("bidder-security", auction.pk, bidder.pk),
        )


def _short_of_security(auction: Auction) -> Iterator[tuple[Bidder, Decimal, Decimal]]:
    """Those registered directly. An applicant whose security is short is refused instead."""
    if not auction.is_real:
        return
    applied = auction.applications.filter(part=2, sent_at__isnull=False, status=Application.Status.ACCEPTED)
    direct = list(named_bidders(auction).exclude(company__in=applied.values("company")))
    if not direct:
        return
    until, held = hold_until(auction), list(auction.instruments.filter(returned_at=None))
    altered = dict(
        auction.groups.exclude(security_per_tranche=None).values_list("members", "security_per_tranche")
    )
    for bidder in direct:
        own = (item for item in held if item.company_id == bidder.company_id)
        posted = sum((item.balance for item in own if not item.has_expired(until)), Decimal(0))
        rate = altered.get(bidder.company_id)
        needed = bidder.eligibility * (auction.rules.security_per_tranche if rate is None else rate)
        if posted < needed:
            yield bidder, posted, needed


def debarment_warnings(company: Company, until: date | None, today: date) -> Iterator[InputWarning]:
    if until and until > months_later(today, 60):
        yield InputWarning(
            "debarment-long",
            f"{company} is debarred until {day(until)}, which is more than five years away.",
            "until",
        )


def revised_range_warnings(
    auction: Auction, ranges: dict[str, tuple[Decimal, Decimal]]
) -> Iterator[InputWarning]:
    """Call this before storing the new ranges."""
    for product in auction.products.all():
        high = ranges[product.code][1]
        if product.max_price and stands_apart(high, [product.max_price], 2):
            message = (
                f"The maximum starting price of {product} would change from {money(product.max_price)} to "
                f"{money(high)}."
            )
            yield InputWarning("price-apart", message, f"max_{product.code}")
