"""What waits after the close: decisions, agreements, offers and invoices."""

from collections.abc import Iterator
from datetime import datetime, time

from django.db.models import F, Q
from django.utils import timezone

from formats.values.dates import month_start
from formats.values.text import count, moment
from settlement.collateral.custody import perhaps_due
from settlement.collateral.holdings import awaits_forfeiture, entry_for, instruments_for
from settlement.invoicing.pending import months_to_settle
from settlement.models import Review
from settlement.selectors import agreements_for, openings_of, own_offers
from tenants.actors import Actor
from tenants.models import CREDIT_STAFF, SETTLEMENT_STAFF, Role
from tenants.now import now
from tickdown.home.urgency import Task, earliest


def supply_tasks(actor: Actor) -> Iterator[Task]:
    for review in Review.of(actor.tenant).filter(decided_at=None).select_related("auction"):
        auction, ends = review.auction, moment(review.window_ends_at, actor.tenant.zone)
        if actor.has(Role.REGULATOR):
            yield Task(
                f"{auction} has closed. The commission's review period ends on {ends}.",
                "Read the report",
                actor.url("report", auction.pk),
                urgent=True,
                due=review.window_ends_at,
            )
        if actor.has(Role.MANAGER) and not review.transmitted_at:
            yield Task(
                f"{auction}: the report has not been transmitted to the commission.",
                "Open the report",
                actor.url("report", auction.pk),
                urgent=True,
                since=auction.ended_at,
            )
        elif actor.has(Role.MANAGER):
            yield Task(
                f"{auction}: the commission's review period ends on {ends}.",
                "Record the order",
                actor.url("outcome", auction.pk),
                due=review.window_ends_at,
            )
    waiting = agreements_for(actor).filter(failed_at=None, credit_met_at=None)
    for agreement in (
        waiting.filter(signed_at__isnull=bool(actor.company))
        if actor.has(Role.BIDDER, Role.UTILITY, Role.CREDIT)
        else ()
    ):
        text = (
            f"Sign your {agreement.auction.rules.agreement_name}{agreement.with_whom} for "
            f"{agreement.auction}."
            if actor.company
            else f"{agreement.company} has signed its agreement{agreement.with_whom}. Record whether it has "
            "met the credit requirements."
        )
        yield Task(
            text,
            "Open the agreement",
            actor.url("agreement", agreement.pk),
            urgent=True,
            due=agreement.sign_by,
        )
    if actor.has(*CREDIT_STAFF):
        for agreement in waiting.filter(sign_by__lt=timezone.localdate()):
            yield Task(
                f"{agreement.company}'s agreement{agreement.with_whom} for {agreement.auction} is overdue.",
                "Open the agreement",
                actor.url("agreement", agreement.pk),
                due=agreement.sign_by,
            )
        ended = agreements_for(actor).exclude(ending="").filter(credit_met_at=None, forfeiture_waived_at=None)
        undecided = [each for each in ended if awaits_forfeiture(each, timezone.localdate())]
        for agreement in {(each.auction, each.company): each for each in undecided}.values():
            yield Task(
                f"{agreement.company} did not complete its agreement for {agreement.auction}. "
                "Its pre-bid security is being held pending a decision on forfeiture.",
                "Decide on forfeiture",
                actor.url("decide-forfeiture", agreement.pk),
                since=agreement.failed_at,
            )
    if actor.company and (
        due_at := earliest(own_offers(actor).filter(tranches=None, due_at__gt=now()), "due_at")
    ):
        yield Task(
            "You have been offered additional tranches.",
            "Review the offer",
            actor.url("supply"),
            urgent=True,
            due=due_at,
        )
    if actor.has(Role.MANAGER):
        for review in Review.of(actor.tenant).filter(
            auction__accepted_at__isnull=False, auction__is_imported=False, prices_released_at=None
        ):
            yield Task(
                f"{review.auction}: the results are approved but have not been made public.",
                "Release results",
                actor.url("outcome", review.auction_id),
                since=review.decided_at,
            )
        if opened := [opening.opened_at for opening in openings_of(actor) if opening.is_open]:
            text = f"{count(len(opened), 'open position')} to fill."
            yield Task(text, "View open positions", actor.url("supply"), since=min(opened))
        held = (
            instruments_for(actor)
            .filter(returned_at=None)
            .exclude(for_delivery=False, auction__ended_at=None)
        )
        today = timezone.localdate()
        if due := sum(entry_for(each, today).is_due for each in perhaps_due(actor.tenant, held, today)):
            yield Task(f"{count(due, 'instrument')} due for release.", "Open the ledger", actor.url("ledger"))


def invoice_tasks(actor: Actor) -> Iterator[Task]:
    if (company := actor.company) and actor.has(Role.BIDDER):
        signed = company.agreements.filter(signed_at__isnull=False, failed_at=None, company__payee=None)
        # An imported contract that ended before invoicing moved here will never be invoiced.
        signed = signed.filter(
            Q(positions__line=None) | Q(positions__line__invoiced_from__lte=F("positions__last_day"))
        )
        if since := earliest(signed, "signed_at"):
            link = actor.url("payee", company.pk)
            yield Task(
                "Your address and bank details are needed for your invoices.",
                "Enter payment details",
                link,
                since=since,
            )
    if not actor.has(*SETTLEMENT_STAFF):
        return
    if months := months_to_settle(actor.tenant, timezone.localdate(), actor):
        first, later = min(months), len(months) - 1
        subject = f"{first:%B %Y} and {count(later, 'later month')} have" if later else f"{first:%B %Y} has"
        ended = datetime.combine(month_start(first, 1), time(), actor.tenant.zone)
        yield Task(f"{subject} invoices to issue.", "Review invoices", actor.url("month", first), since=ended)
