"""Correcting a Part 1 or Part 2 decision that has been sent, as after an error or an appeal."""

from collections.abc import Iterator
from contextlib import ExitStack
from datetime import datetime, time

from auctions.changes import AuctionChange, preparing
from auctions.registration import register, strike_off
from formats.values.text import count, day, listed, moment
from qualification.applications.same_day import twins_of
from qualification.applications.windows import deadline_of, time_to_answer
from qualification.associations.cases import notice_associations
from qualification.models import Application
from qualification.reviewing.deciding import obstacles, record_decision
from qualification.reviewing.deficiencies import ask_for_new_offer, offer_ceiling
from qualification.reviewing.sending import list_readers_in_words, present_list, send_new_list, tell_decision
from qualification.selectors import application_of
from tenants.actors import Actor
from tenants.changes import changing_tenant
from tenants.errors import Refused
from tenants.models import AuditEntry
from tenants.notices.sending import people_of
from tenants.program.business_days import BusinessDays
from tenants.safeguards.approvals import approvable
from tenants.safeguards.corrections import correct
from tenants.safeguards.intents import Intent, differences

Status = Application.Status
_LISTS = {1: "Qualified Bidders", 2: "Registered Bidders"}


@approvable
def correct_decision(
    actor: Actor,
    application: Application,
    *,
    accept: bool,
    grounds: str = "",
    eligibility: int | None = None,
    due_at: datetime | None = None,
    reason: str = "",
) -> None:
    """`grounds` are those of a rejection, and `reason` is why the decision changes.

    `due_at` is the applicant's own Part 2 deadline, if it still has to file.
    """
    with changing_tenant(actor), preparing(actor, application.auction) as change, ExitStack() as locks:
        application = change.auction.applications.get(pk=application.pk)
        if not application.sent_at:
            raise Refused("No decision on this application has been sent, so there is none to correct.")
        if not accept and not grounds:
            raise Refused("Give the grounds for the rejection.", field="grounds")
        concerned = [(change, application)]
        for twin in twins_of(application):
            other = locks.enter_context(preparing(actor, twin.auction))
            concerned.append((other, other.auction.applications.get(pk=twin.pk)))
        before = _as_shown(application)
        lists = {(c.auction, part): present_list(c.auction, part) for c, _ in concerned for part in (1, 2)}
        follows = []
        for each, one in concerned:
            if one.part == 1:
                said = list(_correct_part1(each, one, accept, grounds, due_at))
            else:
                said = list(_correct_part2(each, one, accept, grounds, eligibility, due_at))
            follows += [f"{each.auction}: {line}" for line in said] if len(concerned) > 1 else said
        stale = [
            (each, part)
            for each, _ in concerned
            for part in (1, 2)
            if present_list(each.auction, part) != lists[each.auction, part]
        ]
        after = _as_shown(change.auction.applications.get(pk=application.pk))
        intent = Intent(
            f"{change.auction}: a Part {application.part} decision is corrected",
            differences((label, before[label], value) for label, value in after.items()),
            follows,
            list(_told(application, sorted({part for _, part in stale}))),
            basis=str(application.submissions.count()),
            evidence=actor.url("application", change.auction.pk, application.pk),
        )
        link = actor.url("applications", change.auction.pk)
        correct(change, application, intent, reason=reason, tell=people_of(application.company), link=link)
        for each, one in concerned:
            if each is not change:
                each.log(
                    "application.corrected_elsewhere", company=one.company.name, auction=str(change.auction)
                )
            if (current := each.auction.applications.get(pk=one.pk)).sent_at:
                tell_decision(each, current)
        for each, part in stale:
            send_new_list(each, part)


def may_get_more_time(application: Application) -> bool:
    """Time is given only to make up for a wrong rejection."""
    if application.part == 2:
        return application.status == Status.REJECTED and _predates_the_ranges(application)
    return application.status == Status.REJECTED or application.part2_due_at is not None


