"""Deficiency notices, and the time to answer them."""

from datetime import datetime

from auctions.calendar import calendar_of
from auctions.changes import AuctionChange, preparing
from auctions.models import Calendar
from auctions.models.calendar import DEFICIENCIES
from auctions.notices import tell_company
from auctions.registration import strike_off
from formats.text import moment
from qualification.models import Application, Deficiency
from qualification.questions import sections_of
from qualification.reviewing.unanswered import second_chance_doubts
from qualification.windows import time_to_answer
from tenants.actors import Actor
from tenants.errors import Refused
from tenants.slips.warnings import warn


def send_deficiency_notice(actor: Actor, application: Application, items: dict[str, str]) -> None:
    """`items` says what is wrong with each section; just those reopen."""
    with preparing(actor, application.auction) as change:
        application = change.auction.applications.get(pk=application.pk)
        if application.latest is None or (application.sent_at and application.part == 1):
            raise Refused("Only an application that is under review can be found deficient.")
        if not items:
            raise Refused("Say what is wrong with at least one section.")
        calendar = calendar_of(change.auction)
        assert calendar is not None, "nobody applies without a calendar"
        closes = calendar.closes(application.part)
        due = {
            key: time_to_answer(
                actor.tenant,
                change.now,
                closes,
                about_security=key == "security",
                hour=calendar.hour(DEFICIENCIES),
            )
            for key in items
        }
        warn(change, second_chance_doubts(application, list(items), change.now))
        reopen_sections(change, application, items, due, f"Part {application.part} deficiency notice")


def consequences(application: Application, now: datetime) -> str:
    """Of a notice that is sent now."""
    auction, calendar = application.auction, calendar_of(application.auction)
    assert calendar is not None, "nobody applies without a calendar"
    due, for_security = (
        moment(
            time_to_answer(
                auction.tenant,
                now,
                calendar.closes(application.part),
                about_security=security,
                hour=calendar.hour(DEFICIENCIES),
            ),
            auction.tenant.zone,
        )
        for security in (False, True)
    )
    if application.part == 2 and for_security != due:
        due += f", or {for_security} for security"
    said = [f"Say what is wrong in each section that needs an answer. Just those reopen, until {due}."]
    if auction.rules.unanswered_deficiency_bars:
        said.append("Without an answer by then, it cannot be accepted.")
    if application.part == 2:
        said.append("An offer that changes may need new security.")
    if application.part == 2 and application.registration:
        said.append("It loses its registration, until you accept it and send the decision again.")
    elif application.is_decided and not application.sent_at:
        said.append("The decision that you recorded is dropped.")
    return " ".join(said)


def reopen_sections(
    change: AuctionChange,
    application: Application,
    items: dict[str, str],
    due: dict[str, datetime],
    subject: str,
    *,
    after_event: bool = False,
) -> None:
    titles = {section.key: section.title for section in sections_of(application)}
    for key, text in items.items():
        application.deficiencies.create(
            section=key,
            title=titles[key],
            text=text,
            sent_at=change.now,
            due_at=due[key],
            after_event=after_event,
        )
    if application.part == 2:
        strike_off(change, application.company, "Your Part 2 application has been reopened.")
    application.status, application.sent_at, application.eligibility = (
        Application.Status.DEFICIENT,
        None,
        None,
    )
    application.found_complete_at = None
    application.save()
    change.log("deficiency.sent", company=application.company.name, part=application.part, due=due)
    zone = change.actor.tenant.zone
    lines = (f"{titles[key]}: {text}\nAnswer by {moment(due[key], zone)}." for key, text in items.items())
    tell_company(change, application.company, subject, "\n\n".join(lines), page="applications")


def follow_due_dates(calendar: Calendar, **_: object) -> None:
    """The time to answer never ends before the application itself is due."""
    for part in (1, 2):
        Deficiency.unscoped.filter(
            application__auction=calendar.auction,
            application__part=part,
            answered_at=None,
            due_at__lt=calendar.closes(part),
        ).update(due_at=calendar.closes(part))
