"""What a default leaves owing, and its corrections. `agreements.fail` declares one."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from decimal import Decimal

from auctions.changes import AuctionChange, changing
from auctions.notices import tell_company
from formats.values.dates import month_start
from formats.values.text import day, listed, money
from settlement.agreements.allocation import allocate
from settlement.agreements.lifecycle import reinstate
from settlement.agreements.warnings import cost_warnings, default_day_warnings
from settlement.collateral.charges import secures
from settlement.collateral.holdings import charge
from settlement.models import Agreement, Position
from tenants.actors import Actor
from tenants.changes import changing_tenant
from tenants.duties import require_duty
from tenants.errors import Refused
from tenants.models import CREDIT_STAFF, Role
from tenants.notices.sending import people_for, people_of
from tenants.safeguards.approvals import approvable
from tenants.safeguards.corrections import correct
from tenants.safeguards.intents import Intent, differences
from tenants.safeguards.warnings import warn


def balance_in_words(owed: Decimal) -> str:
    if owed > 0:
        return f"The supplier still owes {money(owed)}."
    return f"The utility owes the supplier {money(-owed)}." if owed else "Nothing is owed."


def summary(agreement: Agreement) -> str:
    """Describe an ended agreement and its balance, for use on other pages."""
    company, which = agreement.company, f"agreement{agreement.with_whom} ({agreement.auction})"
    if agreement.default_from:
        what = f"{company} is in default from {day(agreement.default_from)} under its {which}."
    else:
        what = f"{company} lost the tranches of its {which}."
    return f"{what} {balance_in_words(agreement.owed)}"


@contextmanager
def _ended(actor: Actor, agreement: Agreement) -> Iterator[AuctionChange]:
    # The tenant's lock too, since open tranches may have gone into another auction.
    with changing_tenant(actor), changing(actor, agreement.auction) as change:
        agreement.refresh_from_db()
        if not agreement.failed_at:
            raise Refused("This agreement has not ended, so it has no default or costs.")
        yield change


def record_payment(actor: Actor, agreement: Agreement, *, amount: Decimal) -> None:
    """Record a payment toward the balance, by whichever party owes it."""
    require_duty(actor, Role.CREDIT, agreement.utility)
    with _ended(actor, agreement) as change:
        owed = agreement.owed
        if not 0 < amount <= abs(owed):
            limit = f" Enter an amount from $0.01 to {money(abs(owed))}." if owed else ""
            raise Refused(f"{balance_in_words(owed)}{limit}", field="amount")
        agreement.paid += amount.copy_sign(owed)
        agreement.save()
        change.log("agreement.costs_paid", company=agreement.company.name, amount=amount)
        body = (
            f"A payment of {money(amount)} {'from' if owed > 0 else 'to'} you has been recorded. "
            f"{balance_in_words(agreement.owed)}"
        )
        tell_company(change, agreement.company, "a notice about your agreement", body, page="outcome")


@approvable
def correct_default(
    actor: Actor,
    agreement: Agreement,
    *,
    from_day: date | None,
    costs: Decimal,
    paid: Decimal | None = None,
    reason: str = "",
) -> None:
    """`costs` and `paid` are totals. With no `from_day` or `paid`, that entry stands."""
    require_duty(actor, Role.CREDIT, agreement.utility)
    with _ended(actor, agreement) as change:
        before, was_from, follows = _as_shown(agreement), agreement.default_from, []
        if from_day and not was_from:
            raise Refused(
                "This agreement did not end in a default, so it has no default date.", field="from_day"
            )
        if costs != agreement.costs:
            warn(change, cost_warnings(agreement, costs))
        if from_day and was_from and from_day != was_from:
            follows += _redate(change, agreement, from_day)
            follows += _invoices(agreement, *sorted((was_from, from_day)))
        paid = agreement.paid if paid is None else paid
        if (costs, paid) != (agreement.costs, agreement.paid):
            follows += _recharge(change, agreement, costs, paid)
            follows.append(balance_in_words(agreement.owed))
        what = "a default is corrected" if was_from else "the costs of an ended agreement are corrected"
        _record(change, agreement, what, before, follows, reason)


@approvable
def withdraw_default(actor: Actor, agreement: Agreement, *, reason: str = "") -> None:
    """Withdraw a default that should never have been recorded, and reinstate the agreement."""
    require_duty(actor, Role.CREDIT, agreement.utility)
    with _ended(actor, agreement) as change:
        if not (was_from := agreement.default_from):
            raise Refused("This agreement did not end in a default.")
        before, declared_at = _as_shown(agreement), agreement.failed_at
        follows = [*reinstate(change, agreement), *_invoices(agreement, was_from, date.max)]
        returned = agreement.company.instruments.filter(for_delivery=True, returned_at__gte=declared_at)
        if any(secures(instrument, agreement) for instrument in returned):
            follows.append("Collateral has been returned to the supplier, which may have to post it again.")
        _record(change, agreement, "a default is withdrawn", before, follows, reason)


def _redate(change: AuctionChange, agreement: Agreement, from_day: date) -> list[str]:
    positions = Position.ever_under(agreement=agreement)
    if all((each.agreed_last_day or each.last_day) < from_day for each in positions):
        raise Refused(
            "That date is after the end of delivery. If there was no default, withdraw it.", field="from_day"
        )
    assert agreement.failed_at
    declared_on = agreement.failed_at.astimezone(change.actor.tenant.zone).date()
    agreement.default_from = from_day
    agreement.save()
    follows = allocate(change)
    warn(change, default_day_warnings(agreement, from_day, declared_on))
    return [f"The supplier is not paid for {day(from_day)} or any later day.", *follows]


def _invoices(agreement: Agreement, first_day: date, end: date) -> Iterator[str]:
    """Name the issued invoices for the days that change hands, from `first_day` up to `end`."""
    issued = agreement.company.invoices.filter(month__gte=month_start(first_day), month__lt=end)
    if first_day < end and (months := sorted(set(issued.values_list("month", flat=True)))):
        yield (
            f"The invoices issued for {listed(f'{month:%B %Y}' for month in months)} do not change. "
            "Any difference is billed in a secondary settlement."
        )


def _recharge(change: AuctionChange, agreement: Agreement, costs: Decimal, paid: Decimal) -> Iterator[str]:
    drawn, agreement.paid = agreement.recovered, paid
    charge(change, agreement, costs - agreement.costs, "The costs were corrected.")
    agreement.save()
    if (more := agreement.recovered - drawn) > 0:
        yield f"Another {money(more)} is drawn from the supplier's security."
    elif more:
        yield f"{money(-more)} that was drawn is restored to the supplier's security."


def _as_shown(agreement: Agreement) -> dict[str, object]:
    return {
        "First day of the default": agreement.default_from,
        "Total costs": money(agreement.costs),
        "Amount paid toward the costs": money(agreement.paid),
    }


def _record(
    change: AuctionChange,
    agreement: Agreement,
    what: str,
    before: dict[str, object],
    follows: list[str],
    reason: str,
) -> None:
    actor, company = change.actor, agreement.company
    intent = Intent(
        f"{change.auction.name}: {what}",
        differences((label, before[label], value) for label, value in _as_shown(agreement).items()),
        follows,
        [f"{company}, the manager and the utility, with the reason."],
        facts=[("Agreement", f"{company}{agreement.with_whom}")],
    )
    told = [*people_of(company), *people_for(actor.tenant, CREDIT_STAFF, agreement.utility)]
    link = actor.url("agreement", agreement.pk)
    correct(change, agreement, intent, reason=reason, tell=told, link=link, roles=CREDIT_STAFF)
