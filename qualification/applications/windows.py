"""When an application may be changed."""

from datetime import datetime, time

from auctions.calendar.scheduling import calendar_of
from auctions.models import Auction
from auctions.products.announced_figures import waits_for_ranges
from formats.values.text import moment
from qualification.applications.questions import sections_of
from qualification.applications.same_day import filed_elsewhere
from qualification.models import Application
from qualification.selectors import application_of, bar_on, is_qualified
from tenants.errors import Refused
from tenants.models import Company, Tenant
from tenants.program.business_days import BusinessDays


def deadline_of(auction: Auction, company: Company, part: int) -> datetime:
    """The calendar's deadline, unless a correction has given the company longer for Part 2."""
    calendar = calendar_of(auction)
    assert calendar is not None, "nobody applies without a calendar"
    part1 = application_of(auction, company, 1) if part == 2 else None
    if part1 and part1.part2_due_at:
        return max(part1.part2_due_at, calendar.closes(part))
    return calendar.closes(part)


def extended_deadlines(auction: Auction, now: datetime) -> list[tuple[Company, datetime]]:
    """The open extensions of companies that have neither filed Part 2 nor been registered."""
    filed = auction.applications.filter(part=2, submissions__number=1).values("company")
    waiting = auction.applications.filter(part2_due_at__gt=now).exclude(company__in=filed)
    return [
        (part1.company, deadline_of(auction, part1.company, 2))
        for part1 in waiting
        if not part1.registration and not bar_on(auction, part1.company)
    ]


def require_window(auction: Auction, company: Company, part: int, now: datetime) -> None:
    calendar, zone = calendar_of(auction), auction.tenant.zone
    if calendar is None or not auction.announced_at or not auction.is_preparing:
        raise Refused("This auction is not accepting applications.")
    if sanction := bar_on(auction, company):
        raise Refused(f"Your company may not participate. {sanction.get_kind_display()}: {sanction.reason}")
    if part == 2 and not is_qualified(auction, company):
        raise Refused("Part 2 is open only to Qualified Bidders, after the Part 1 decisions have been sent.")
    if part == 1 and (filed := filed_elsewhere(auction, company)):
        raise Refused(
            f"Your Part 1 for {filed.auction} also serves this auction, so you need not file another."
        )
    if now < calendar.opens(part):
        raise Refused(f"Part {part} opens on {moment(calendar.opens(part), zone)}.")
    if now >= (closes := deadline_of(auction, company, part)):
        raise Refused(f"Part {part} closed on {moment(closes, zone)}.")
    if waits_for_ranges(auction, part):
        raise Refused(
            f"Part {part} opens once the starting-price ranges are announced. You will get a notice."
        )


def require_revisable(application: Application, now: datetime) -> None:
    """A decision that has not been sent makes no difference, since the applicant must not learn of it."""
    if application.latest is None:
        raise Refused(f"You have not submitted Part {application.part}.")
    if application.sent_at:
        raise Refused("The decision has been sent, so this application can no longer be changed.")
    require_window(application.auction, application.company, application.part, now)


def is_revisable(application: Application, now: datetime) -> bool:
    try:
        require_revisable(application, now)
    except Refused:
        return False
    return True


def open_sections(application: Application, now: datetime) -> list[str]:
    """The sections that the applicant may change now. Refuses, saying why, if there are none."""
    if application.is_revising and is_revisable(application, now):
        return [section.key for section in sections_of(application)]
    if application.status == Application.Status.DEFICIENT:
        sections = [item.section for item in application.deficiencies.all() if item.is_open(now)]
        if not sections or not application.auction.is_preparing:
            raise Refused("The deadline for answering the deficiency notice has passed.")
        return sections
    if application.status == Application.Status.VOID:
        raise Refused("This application is void because your company is no longer a Qualified Bidder.")
    if application.status != Application.Status.DRAFT:
        if is_revisable(application, now):
            raise Refused("This application has been submitted, and cannot be changed until you reopen it.")
        raise Refused(
            "This application has been submitted, and cannot be changed. Your last submission stands."
        )
    require_window(application.auction, application.company, application.part, now)
    return list(application.only_sections or (section.key for section in sections_of(application)))


def time_to_answer(
    tenant: Tenant,
    sent_at: datetime,
    window_closes: datetime,
    *,
    about_security: bool,
    hour: time | None = None,
) -> datetime:
    """The later of the due date and `hour`, or 6 PM, on the next business day; the second, for security."""
    days, sent_on = BusinessDays.of(tenant), sent_at.astimezone(tenant.zone).date()
    # A notice sent on a closed day counts from the next open one.
    business_day = sent_on if days.includes(sent_on) else days.add(sent_on, 1)
    evening = datetime.combine(
        days.add(business_day, 2 if about_security else 1), hour or time(18), tenant.zone
    )
    return max(window_closes, evening)