def suggested_deadline(application: Application, now: datetime) -> datetime | None:
    """Two business days, or as much as the auction's date leaves. None while Part 2 is still open."""
    auction = application.auction
    closes = deadline_of(auction, application.company, 2)
    if application.status != Status.REJECTED or now < closes:
        return application.part2_due_at
    eve = BusinessDays.of(auction.tenant).add(auction.date, -1)
    due = min(
        time_to_answer(auction.tenant, now, closes, about_security=True),
        datetime.combine(eve, time(12), auction.tenant.zone),
    )
    return due if due > now else None


def _correct_part1(
    change: AuctionChange, part1: Application, accept: bool, grounds: str, due_at: datetime | None
) -> Iterator[str]:
    company, was_accepted = part1.company, part1.status == Status.ACCEPTED
    if accept and may_get_more_time(part1):
        _set_deadline(change, part1, due_at)
    if not (accept and was_accepted):
        part1.part2_due_at = part1.part2_due_at if accept else None
        record_decision(change, part1, accept=accept, reason="" if accept else grounds)
    part2 = application_of(change.auction, company, 2)
    if accept and not was_accepted:
        yield f"{company} becomes a Qualified Bidder."
        notice_associations(change, part1)
        if part2:
            yield from _restore(change, part2)
    elif was_accepted and not accept:
        yield f"{company} is no longer a Qualified Bidder."
        if part2:
            yield from _void(change, part2)
    if accept:
        yield from _time_to_file(change, part1, part2, is_owed=not was_accepted)
    elif change.auction.bidders.filter(company=company).exists():
        yield (
            "The company was registered directly, and stays registered until you remove it on the Bidders "
            "page."
        )


def _correct_part2(
    change: AuctionChange,
    part2: Application,
    accept: bool,
    grounds: str,
    eligibility: int | None,
    due_at: datetime | None,
) -> Iterator[str]:
    company, was_accepted = part2.company, part2.status == Status.ACCEPTED
    if accept and may_get_more_time(part2):
        part1 = change.auction.applications.get(company=company, part=1)
        _set_deadline(change, part1, due_at or part1.part2_due_at)
        yield from _renew_offer(change, part2)
        yield from _time_to_file(change, part1, part2, is_owed=True)
        return
    if accept and was_accepted:
        grounds, eligibility = part2.decision_reason, eligibility or part2.present_eligibility
    elif accept:
        grounds = ""
    record_decision(change, part2, accept=accept, reason=grounds, eligibility=eligibility)
    if part2.eligibility:
        register(change, company, part2.eligibility)
        yield f"{company} is registered with an initial eligibility of {count(part2.eligibility, 'tranche')}."
        yield "Bidders who compare the new total eligibility with the earlier one can work out the change."
    elif was_accepted:
        strike_off(change, company, "The decision on your Part 2 application has been corrected.")
        yield f"{company} is no longer a Registered Bidder."
    elif part2.registration:
        yield (
            "The company was registered directly, and stays registered until you remove it on the Bidders "
            "page."
        )


def _set_deadline(change: AuctionChange, part1: Application, due_at: datetime | None) -> None:
    auction, zone = change.auction, change.actor.tenant.zone
    if due_at and due_at != part1.part2_due_at:
        if due_at <= change.now:
            raise Refused("Enter a Part 2 deadline in the future.", field="due_at")
        if due_at.astimezone(zone).date() > auction.date:
            raise Refused(
                f"The deadline cannot be after the auction's date, {day(auction.date)}. If there is not "
                "enough time, reschedule the auction first.",
                field="due_at",
            )
    usual = auction.calendar.closes(2)
    if due_at and due_at < usual and not twins_of(part1):
        raise Refused(
            f"Part 2 is due on {moment(usual, zone)} for everyone. Enter a later time, or leave this blank.",
            field="due_at",
        )
    part1.part2_due_at = due_at if due_at and due_at > usual else None
    part1.save(update_fields=["part2_due_at"])


