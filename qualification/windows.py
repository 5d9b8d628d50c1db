"""When an application may be changed."""

from datetime import datetime, time

from auctions.calendar import calendar_of
from auctions.figures.kinds import waits_for_ranges
from auctions.models import Auction
from formats.text import moment
from qualification.models import Application
from qualification.questions import sections_of
from qualification.selectors import bar_on, is_qualified
from tenants.business_days import BusinessDays
from tenants.errors import Refused
from tenants.models import Company, Tenant


def require_window(auction: Auction, company: Company, part: int, now: datetime) -> None:
    calendar, zone = calendar_of(auction), auction.tenant.zone
    if calendar is None or not auction.announced_at or not auction.is_preparing:
        raise Refused("This auction is not taking applications.")
    if sanction := bar_on(auction, company):
        raise Refused(f"Your company may not take part. {sanction.get_kind_display()}: {sanction.reason}")
    if part == 2 and not is_qualified(auction, company):
        raise Refused("Part 2 is for Qualified Bidders, once the Part 1 decisions have gone out.")
    if now < calendar.opens(part):
        raise Refused(f"Part {part} opens on {moment(calendar.opens(part), zone)}.")
    if now >= calendar.closes(part):
        raise Refused(f"Part {part} closed on {moment(calendar.closes(part), zone)}.")
    if waits_for_ranges(auction, part):
        raise Refused(
            f"Part {part} opens once the starting-price ranges are announced. You will get a notice."
        )


def open_sections(application: Application, now: datetime) -> list[str]:
    """The sections that the applicant may change now. Refuses, saying why, if there are none."""
    if application.status == Application.Status.DEFICIENT:
        sections = [item.section for item in application.deficiencies.all() if item.is_open(now)]
        if not sections or not application.auction.is_preparing:
            raise Refused("The time to answer the deficiency notice has passed.")
        return sections
    if application.status != Application.Status.DRAFT:
        raise Refused("This application has been submitted, and cannot be changed.")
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
