"""Issuing and paying invoices, and prior-period adjustments."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import QuerySet

from auctions.models import Utility
from formats.values.dates import month_start
from formats.values.text import listed
from settlement.invoicing.accounts import TOGETHER, Account, due_date
from settlement.invoicing.checks import to_approve
from settlement.invoicing.comparing import Draft, drafts_of
from settlement.invoicing.month import SettlementMonth
from settlement.invoicing.payments.balances import with_balances
from settlement.invoicing.payments.recording import record_payments
from settlement.invoicing.warnings import adjustment_warnings, invoice_warnings
from settlement.models import Adjustment, Invoice, Position
from settlement.supply.plan import positions_in_force
from tenants.actors import Actor
from tenants.changes import Change, changing_tenant
from tenants.duties import require_duty
from tenants.errors import Refused
from tenants.models import SETTLEMENT_READERS, SETTLEMENT_STAFF, Company, Role
from tenants.notices.sending import notify, people_of
from tenants.program.restores import number_series
from tenants.safeguards.approvals import Covered, approvable, is_covered, present_approval, require_approval
from tenants.safeguards.warnings import warn


def invoices_for(actor: Actor) -> QuerySet[Invoice]:
    invoices = with_balances(actor.tenant.invoices.select_related("company", "payer"))
    if actor.company:
        return invoices.filter(company=actor.company)
    return actor.within(invoices, "payer") if actor.has(*SETTLEMENT_READERS) else invoices.none()


@approvable
def issue(
    actor: Actor, company: Company, month: date, *, digest: str, payer: Utility | None = None
) -> Invoice:
    """Issue one invoice. `digest` identifies the reviewed draft; a draft that has changed is refused."""
    with changing_tenant(actor) as change:
        settling = SettlementMonth(actor.tenant, month)
        (invoice,) = _issue(change, settling, {settling.account_of(company, payer): digest})
    return invoice


@approvable
def issue_together(actor: Actor, month: date, digests: Mapping[Account, str]) -> list[Invoice]:
    """Issue the drafts of these accounts: all of them or, if any is refused, none."""
    with changing_tenant(actor) as change:
        return _issue(change, SettlementMonth(actor.tenant, month), digests)


def _issue(change: Change, settling: SettlementMonth, digests: Mapping[Account, str]) -> list[Invoice]:
    require_duty(change.actor, Role.SETTLEMENT, *(account.payer for account in digests))
    drafts = drafts_of(settling, digests)
    for draft in drafts:
        if not draft.statement.lines:
            raise Refused(" ".join(draft.statement.held or ["There is nothing to invoice."]))
        if draft.statement.digest != digests[draft.account]:
            raise Refused(f"The draft for {draft.account} has changed since you opened it. Review it again.")
    warn(change, [warning for draft in drafts for warning in invoice_warnings(draft, settling.positions)])
    if present_approval() or is_covered(change.actor.tenant, Covered.INVOICES):
        require_approval(change, to_approve(settling.month, drafts), roles=SETTLEMENT_STAFF)
    issued = [_store(change, settling, draft) for draft in drafts]
    for company in dict.fromkeys(invoice.company for invoice in issued):
        own = [invoice for invoice in issued if invoice.company == company]
        notify(
            change,
            people_of(company),
            f"Your invoice{'s' if own[1:] else ''} for {settling.month:%B %Y}",
            "\n".join(
                f"Invoice {each.number}{f', with {each.payer},' if each.payer else ''} has been issued."
                for each in own
            ),
            link=change.actor.url("invoices") if own[1:] else change.actor.url("invoice", own[0].pk),
        )
    return issued


def _store(change: Change, settling: SettlementMonth, draft: Draft) -> Invoice:
    tenant, company, statement = change.actor.tenant, draft.account.company, draft.statement
    ordinal = company.invoices.count() + 1
    invoice = tenant.invoices.create(
        company=company,
        payer=draft.account.payer,
        month=statement.month,
        ordinal=ordinal,
        number=f"{number_series(tenant, company.pk)}-{ordinal:04}",
        issued_at=change.now,
        due_on=due_date(tenant, statement.terms, statement.month, change.today),
        total=statement.total,
        content=statement.model_dump(mode="json"),
    )
    if adjusted := [each.pk for each in settling.adjustments if Account.of(each) == draft.account]:
        company.adjustments.filter(pk__in=adjusted).update(invoice=invoice)
    change.log(
        "invoice.issued",
        company=company.name,
        number=invoice.number,
        total=invoice.total,
        sha256=statement.digest,
        **({"payer": invoice.payer.name} if invoice.payer else {}),
    )
    return invoice


def mark_paid(
    actor: Actor, invoice: Invoice, *, paid_on: date, reference: str, amount: Decimal | None = None
) -> None:
    """Record a payment of `amount` or, by default, of all that is unpaid and undisputed."""
    record_payments(actor, {invoice: reference}, paid_on=paid_on, amount=amount)


def mark_paid_together(actor: Actor, references: Mapping[Invoice, str], *, paid_on: date) -> None:
    """Record a payment for each invoice: for all of them or, if any is refused, for none."""
    record_payments(actor, references, paid_on=paid_on)


def add_adjustment(actor: Actor, month: date, values: dict[str, Any]) -> Adjustment:
    """Add a prior-period adjustment to the supplier's next invoice for `month`."""
    with changing_tenant(actor) as change:
        if values["period"] >= month:
            raise Refused(
                f"Choose a month before {month:%B %Y}. To correct {month:%B} itself, upload corrected "
                "hourly data.",
                field="period",
            )
        company, period = values["company"], values["period"]
        served = positions_in_force(actor.tenant).filter(
            agreement__company=company, first_day__lt=month_start(period, 1), last_day__gte=period
        )
        rows: list[Position | Invoice] = [*served, *company.invoices.filter(month=period)]
        rows = [row for row in rows if actor.covers(Account.of(row).payer)]
        if not rows:
            raise Refused(f"{company} served no load in {period:%B %Y}.", field="period")
        payer = _payer_among({Account.of(row).payer for row in rows}, values.get("payer"), company, period)
        require_duty(actor, Role.SETTLEMENT, payer)
        values = values | {"payer": payer}
        warn(change, adjustment_warnings(company, month, period, values["amount"], payer))
        adjustment = Adjustment.insert(month=month, **values)
        change.log(
            "adjustment.added",
            month=month,
            **values | {"company": company.name, "payer": payer and payer.name},
        )
    return adjustment


def _payer_among(
    payers: set[Utility | None], named: Utility | None, company: Company, period: date
) -> Utility | None:
    if named in payers:
        return named
    if named is None and len(payers) == 1:
        return payers.pop()
    names = listed(sorted(payer.name if payer else TOGETHER.lower() for payer in payers))
    raise Refused(
        f"For {period:%B %Y}, {company} is paid by {names}. Choose the payer that this adjustment applies "
        "to.",
        field="payer",
    )


def remove_adjustment(actor: Actor, adjustment: Adjustment) -> None:
    require_duty(actor, Role.SETTLEMENT, adjustment.payer)
    with changing_tenant(actor) as change:
        if adjustment.own_row().filter(invoice=None, dispute__isnull=False).exists():
            raise Refused("This adjustment is the outcome of a dispute. To remove it, reopen that dispute.")
        if not adjustment.own_row().filter(invoice=None).delete()[0]:
            raise Refused(
                "This adjustment is already on an issued invoice. To reverse it, add an offsetting "
                "adjustment."
            )
        change.log("adjustment.removed", company=adjustment.company.name, amount=adjustment.amount)
