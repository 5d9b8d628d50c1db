"""When a future auction starts to need attention."""

from collections.abc import Iterator
from datetime import date, timedelta

from django.utils import timezone

from auctions.calendar.scheduling import calendar_of
from auctions.models import Auction
from qualification.credit.proposal_windows import early_deadline
from settlement.schedule.selectors import entries_of, still_planned
from tenants.actors import Actor
from tenants.models import Role
from tickdown.home.urgency import Task

# A rulebook's calendar takes about six weeks, and the auction is set up in the weeks before that.
_BEFORE_THE_AUCTION, _BEFORE_A_DEADLINE = timedelta(days=90), timedelta(days=30)


def is_far_off(auction: Auction) -> bool:
    """Whether an auction has no set-up to do yet."""
    today = timezone.localdate()
    if auction.announced_at or not auction.is_preparing or auction.date <= today + _BEFORE_THE_AUCTION:
        return False
    calendar, deadline = calendar_of(auction), early_deadline(auction)
    dates = [on for _, on in calendar.events()] if calendar else []
    first = min([*dates, timezone.localdate(deadline) if deadline else date.max])
    return first > today + _BEFORE_A_DEADLINE


def schedule_tasks(actor: Actor) -> Iterator[Task]:
    if not actor.has(Role.MANAGER):
        return
    today = timezone.localdate()
    near = entries_of(actor.tenant).filter(plan__on__lte=today + _BEFORE_THE_AUCTION, last_day__gte=today)
    for plan in dict.fromkeys(entry.plan for entry in still_planned(actor.tenant, near)):
        which = f"The auction “{plan.name}”" if plan.name else "An auction"
        if plan.has_passed(today):
            text = (
                f"{which} was planned for {plan.when}, but was never created. If it was held elsewhere, "
                "import its contracts."
            )
            yield Task(text, "Review the schedule", actor.url("auction-schedule"))
        else:
            text = f"{which} is planned for {plan.when}, and has not been created yet."
            url = actor.url("create-planned-auction", plan.pk)
            yield Task(text, "Create auction", url, due=plan.on if plan.has_day else None)
