"""Which months have invoices still to issue.

Home asks this of a program's whole history. A first pass over bare values therefore finds the few months in
which something has happened since the last invoice, and only those are examined and drafted.
"""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, datetime
from uuid import UUID

from django.db.models import Max, Min

from formats.values.dates import month_start
from settlement.collateral.balances import CounterpartyKey, payer_key
from settlement.invoicing.accounts import Account
from settlement.invoicing.capacity import true_up
from settlement.invoicing.month import SettlementMonth
from settlement.models import Adjustment, Agreement, ContractLine, HourlyMonth, Opening
from settlement.supply.plan import months_between, positions_in_force
from tenants.actors import Actor
from tenants.models import Tenant
from tenants.safeguards.corrections import key_of
from tenants.safeguards.models import Correction

# For each month, the accounts whose last invoice may be out of date.
_Suspects = defaultdict[date, set[CounterpartyKey]]


def months_to_settle(
    tenant: Tenant,
    today: date,
    reader: Actor | None = None,
    *,
    between: tuple[date, date] = (date.min, date.max),
) -> set[date]:
    """The months that have ended and still have a primary or secondary invoice to issue.

    With a `reader`, only the invoices of the utilities that they cover count.
    """
    reader, span = reader or Actor.system(tenant), (between[0], min(between[1], month_start(today, -1)))
    history = _History(reader, span)
    adjusted = reader.within(Adjustment.of(tenant), "payer").filter(invoice=None, month__range=span)
    missing, newer_data = history.missing_and_newer()
    months, changed = {*adjusted.values_list("month", flat=True), *missing}, history.held_or_ended()
    for month in newer_data.keys() - months:
        changed[month] |= history.with_newer_data(month, newer_data[month])
    for month in {month for month, keys in changed.items() if keys} - months:
        settling = SettlementMonth(tenant, month)
        drafts = (settling.statement(each) for each in settling.accounts if _key(each) in changed[month])
        if any(draft.lines or draft.held for draft in drafts):
            months.add(month)
    return months


def _key(account: Account) -> CounterpartyKey:
    return account.company.pk, payer_key(account.payer)


