"""A deficiency notice that has had no answer."""

from collections.abc import Iterator
from datetime import datetime

from auctions.changes import preparing
from auctions.notices import tell_company
from formats.values.text import listed, moment
from qualification.models import Application, Deficiency
from tenants.actors import Actor
from tenants.errors import Refused
from tenants.safeguards.warnings import InputWarning


def unanswered_items(application: Application) -> list[Deficiency]:
    """A later notice on a section takes the place of an earlier one."""
    latest = {item.section: item for item in application.deficiencies.all()}
    return [item for item in latest.values() if not item.answered_at and not item.after_event]


def unanswered_in_words(application: Application) -> str:
    if not (items := unanswered_items(application)):
        return ""
    due = moment(max(item.due_at for item in items), application.auction.tenant.zone)
    titles = listed(f"“{item.title}”" for item in items)
    return f"{application.company} has not answered the deficiency notice on {titles}, due on {due}."


def unanswered_obstacles(application: Application) -> Iterator[str]:
    if application.auction.rules.unanswered_deficiency_bars and (words := unanswered_in_words(application)):
        yield words


def acceptance_warnings(application: Application) -> Iterator[InputWarning]:
    if words := unanswered_in_words(application):
        yield InputWarning("deficiency-unanswered", words)


def second_chance_warnings(
    application: Application, sections: list[str], now: datetime
) -> Iterator[InputWarning]:
    missed = [i for i in unanswered_items(application) if i.section in sections and not i.is_open(now)]
    if missed and application.auction.rules.unanswered_deficiency_bars:
        outcome = (
            "Under the rules, that ends its application. A new notice would give the applicant another "
            "chance."
        )
        yield InputWarning("deficiency-renewed", f"{unanswered_in_words(application)} {outcome}")


def may_clear_obstacles(application: Application) -> bool:
    """Until it is accepted. After a rejection, that prepares the way for a correction."""
    return application.awaits_decision or application.status == Application.Status.REJECTED


def withdraw_notice(actor: Actor, application: Application, reason: str) -> None:
    """For a notice sent in error, or cured outside the system. The last submission stands again."""
    with preparing(actor, application.auction) as change:
        application = change.auction.applications.get(pk=application.pk)
        items = unanswered_items(application)
        if not items or not may_clear_obstacles(application):
            raise Refused("There is no unanswered deficiency notice to withdraw.")
        application.deficiencies.filter(answered_at=None, after_event=False).update(withdrawn_at=change.now)
        if application.status == Application.Status.DEFICIENT and not application.needs_new_offer:
            application.status = Application.Status.SUBMITTED
            if not application.is_revising:
                application.drop_changes()
            application.save()
        company, part = application.company, application.part
        change.log(
            "application.notice_withdrawn",
            company=company.name,
            part=part,
            sections=[item.title for item in items],
            reason=reason,
        )
        body = f"The deficiency notice has been withdrawn, so you do not need to answer it.\n\n{reason}"
        tell_company(change, company, f"Part {part} deficiency notice withdrawn", body, page="applications")
