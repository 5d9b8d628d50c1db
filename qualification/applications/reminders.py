"""Reminders before deadlines."""

from collections.abc import Iterator
from datetime import datetime, timedelta

from auctions.changes import changing
from auctions.models import Auction, Calendar
from auctions.notices import tell_company
from auctions.products.announced_figures import waits_for_ranges
from formats.values.text import moment
from qualification.applications.list_destruction import remind_to_destroy
from qualification.applications.same_day import filed_elsewhere
from qualification.applications.windows import deadline_of, extended_deadlines
from qualification.models import Application, Deficiency
from qualification.selectors import bar_on, qualified_companies
from tenants.actors import Actor
from tenants.background.sweeps import each_alone
from tenants.models import Company
from tenants.now import now
from tenants.program.business_days import BusinessDays

_DAYS_BEFORE_A_WINDOW_CLOSES = 2
_BEFORE_AN_ANSWER_IS_DUE = timedelta(hours=8)


def send_reminders() -> None:
    calendars = Calendar.unscoped.filter(
        auction__status=Auction.Status.PREPARING, auction__announced_at__isnull=False
    )
    each_alone(calendars.select_related("auction__tenant"), _remind)
    remind_to_destroy()


def _remind(calendar: Calendar) -> None:
    auction = calendar.auction
    sent = set(auction.reminders.values_list("key", flat=True))
    for company, what, deadline in _due(calendar, now()):
        if (key := f"{company.pk}|{what}|{deadline.isoformat()}") in sent:
            continue
        with changing(Actor.system(auction.tenant), auction) as change:
            if auction.reminders.get_or_create(key=key)[1]:
                body = (
                    f"We have not yet received {what}. It is due on {moment(deadline, auction.tenant.zone)}."
                )
                tell_company(change, company, f"{what} is due soon", body, page="applications")


def _due(calendar: Calendar, at: datetime) -> Iterator[tuple[Company, str, datetime]]:
    auction = calendar.auction
    for part in (1, 2):
        if waits_for_ranges(auction, part):
            continue
        closes = calendar.closes(part)
        from_day = BusinessDays.of(auction.tenant).add(closes.date(), -_DAYS_BEFORE_A_WINDOW_CLOSES)
        if datetime.combine(from_day, closes.timetz()) <= at < closes:
            done = (
                auction.applications.filter(part=part)
                .exclude(status=Application.Status.DRAFT)
                .values("company")
            )
            companies = auction.tenant.suppliers() if part == 1 else qualified_companies(auction)
            for company in companies.exclude(pk__in=done):
                is_served = part == 1 and filed_elsewhere(auction, company)
                if (
                    not (is_served or bar_on(auction, company))
                    and deadline_of(auction, company, part) == closes
                ):
                    yield company, f"Part {part}", closes
    for company, due in extended_deadlines(auction, at):
        if calendar.closes(2) <= at and due <= at + _BEFORE_AN_ANSWER_IS_DUE:
            yield company, "Part 2", due
    soon = {"answered_at": None, "due_at__gt": at, "due_at__lte": at + _BEFORE_AN_ANSWER_IS_DUE}
    for item in Deficiency.under(application__auction=auction).filter(
        application__status="deficient", **soon
    ):
        yield item.application.company, "your answer to a deficiency notice", item.due_at
    for enquiry in auction.enquiries.filter(**soon):
        yield enquiry.company, "your answer to a request", enquiry.due_at or at
