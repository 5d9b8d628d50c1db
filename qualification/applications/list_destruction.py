"""The undertaking to destroy the confidential lists: its words, its reminders, and who has kept it."""

from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

from django.db.models import Q, QuerySet

from auctions.calendar.list_deadline import destroy_by, lists_are_withdrawn
from auctions.changes import changing
from auctions.models import Auction
from auctions.notices import tell_company
from auctions.rulebooks.rules import Rules
from formats.values.text import count, day
from qualification.models import Application
from tenants.actors import Actor
from tenants.background.sweeps import each_alone
from tenants.errors import Refused
from tenants.models import Company
from tenants.now import now
from tenants.program.business_days import BusinessDays

_FROM = {"the-close": "the auction's close", "the-decision": "the commission's decision"}
# Longer than the most business days that a rulebook can allow.
_WATCHED_FOR = timedelta(days=120)


def undertakings(rules: Rules, part: int) -> tuple[str, ...]:
    """Worded from the rules, so that what is certified and what is reminded of cannot differ."""
    if rules.destroy_lists_days is None or (part == 1 and not rules.destroy_qualified_list):
        return ()
    when = f"within {count(rules.destroy_lists_days, 'business day')} of {_FROM[rules.destroy_lists_from]}"
    what = "the list of Registered Bidders and the total initial eligibility"
    if rules.destroy_qualified_list:
        when += ", or sooner if we are told to"
        what = "the list of Qualified Bidders" if part == 1 else "each confidential document that we are sent"
    return (f"We will destroy all our copies, paper or electronic, of {what}, {when}.",)


def holders(auction: Auction) -> QuerySet[Application]:
    """The Part 1 of each company that was sent a list which it must destroy."""
    parts = (1, 2) if auction.rules.destroy_qualified_list else (2,)
    sent = auction.applications.filter(part__in=parts, notice__has_any_keys=["names", "had_list"])
    return auction.applications.filter(part=1, company__in=sent.values("company")).select_related("company")


@dataclass(frozen=True, slots=True)
class Duty:
    part1: Application
    by: date

    @property
    def what(self) -> str:
        if self.part1.auction.rules.destroy_qualified_list:
            return "the lists of bidders, and any other confidential document from this auction"
        return "the list of Registered Bidders and the total initial eligibility"


def duty_of(auction: Auction, company: Company) -> Duty | None:
    deadline = destroy_by(auction)
    part1 = deadline and holders(auction).filter(company=company).first()
    return Duty(part1, deadline) if deadline and part1 else None


def confirm_destroyed(actor: Actor, auction: Auction) -> None:
    with changing(actor, auction) as change:
        if (duty := duty_of(change.auction, actor.own_company)) is None:
            raise Refused("You have no confidential lists that are due to be destroyed.")
        if duty.part1.lists_destroyed_at is None:
            duty.part1.lists_destroyed_at = change.now
            duty.part1.save(update_fields=["lists_destroyed_at"])
            change.log("application.lists_destroyed", company=actor.own_company.name)


def notice_as_kept(application: Application) -> dict[str, Any]:
    """The applicant's notice, without the list once the deadline for destroying it has passed."""
    auction = application.auction
    is_covered = application.part == 2 or auction.rules.destroy_qualified_list
    gone = ("names", "total") if is_covered and lists_are_withdrawn(auction) else ()
    return {name: value for name, value in application.notice.items() if name not in gone}


def lately_ended(auctions: QuerySet[Auction]) -> QuerySet[Auction]:
    since = now() - _WATCHED_FOR
    recent = Q(ended_at__gte=since) | Q(review__decided_at__gte=since)
    return auctions.filter(recent, kind=Auction.Kind.REAL, announced_at__isnull=False)


def remind_to_destroy() -> None:
    """Once when the days begin to run, and again on the business day before the last."""
    each_alone(lately_ended(Auction.unscoped.select_related("tenant")), _remind)


def _remind(auction: Auction) -> None:
    deadline, today = destroy_by(auction), now().astimezone(auction.tenant.zone).date()
    if deadline is None or today > deadline:
        return
    is_near = today >= BusinessDays.of(auction.tenant).add(deadline, -1)
    # Short enough for a mail's subject to keep it whole.
    subject = f"{'reminder to ' * is_near}destroy lists by {day(deadline)}"
    sent = set(auction.reminders.values_list("key", flat=True))
    for part1 in holders(auction).filter(lists_destroyed_at=None):
        if (key := f"{part1.company_id}|{subject}") in sent:
            continue
        with changing(Actor.system(auction.tenant), auction) as change:
            if auction.reminders.get_or_create(key=key)[1]:
                body = (
                    f"Destroy all your copies, paper or electronic, of {Duty(part1, deadline).what}. "
                    "Then confirm on your Application page."
                )
                tell_company(change, part1.company, subject, body, page="applications")
