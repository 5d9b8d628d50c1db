"""Deficiency notices, and the time to answer them."""

from datetime import datetime

from auctions.changes import AuctionChange, preparing
from auctions.models import Calendar
from auctions.models.calendar import DEFICIENCIES
from auctions.notices import tell_company
from auctions.registration import strike_off
from formats.values.text import moment
from qualification.applications.indicative_offers import total_offered
from qualification.applications.questions import sections_of
from qualification.applications.windows import deadline_of, is_revisable, time_to_answer
from qualification.models import Application, Deficiency
from qualification.reviewing.unanswered import second_chance_warnings
from tenants.actors import Actor
from tenants.errors import Refused
from tenants.safeguards.warnings import InputWarning, warn


def send_deficiency_notice(
    actor: Actor, application: Application, items: dict[str, str], *, answer_by: datetime | None = None
) -> None:
    """`items` says what is wrong with each section; just those reopen. `answer_by` gives more time."""
    with preparing(actor, application.auction) as change:
        application = change.auction.applications.get(pk=application.pk)
        if not (application.awaits_decision or (application.sent_at and application.part == 2)):
            raise Refused("Only an application that is under review can be found deficient.")
        if not items:
            raise Refused("Describe the deficiency in at least one section.")
        zone = actor.tenant.zone
        allowed = {key: _time_by_the_rules(application, key, change.now) for key in items}
        if answer_by and answer_by <= change.now:
            raise Refused("Enter a time in the future.", field="answer_by")
        if answer_by and answer_by < (least := max(allowed.values())):
            raise Refused(
                f"The rules give the applicant until {moment(least, zone)}. Enter a later time, or leave "
                "this blank.",
                field="answer_by",
            )
        due = {key: answer_by or _usual_time(application, key, change.now) for key in items}
        warnings = list(second_chance_warnings(application, list(items), change.now))
        if extended := [key for key in items if due[key] > allowed[key]]:
            key = max(extended, key=due.__getitem__)
            message = (
                f"{application.company} gets until {moment(due[key], zone)} to answer. Under the rules, its "
                f"time ends on {moment(allowed[key], zone)}."
            )
            warnings.append(InputWarning("cure-extended", message, "answer_by"))
        warn(change, warnings)
        reopen_sections(change, application, items, due, f"Part {application.part} deficiency notice")


def _with_cure_period(application: Application, section: str, now: datetime) -> datetime:
    auction = application.auction
    return time_to_answer(
        auction.tenant,
        now,
        deadline_of(auction, application.company, application.part),
        about_security=section == "security",
        hour=auction.calendar.hour(DEFICIENCIES),
    )


def _time_by_the_rules(application: Application, section: str, now: datetime) -> datetime:
    """It may have passed. A notice that earns no cure period still keeps an earlier notice's deadline."""
    period, earlier = (
        application.auction.rules.cure_period,
        application.deficiencies.filter(after_event=False),
    )
    if period == "every-notice" or (period == "first-notice" and not earlier.exists()):
        return _with_cure_period(application, section, now)
    running = [item.due_at for item in earlier if item.section != "security" or section == "security"]
    return max([deadline_of(application.auction, application.company, application.part), *running])


def _usual_time(application: Application, section: str, now: datetime) -> datetime:
    """Where the rules leave no time, a notice is of use only with an extension."""
    allowed = _time_by_the_rules(application, section, now)
    return allowed if allowed > now else _with_cure_period(application, section, now)


def consequences(application: Application, now: datetime) -> str:
    """What would follow from a deficiency notice that is sent now."""
    auction = application.auction
    due, for_security = (
        moment(_usual_time(application, section, now), auction.tenant.zone) for section in ("", "security")
    )
    if application.part == 2 and for_security != due:
        due += f", or {for_security} for security"
    said = [
        "Describe the deficiency in each section that needs an answer. Only those sections reopen, until "
        f"{due}."
    ]
    if _time_by_the_rules(application, "", now) <= now:
        said.append(
            "The rules give this notice no cure period, so you will be asked why you allow more time."
        )
    if auction.rules.unanswered_deficiency_bars:
        said.append("Without an answer by then, the application cannot be accepted.")
    if (ceiling := offer_ceiling(application)) is not None:
        said.append(
            "The applicant has seen the total initial eligibility, so it cannot raise its offer above "
            f"{ceiling}."
        )
    elif application.part == 2:
        said.append("An offer that changes may need new security.")
    if application.part == 2 and application.registration:
        said.append(
            "The bidder loses its registration until you accept its application and send the decision again."
        )
    elif application.is_decided and not application.sent_at:
        said.append("The decision that you recorded will no longer apply.")
    return " ".join(said)


def offer_ceiling(application: Application) -> int | None:
    has_seen_total = application.notice.keys() & {"total", "had_list"}
    if application.part == 2 and application.sent_at and has_seen_total:
        return total_offered(application.auction, application.submitted)
    return application.offer_ceiling


def ask_for_new_offer(change: AuctionChange, application: Application) -> None:
    """After the starting-price ranges have been revised."""
    items = {
        "offer": "The starting-price ranges were revised. Make a new indicative offer.",
        "security": "Your pre-bid security must cover the new offer.",
    }
    due = dict.fromkeys(items, deadline_of(change.auction, application.company, 2))
    reopen_sections(change, application, items, due, "a new indicative offer is needed", after_event=True)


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
    # New price ranges start everyone afresh.
    application.offer_ceiling = None if after_event else offer_ceiling(application)
    if application.is_revising and not is_revisable(application, change.now):
        application.drop_changes()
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
        Deficiency.under(application__auction=calendar.auction).filter(
            application__part=part,
            answered_at=None,
            due_at__lt=calendar.closes(part),
        ).update(due_at=calendar.closes(part))