def _time_to_file(
    change: AuctionChange, part1: Application, part2: Application | None, *, is_owed: bool
) -> Iterator[str]:
    due, zone = deadline_of(change.auction, part1.company, 2), change.actor.tenant.zone
    is_registered = change.auction.bidders.filter(company=part1.company).exists()
    if part2 and part2.status == Status.DEFICIENT:
        unanswered = part2.deficiencies.filter(answered_at=None)
        unanswered.filter(due_at__lt=due).update(due_at=due)
        due = max([due, *unanswered.values_list("due_at", flat=True)])
    elif part2 and part2.latest:
        if is_owed:
            # Its Part 2 is already in, so it needs no more time.
            _set_deadline(change, part1, None)
        return
    if due > change.now:
        yield f"The applicant may file Part 2 until {moment(due, zone)}."
        if part1.part2_due_at and not is_registered:
            yield "The auction cannot start until its Part 2 is decided or that time has passed."
    elif is_owed and not is_registered:
        raise Refused(
            f"Part 2 closed on {moment(due, zone)}. Enter a new deadline for {part1.company}.", field="due_at"
        )


def _void(change: AuctionChange, part2: Application) -> Iterator[str]:
    """All that it was is kept, in case this correction is itself corrected."""
    is_registered = part2.is_registered
    part2.offer_ceiling = offer_ceiling(part2)
    part2.before_void = {
        "status": part2.status,
        "sent_at": part2.sent_at and part2.sent_at.isoformat(),
        "eligibility": part2.present_eligibility if is_registered else part2.eligibility,
        "is_registered": is_registered,
    }
    part2.status, part2.sent_at, part2.eligibility = Status.VOID, None, None
    part2.save()
    yield "Its Part 2 application becomes void."
    if is_registered:
        strike_off(change, part2.company, "The decision on your Part 1 application has been corrected.")
        yield "The company is no longer a Registered Bidder."


def _restore(change: AuctionChange, part2: Application) -> Iterator[str]:
    was, part2.before_void = part2.before_void, {}
    part2.status, part2.eligibility = was["status"], was["eligibility"]
    part2.sent_at = was["sent_at"] and datetime.fromisoformat(was["sent_at"])
    part2.save()
    if part2.status != Status.REJECTED and not part2.needs_new_offer and _predates_the_ranges(part2):
        yield from _renew_offer(change, part2)
    elif not was["is_registered"]:
        yield "Its Part 2 application is restored as it was."
    elif found := list(obstacles(part2, part2.eligibility)):
        part2.status, part2.sent_at, part2.eligibility = Status.SUBMITTED, None, None
        part2.save()
        yield f"Its Part 2 application needs a new decision. {' '.join(found)}"
    else:
        register(change, part2.company, was["eligibility"])
        tell_decision(change, change.auction.applications.get(pk=part2.pk))
        yield (
            f"The company is registered again, with an eligibility of {count(was['eligibility'], 'tranche')}."
        )


def _predates_the_ranges(part2: Application) -> bool:
    """An extraordinary event asks for no new offer from an applicant that is out at the time."""
    events = AuditEntry.of(part2.auction.tenant).filter(
        chain=part2.auction.chain, action="extraordinary.event"
    )
    return part2.latest is not None and events.filter(at__gt=part2.latest.at).exists()


def _renew_offer(change: AuctionChange, part2: Application) -> Iterator[str]:
    part2.decision_reason = ""
    ask_for_new_offer(change, part2)
    yield (
        "The starting-price ranges have been revised since the applicant made its indicative offer, so it "
        "must make a new offer."
    )


def _as_shown(application: Application) -> dict[str, object]:
    company, is_rejected = application.company, application.status == Status.REJECTED
    own_deadline = application.auction.applications.get(company=company, part=1).part2_due_at
    shown: dict[str, object] = {
        f"Part {application.part} of {company}": "Rejected" if is_rejected else application.label_as_told,
        f"Grounds for rejecting {company}": f"“{application.decision_reason}”" if is_rejected else None,
        f"Extended Part 2 deadline of {company}": own_deadline
        and moment(own_deadline, application.auction.tenant.zone),
    }
    if application.part == 2:
        shown[f"Initial eligibility of {company}"] = None if is_rejected else application.present_eligibility
    return shown


def _told(application: Application, lists: list[int]) -> Iterator[str]:
    yield f"{application.company}, with the reason."
    for part in lists:
        yield f"The other {_LISTS[part]} get the new list, without the reason."
    if lists and (overseers := list_readers_in_words(application.auction)):
        yield f"{listed(overseers).capitalize()} (a notice that there is a new list)."
