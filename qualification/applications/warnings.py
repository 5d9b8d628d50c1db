"""Warnings about an application's figures and the time allowed for an answer."""

from collections.abc import Iterator
from datetime import datetime, timedelta

from auctions.models import Auction
from formats.values.dates import months_later
from formats.values.text import count, day, moment, money
from qualification.applications.answers import ApplicationForm
from qualification.applications.indicative_offers import check_offer
from qualification.credit.caps import caps_of
from qualification.models import Application
from tenants.models import Company
from tenants.safeguards.warnings import InputWarning


def applicant_warnings(application: Application) -> Iterator[InputWarning]:
    """Checks a valid Part 2. Too little security, or a letter that expires early, is an error."""
    auction, form = application.auction, ApplicationForm(application, check=True)
    if not form.is_valid():
        return
    offer = check_offer(auction, caps_of(auction, application.company), application.answers)
    amount, expiry = form.cleaned_data["security_amount"], form.cleaned_data["security_expiry"]
    if 0 < 3 * offer.security < amount:
        message = (
            f"You are posting {money(amount, 0)}, but your offer of {count(offer.eligibility, 'tranche')} "
            "requires "
            f"{money(offer.security, 0)}."
        )
        yield InputWarning("security-apart", message, "security_amount")
    if expiry and expiry > months_later(auction.date, 24):
        message = f"Your letter expires on {day(expiry)}, more than two years after the auction."
        yield InputWarning("expiry-unlikely", message, "security_expiry")


def answer_time_warnings(
    auction: Auction, company: Company, due_at: datetime, now: datetime
) -> Iterator[InputWarning]:
    zone = auction.tenant.zone
    asked = f"{company} must answer by {moment(due_at, zone)}"
    if due_at > now + timedelta(days=30):
        yield InputWarning("deadline-unlikely", f"{asked}, which is more than 30 days away.", "due_at")
    elif 0 < due_at.astimezone(zone).hour < 7:
        yield InputWarning("deadline-unlikely", f"{asked}, which is during the night.", "due_at")
