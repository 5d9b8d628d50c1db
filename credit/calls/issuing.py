"""An analyst issues or withdraws a margin call. Nothing is called automatically."""

from collections.abc import Iterator
from datetime import date, timedelta
from decimal import Decimal

from credit.calculation.steps import FIGURES
from credit.calls.status import CallStatus, Demands, demands_of
from credit.models import Key, MarginCall
from credit.statements.making import appraise_now, up_to_date
from credit.valuation.book import Appraisal, Book, Counterparty
from credit.valuation.positions import gaps_in, stale_prices_in
from formats.values.text import count, day, money
from tenants.actors import Actor
from tenants.changes import Change, changing_tenant
from tenants.duties import require_duty
from tenants.errors import Refused
from tenants.models import CREDIT_STAFF, Role, Tenant
from tenants.notices.sending import notify, people_for, people_of
from tenants.now import now
from tenants.program.business_days import BusinessDays
from tenants.safeguards.corrections import show_first
from tenants.safeguards.intents import Intent
from tenants.safeguards.warnings import InputWarning, warn

_LONGEST_TO_POST = timedelta(days=60)


def usual_due_date(book: Book) -> date:
    assert book.terms
    return BusinessDays.of(book.tenant).add(book.on, book.terms.days_to_post)


def to_whom(party: Counterparty) -> str:
    return f" to {party.payer}" if party.payer else ""


def issue_call(
    actor: Actor, key: Key, *, amount: Decimal | None = None, due_on: date | None = None
) -> MarginCall:
    """The call rests on a statement of this moment's figures. By default it is for all that can be called."""
    with changing_tenant(actor) as change:
        book, party, appraisal = appraise_now(change, key)
        require_duty(actor, Role.CREDIT, party.payer)
        demands = demands_of(actor.tenant, change.today)[key]
        most = demands.still_to_call(appraisal.result.shortfall, appraisal.inputs.terms)
        amount, due_on = most if amount is None else amount, due_on or usual_due_date(book)
        if not most:
            raise Refused(why_no_call(appraisal, demands))
        if not 0 < amount <= most:
            raise Refused(f"Today's figures support a call of up to {money(most)}.", field="amount")
        if not change.today <= due_on <= change.today + _LONGEST_TO_POST:
            raise Refused(
                f"Enter a due date from today through {day(change.today + _LONGEST_TO_POST)}.", field="due_on"
            )
        warn(change, _warnings(book, party, appraisal, due_on))
        show_first(_intent(party, appraisal, demands, amount, due_on))
        call = MarginCall.insert(
            company=party.company,
            payer=party.payer,
            statement=up_to_date(change, party, appraisal, "Made for a margin call"),
            amount=amount,
            due_on=due_on,
            ahead={str(each.call.pk): str(each.outstanding) for each in demands.open_calls},
            by=actor.own_person.name,
            at=change.now,
        )
        change.log("margin.called", counterparty=str(party), amount=amount, due_on=due_on)
        body = f"Post {money(amount)} of collateral{to_whom(party)} by {day(due_on)}."
        if demands.called:
            body += (
                f" This is in addition to the {money(demands.called)} that is outstanding on earlier calls."
            )
        link = actor.url("margin-call", call.pk)
        notify(change, people_of(party.company), "You have a margin call", body, link=link)
        return call


def why_no_call(appraisal: Appraisal, demands: Demands) -> str:
    shortfall, threshold = appraisal.result.shortfall, money(appraisal.inputs.terms.threshold)
    if not shortfall:
        return "There is nothing to call, because there is no shortfall today."
    less = f", less the {money(demands.called)} already called," if demands.called else ""
    return (
        f"There is nothing to call. The shortfall of {money(shortfall)}{less} is not above the "
        f"threshold of {threshold}."
    )


def _warnings(book: Book, party: Counterparty, appraisal: Appraisal, due_on: date) -> Iterator[InputWarning]:
    assert book.terms
    if gaps := gaps_in(appraisal.document):
        yield InputWarning(
            "call-incomplete",
            f"The exposure to {party} leaves out months that cannot be valued. {' '.join(gaps)}",
        )
    if party.assessment is None:
        yield InputWarning(
            "call-unassessed", f"{party.company} has no credit assessment, so it gets no unsecured credit."
        )
    if due_on < usual_due_date(book):
        allowed = count(book.terms.days_to_post, "business day")
        message = f"The call on {party} is due on {day(due_on)}, but the terms allow {allowed} to post."
        yield InputWarning("call-early", message, "due_on")


def _intent(
    party: Counterparty, appraisal: Appraisal, demands: Demands, amount: Decimal, due_on: date
) -> Intent:
    shown = ("mark_to_market", "exposure", "unsecured_credit", "required", "held")
    facts = [(FIGURES[name], money(getattr(appraisal.result, name))) for name in shown]
    if demands.called:
        facts.append(("Outstanding on earlier calls", money(demands.called)))
    return Intent(
        "A margin call is issued",
        follows=[
            f"{party.company} must post {money(amount)} of collateral{to_whom(party)} by {day(due_on)}."
        ],
        told=[f"{party.company}, which can read the statement behind the call."],
        facts=facts,
        cautions=stale_prices_in(appraisal.document),
    )


def status_of(call: MarginCall, today: date) -> CallStatus:
    return next(each for each in demands_of(call.company.tenant, today)[call.key].calls if each.call == call)


def withdraw_call(actor: Actor, call: MarginCall, *, reason: str) -> None:
    require_duty(actor, Role.CREDIT, call.payer)
    with changing_tenant(actor) as change:
        if not (status := status_of(call, change.today)).is_open:
            raise Refused(f"This call is already {status.label.lower()}.")
        call.own_row().update(ended_at=change.now, reason=reason)
        change.log("margin.call_withdrawn", company=call.company.name, amount=call.amount, reason=reason)
        body = (
            f"The call for {money(call.amount)}, due on {day(call.due_on)}, is withdrawn.\n\nReason: {reason}"
        )
        link = actor.url("margin-call", call.pk)
        notify(change, people_of(call.company), "A margin call has been withdrawn", body, link=link)


def tell_of_overdue_calls(tenant: Tenant) -> None:
    """Both sides are told once for each call."""

    def untold() -> list[CallStatus]:
        every = demands_of(tenant, now().astimezone(tenant.zone).date()).values()
        return [
            each for one in every for each in one.calls if each.is_overdue and not each.call.overdue_told_at
        ]

    if untold():
        with changing_tenant(Actor.system(tenant)) as change:
            for status in untold():
                _tell_overdue(change, status)


def _tell_overdue(change: Change, status: CallStatus) -> None:
    call, tenant = status.call, change.actor.tenant
    call.own_row().update(overdue_told_at=change.now)
    change.log(
        "margin.call_overdue", company=call.company.name, amount=status.outstanding, due_on=call.due_on
    )
    body = (
        f"The margin call on {call.company} was due on {day(call.due_on)}, and "
        f"{money(status.outstanding)} is outstanding."
    )
    people = [*people_of(call.company), *people_for(tenant, CREDIT_STAFF, call.payer)]
    notify(change, people, "A margin call is overdue", body, link=tenant.url("margin-call", call.pk))