class _History:
    """When each account that the reader covers was last invoiced, for each month of a span."""

    def __init__(self, reader: Actor, span: tuple[date, date]) -> None:
        self.reader, self.tenant, self.span = reader, reader.tenant, span
        self.utilities = self.tenant.utilities.in_bulk()
        self.invoices = reader.within(self.tenant.invoices.filter(month__range=span), "payer")
        rows: defaultdict[CounterpartyKey, list[tuple[date, int, datetime]]] = defaultdict(list)
        for company, payer, month, ordinal, at in self.invoices.order_by().values_list(
            "company", "payer", "month", "ordinal", "issued_at"
        ):
            rows[company, payer].append((month, ordinal, at))
        self.last: defaultdict[CounterpartyKey, dict[date, tuple[int, datetime]]] = defaultdict(dict)
        for key, own in rows.items():
            last = self.last[self._key(*key)]
            for month, ordinal, at in own:
                if month not in last or ordinal > last[month][0]:
                    last[month] = ordinal, at

    def _key(self, company: UUID, payer: UUID | None) -> CounterpartyKey:
        return company, payer_key(self.utilities[payer]) if payer else None

    def missing_and_newer(self) -> tuple[set[date], _Suspects]:
        """The months that lack an invoice, and the invoices older than a signature or their month's data."""
        missing, newer, data_at = set(), _Suspects(set), self._latest_data()
        signed = positions_in_force(self.tenant).filter(
            agreement__signed_at__isnull=False,
            first_day__lt=month_start(self.span[1], 1),
            last_day__gte=self.span[0],
        )
        rows = signed.exclude(line__isnull=False, line__invoiced_from=None).order_by()
        parties = ("agreement__company", "agreement__utility", "product__buyer")
        days = ("first_day", "last_day", "line__invoiced_from")
        for company, utility, buyer, first, last, start, signed_at in rows.values_list(
            *parties, *days, "agreement__signed_at"
        ):
            if not self.reader.covers(self.utilities.get(buyer) if utility else None):
                continue
            invoiced = self.last[key := self._key(company, utility and buyer)]
            for month in months_between(max(first, start or first, self.span[0]), min(last, self.span[1])):
                if month not in invoiced:
                    missing.add(month)
                elif invoiced[month][1] <= max(signed_at, data_at.get(month, signed_at)):
                    newer[month].add(key)
        return missing, newer

    def _latest_data(self) -> dict[date, datetime]:
        hours = HourlyMonth.accepted(self.tenant).filter(month__range=self.span).order_by()
        obligations = self.tenant.capacity_obligations.filter(month__range=self.span).order_by()
        entered = [
            *hours.values_list("month").annotate(Max("source__touched_at")),
            *obligations.values_list("month").annotate(Max("entered_at")),
        ]
        for year, at in (
            self.tenant.capacity_prices.order_by().values_list("year").annotate(Max("entered_at"))
        ):
            entered += [(month, at) for month in months_between(date(year, 6, 1), date(year + 1, 5, 31))]
        return dict(sorted(entered))

    def with_newer_data(self, month: date, keys: set[CounterpartyKey]) -> set[CounterpartyKey]:
        """Those of `keys` whose own signature, hours or capacity figures are newer than their invoice."""
        accepted = HourlyMonth.accepted(self.tenant).filter(month=month)
        hours_at = {
            (utility.casefold(), name.casefold()): at
            for utility, name, at in accepted.values_list(
                "source__utility", "source__customer_class", "source__touched_at"
            )
        }
        prices, obligations = true_up.final_prices(self.tenant), true_up.obligations(self.tenant, month)
        serving = positions_in_force(self.tenant).filter(
            first_day__lt=month_start(month, 1), last_day__gte=month
        )
        found = set()
        for position in serving.select_related("product__buyer__merged_into"):
            if (key := _key(Account.of(position))) not in keys:
                continue
            product, load = position.product, position.product.load_key
            changes = [position.agreement.signed_at, hours_at.get(load), hours_at.get((load[0], ""))]
            if true_up.proxy_of(product, month):
                rows = prices.get(true_up.price_key(product, month)), obligations.get((load, month))
                changes += [row.entered_at for row in rows if row]
            if any(at and at >= self.last[key][month][1] for at in changes):
                found.add(key)
        return found

    def held_or_ended(self) -> _Suspects:
        """The last invoices that left something out, or that came before a change to an agreement."""
        found = _Suspects(set)
        held = self.invoices.filter(content__has_key="held").order_by()
        for company, payer, month, ordinal in held.values_list("company", "payer", "month", "ordinal"):
            # `get`, since an invoice may have been issued since the history was read.
            if self.last[key := self._key(company, payer)].get(month, [None])[0] == ordinal:
                found[month].add(key)
        for company, at, first_day in set(_agreements_changed(self.tenant)):
            for key, invoiced in self.last.items():
                for month, (_, issued_at) in invoiced.items() if key[0] == company else ():
                    if issued_at <= at and month >= first_day.replace(day=1):
                        found[month].add(key)
        return found


def _agreements_changed(tenant: Tenant) -> Iterator[tuple[UUID, datetime, date]]:
    """A company, the time of a change to one of its agreements, and the first day that it can affect."""
    defaults = Opening.of(tenant).filter(failed__isnull=False)
    yield from defaults.values_list("failed__company", "opened_at", "first_day")
    agreements = Agreement.of(tenant).annotate(starts=Min("auction__products__first_day")).order_by()
    for ended in agreements.filter(failed_at__isnull=False):
        if ended.failed_at:
            yield ended.company_id, ended.failed_at, max(ended.stops_on or date.min, ended.starts)
    # Importing or correcting a line can change a product that the procurement's other agreements share.
    lines = ContractLine.ever_under(source__tenant=tenant).order_by()
    changed = dict(lines.values_list("product__auction").annotate(Max("changed_at")))
    imported = Agreement.ever_under(auction__tenant=tenant).filter(auction__in=list(changed))
    yield from (
        (company, changed[at], date.min) for company, at in imported.values_list("company", "auction")
    )
    corrections = Correction.of(tenant).filter(subject__startswith=Agreement._meta.label_lower)
    if corrected := dict(corrections.order_by("at").values_list("subject", "at")):
        for agreement in agreements.only("company"):
            if at := corrected.get(key_of(agreement)):
                yield agreement.company_id, at, agreement.starts
