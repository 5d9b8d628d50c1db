"""The initial review, which ends in a deficiency notice or in a notice that the application is complete."""

from datetime import datetime, time

from auctions.changes import preparing
from auctions.notices import tell_company
from qualification.models import Application
from qualification.reviewing.deciding import offered
from qualification.reviewing.unanswered import unanswered_in_words, unanswered_items
from qualification.security.deposits import security_problems
from tenants.actors import Actor
from tenants.errors import Refused
from tenants.program.business_days import BusinessDays

NOON, END_OF_DAY = time(12), time(23, 59)


def awaits_review(application: Application) -> bool:
    return (
        application.auction.rules.initial_review
        and application.status_as_told == Application.Status.SUBMITTED
        and application.found_complete_at is None
        and not unanswered_items(application)
    )


def review_due(application: Application) -> datetime | None:
    """None if no review is owed. That of a Part 2 waits for security to arrive."""
    if not awaits_review(application) or application.latest is None:
        return None
    auction, arrived = application.auction, application.latest.at
    if application.part == 2 and auction.rules.security_per_tranche:
        if (first := auction.instruments.filter(company=application.company).first()) is None:
            return None
        arrived = max(arrived, first.received_at)
    zone, days = auction.tenant.zone, BusinessDays.of(auction.tenant)
    arrived = arrived.astimezone(zone)
    if days.includes(arrived.date()) and arrived.time() < NOON:
        return datetime.combine(arrived.date(), END_OF_DAY, zone)
    return datetime.combine(days.add(arrived.date(), 1), NOON, zone)


def what_is_missing(application: Application) -> list[str]:
    missing = [words] if (words := unanswered_in_words(application)) else []
    if application.part == 2:
        missing += security_problems(application, offered(application))
    return missing


def send_complete_notice(actor: Actor, application: Application) -> None:
    with preparing(actor, application.auction) as change:
        application = change.auction.applications.get(pk=application.pk)
        if missing := what_is_missing(application):
            raise Refused("\n".join(missing))
        if not awaits_review(application):
            raise Refused("This application is not waiting for an initial review.")
        application.found_complete_at = change.now
        application.save(update_fields=["found_complete_at"])
        company, part = application.company, application.part
        change.log("application.found_complete", company=company.name, part=part)
        body = (
            f"Your Part {part} application is complete and is under review. You will receive the decision "
            "in a separate notice."
        )
        tell_company(change, company, f"Part {part} initial review", body, page="applications")
