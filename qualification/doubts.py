"""The warnings of security, caps and deadlines."""

from collections.abc import Iterator
from datetime import date, datetime, timedelta
from decimal import Decimal

from auctions.models import Auction, Bidder
from auctions.selectors import named_bidders
from formats.dates import months_later
from formats.text import count, day, moment, money
from qualification.answers import ApplicationForm
from qualification.caps import caps_of, hold_until, rated_cap
from qualification.guaranties import letter_doubts
from qualification.late_security import late_doubts
from qualification.models import Application, Instrument
from qualification.offers import check_offer
from qualification.selectors import application_of
from tenants.models import Company
from tenants.slips.warnings import Doubt
from tenants.slips.yardsticks import stands_apart


def _tranches_secured(auction: Auction, company: Company) -> tuple[int, str]:
    if bidder := auction.bidders.filter(company=company).first():
        return bidder.eligibility, "its eligibility"
    if offer := auction.applications.filter(company=company, part=2, submissions__number=1).first():
        return check_offer(auction, caps_of(auction, company), offer.submitted).eligibility, "its offer"
    return auction.load_cap, "the load cap"


def instrument_doubts(instrument: Instrument) -> Iterator[Doubt]:
    """Of pre-bid security that has just been stored."""
    auction, company, amount = instrument.auction, instrument.company, instrument.amount
    tranches, basis = _tranches_secured(auction, company)
    if instrument.kind == Instrument.Kind.LETTER_OF_INTENT:
        yield from letter_doubts(instrument, tranches, basis)
        amount = Decimal(0)
    rate = caps_of(auction, company).security_per_tranche
    needed = tranches * rate
    others = auction.instruments.filter(company=company, returned_at=None).exclude(pk=instrument.pk)
    posted = sum((other.balance for other in others), Decimal(0))
    # A small sum that completes what is needed is a top-up.
    is_small = amount * 5 < needed and posted + amount < needed
    if amount and needed and (amount > 3 * needed or is_small):
        yield Doubt(
            "security-apart",
            f"{company} posts {money(amount, 0)}, where {basis} of {count(tranches, 'tranche')} needs "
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
            f"The same {money(amount, 0)} is already recorded for {company}. This makes "
            f"{money(posted + amount, 0)}."
        )
        yield Doubt("security-twice", message, "amount")
    if (part2 := application_of(auction, company, 2)) and part2.latest:
        yield from late_doubts(part2, instrument)
    if expiry := instrument.expires_on:
        until, letter = hold_until(auction), f"The letter of {company} expires on {day(expiry)}"
        if expiry < until:
            yield Doubt(
                "expiry-unlikely",
                f"{letter}, so it does not count: it must last until {day(until)}.",
                "expires_on",
            )
        elif expiry > months_later(auction.date, 24):
            yield Doubt("expiry-unlikely", f"{letter}, over two years after the auction.", "expires_on")


def applicant_doubts(application: Application) -> Iterator[Doubt]:
    """Of a Part 2 that could be submitted. Too little security, or too short a letter, is refused instead."""
    auction, form = application.auction, ApplicationForm(application, check=True)
    if not form.is_valid():
        return
    offer = check_offer(auction, caps_of(auction, application.company), application.answers)
    amount, expiry = form.cleaned_data["security_amount"], form.cleaned_data["security_expiry"]
    if 0 < 3 * offer.security < amount:
        message = (
            f"You post {money(amount, 0)}, where your offer of {count(offer.eligibility, 'tranche')} needs "
            f"{money(offer.security, 0)}."
        )
        yield Doubt("security-apart", message, "security_amount")
    if expiry and expiry > months_later(auction.date, 24):
        message = f"Your letter expires on {day(expiry)}, over two years after the auction."
        yield Doubt("expiry-unlikely", message, "security_expiry")


def registration_doubts(auction: Auction, company: Company) -> Iterator[Doubt]:
    """Worded apart from the start's, so that “it comes on Friday” does not answer that one too."""
    told = auction.applications.filter(company=company, sent_at__isnull=False)
    if rejected := told.filter(status=Application.Status.REJECTED).first():
        yield Doubt(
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
                f"counts. Its eligibility of {bidder.eligibility:,} needs {money(needed, 0)}."
            )
            yield Doubt("security-missing", message, "amount")


def unsecured_bidders(auction: Auction) -> Iterator[Doubt]:
    for bidder, posted, needed in _short_of_security(auction):
        yield Doubt(
            "security-missing",
            f"{bidder} was registered directly, with {money(posted, 0) if posted else 'no'} security. "
            f"Its eligibility of {bidder.eligibility:,} needs {money(needed, 0)}.",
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


def altered_security(auction: Auction, rate: Decimal | None) -> Iterator[Doubt]:
    usual = auction.rules.security_per_tranche
    if rate is not None and usual and stands_apart(rate, [usual], 4):
        message = (
            f"The group's security is {money(rate, 0)} a tranche, where the rules ask for {money(usual, 0)}."
        )
        yield Doubt("security-apart", message, "security_per_tranche")


def assessed_cap_doubts(application: Application, cap: int | None) -> Iterator[Doubt]:
    """Before it is stored, so that the cap in force is the yardstick."""
    rated = rated_cap(application.auction, application.company).tranches
    if cap and rated and stands_apart(cap, [rated], 4):
        yield Doubt(
            "cap-apart",
            f"The credit cap of {application.company} goes from {rated:,} to {count(cap, 'tranche')}.",
            "assessed_cap",
        )


def answer_time_doubts(
    auction: Auction, company: Company, due_at: datetime, now: datetime
) -> Iterator[Doubt]:
    zone = auction.tenant.zone
    asked = f"{company} must answer by {moment(due_at, zone)}"
    if due_at > now + timedelta(days=30):
        yield Doubt("deadline-unlikely", f"{asked}, over 30 days away.", "due_at")
    elif 0 < due_at.astimezone(zone).hour < 7:
        yield Doubt("deadline-unlikely", f"{asked}, which is in the night.", "due_at")


def debarment_doubts(company: Company, until: date | None, today: date) -> Iterator[Doubt]:
    if until and until > months_later(today, 60):
        yield Doubt(
            "debarment-long", f"{company} is debarred until {day(until)}, over five years away.", "until"
        )


def revised_range_doubts(auction: Auction, ranges: dict[str, tuple[Decimal, Decimal]]) -> Iterator[Doubt]:
    """Before they are stored."""
    for product in auction.products.all():
        high = ranges[product.code][1]
        if product.max_price and stands_apart(high, [product.max_price], 2):
            message = (
                f"The maximum starting price of {product} goes from {money(product.max_price)} to "
                f"{money(high)}."
            )
            yield Doubt("price-apart", message, f"max_{product.code}")


def utility_not_asked(step: str) -> Doubt:
    return Doubt(
        "utility-not-asked", f"The rules need the utility's agreement to {step}, and it was not asked."
    )
