"""Which months have invoices still to issue."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, datetime
from uuid import UUID

from django.db.models import Max

from formats.values.dates import month_start
from settlement.invoicing.accounts import Account
from settlement.invoicing.capacity import true_up
from settlement.invoicing.month import SettlementMonth
from settlement.models import Adjustment, Agreement, ContractLine, HourlyMonth, Invoice, Opening, Position
from settlement.supply.plan import months_of, positions_in_force
from tenants.actors import Actor
from tenants.models import Tenant
from tenants.safeguards.corrections import key_of
from tenants.safeguards.models import Correction


def months_to_settle(tenant: Tenant, today: date, reader: Actor | None = None) -> set[date]:
    """The months that have ended and still have a primary or secondary invoice to issue.

    With a `reader`, only the invoices of the utilities that they cover count.
    """
    reader = reader or Actor.system(tenant)
    adjusted = (
        reader.within(Adjustment.of(tenant), "payer").filter(invoice=None).values_list("month", flat=True)
    )
    invoices = reader.within(tenant.invoices.defer("content"), "payer").select_related(
        "company", "payer__merged_into"
    )
    last = {(each.month, Account.of(each)): each for each in invoices.order_by("ordinal")}
    served = {key: positions for key, positions in _served(tenant).items() if reader.covers(key[1].payer)}
    months = {*adjusted, *(month for month, _ in served.keys() - last.keys())}
    to_check = defaultdict(list)
    for month, account in _perhaps_changed(tenant, last, served):
        to_check[month].append(account)
    # A draft is slow to work out, so only where something has happened since the last invoice.
    for month in to_check.keys() - months:
        drafts = map(SettlementMonth(tenant, month).statement, to_check[month])
        if any(draft.lines or draft.held for draft in drafts):
            months.add(month)
    return {month for month in months if month_start(month, 1) <= today}


def _served(tenant: Tenant) -> dict[tuple[date, Account], list[Position]]:
    served = defaultdict(list)
    signed = positions_in_force(tenant).filter(agreement__signed_at__isnull=False)
    for position in signed.select_related("product__buyer", "line"):
        account = Account.of(position)
        for month in months_of([position.product]):
            if month_start(position.first_day) <= month <= position.last_day and position.is_invoiced_in(
                month
            ):
                served[month, account].append(position)
    return dict(served)


def _agreements_changed(tenant: Tenant) -> Iterator[tuple[UUID, datetime, date]]:
    """Ending or correcting an agreement may change any of its company's months."""
    agreements = {key_of(each): each for each in Agreement.of(tenant).only("company", "failed_at")}
    yield from ((each.company_id, each.failed_at, date.min) for each in agreements.values() if each.failed_at)
    # So may importing or correcting a line of the same procurement, whose product it may share.
    lines = ContractLine.ever_under(source__tenant=tenant).order_by()
    changed = dict(lines.values_list("product__auction").annotate(Max("changed_at")))
    imported = Agreement.ever_under(auction__tenant=tenant).filter(auction__in=list(changed))
    yield from (
        (company, changed[at], date.min) for company, at in imported.values_list("company", "auction")
    )
    for correction in Correction.of(tenant).filter(subject__startswith=Agreement._meta.label_lower):
        if agreement := agreements.get(correction.subject):
            yield agreement.company_id, correction.at, date.min


def _perhaps_changed(
    tenant: Tenant,
    last: dict[tuple[date, Account], Invoice],
    served: dict[tuple[date, Account], list[Position]],
) -> Iterator[tuple[date, Account]]:
    accepted = HourlyMonth.accepted(tenant).order_by()
    hours_at = {
        (utility.casefold(), name.casefold(), month): at
        for utility, name, month, at in accepted.values_list(
            "source__utility", "source__customer_class", "month"
        ).annotate(Max("source__touched_at"))
    }
    prices, obligations = true_up.final_prices(tenant), true_up.obligations(tenant)
    defaults = Opening.of(tenant).filter(failed__isnull=False)
    ended = list(defaults.values_list("failed__company", "opened_at", "first_day"))
    ended += _agreements_changed(tenant)
    incomplete = set(tenant.invoices.filter(content__has_key="held").values_list("pk", flat=True))

    def changes(month: date, account: Account) -> Iterator[datetime | None]:
        for company, at, first_day in ended:
            if company == account.company.pk and first_day < month_start(month, 1):
                yield at
        for position in served.get((month, account), ()):
            product = position.product
            yield position.agreement.signed_at
            yield from (
                hours_at.get((product.load_key[0], name, month)) for name in (product.load_key[1], "")
            )
            if true_up.proxy_of(product, month):
                rows = (
                    prices.get(true_up.price_key(product, month)),
                    obligations.get((product.load_key, month)),
                )
                yield from (row.entered_at for row in rows if row)

    for key, invoice in last.items():
        if invoice.pk in incomplete or any(at and at >= invoice.issued_at for at in changes(*key)):
            yield key
