"""When the alternate-guaranty process ends, if the rules hold it before Part 1."""

from datetime import datetime, time

from auctions.models import Calendar
from auctions.models.calendar import GUARANTIES
from tenants.program.business_days import BusinessDays


def alternates_due(calendar: Calendar) -> datetime | None:
    rules, tenant = calendar.auction.rules, calendar.auction.tenant
    if rules.alternate_guaranty != "before-part-1":
        return None
    last_day = BusinessDays.of(tenant).add(calendar.part1_opens, -rules.alternate_guaranty_days)
    return datetime.combine(last_day, calendar.hour(GUARANTIES) or time(23, 59, 59), tenant.zone)
