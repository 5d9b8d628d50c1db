"""The estimated cost of supply that has been delivered and not yet invoiced."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from uuid import UUID

from auctions.models import Auction, LoadKey
from formats.values.dates import month_start
from formats.values.text import listed, rounded
from formats.writing.spreadsheets import Sheet, Value
from settlement.costs.pricing import Dollars, Lack, LoadSource, PricedMonth, Pricing
from settlement.invoicing.accounts import Account
from settlement.invoicing.statement import Statement
from settlement.models import Invoice, Position
from settlement.supply.plan import positions_in_force
from tenants.models import Tenant


@dataclass(frozen=True, slots=True)
class Accrued:
    """One supplier's month in one class."""

    month: date
    company: str
    utility: str
    customer_class: str
    source: LoadSource
    dollars: Dollars

    @property
    def needs(self) -> str:
        lacks = self.dollars.lacks | ({Lack.FORECAST} if self.source is LoadSource.UNKNOWN else set())
        return listed(sorted(lacks))

    @property
    def mwh(self) -> Decimal | None:
        return None if self.source is LoadSource.UNKNOWN else rounded(self.dollars.mwh, 3)

    @property
    def amount(self) -> Decimal | None:
        return None if self.needs else self.dollars.total


def accrual(tenant: Tenant, through: date) -> list[Accrued]:
    waiting = _not_invoiced(tenant, through)
    pricing, rows = Pricing(tenant, {month for month, _ in waiting}), []
    for (month, key), positions in sorted(waiting.items()):
        priced, by_company = PricedMonth(pricing, key, month, positions, through), defaultdict(list)
        for position in positions:
            by_company[position.agreement.company.name].append(position)
        names = positions[0].product.utility, positions[0].product.customer_class
        rows += [
            Accrued(month, company, *names, priced.source, priced.dollars(own))
            for company, own in sorted(by_company.items())
        ]
    return rows


def _not_invoiced(tenant: Tenant, through: date) -> dict[tuple[date, LoadKey], list[Position]]:
    invoices = Invoice.of(tenant).filter(month__lte=through).order_by()
    # An invoice that held something back covers only the products that it names.
    whole = {
        (month, company, merged or payer)
        for month, company, payer, merged in invoices.exclude(content__has_key="held")
        .filter(content__bases__0__isnull=False)
        .values_list("month", "company", "payer", "payer__merged_into")
    }
    in_part = {
        (month, company, basis.key.partition("|")[0])
        for month, company, content in invoices.filter(content__has_key="held").values_list(
            "month", "company", "content"
        )
        for basis in Statement.model_validate(content).bases
    }
    signed = positions_in_force(tenant).filter(agreement__signed_at__isnull=False, first_day__lte=through)
    found, auctions = defaultdict(list), dict[UUID, Auction]()
    for position in signed.select_related("product__buyer__merged_into", "line"):
        product, account = position.product, Account.of(position)
        # One object for each auction, since reading its rules is slow.
        product.auction = auctions.setdefault(product.auction_id, product.auction)
        company, payer = account.company.pk, account.payer.pk if account.payer else None
        month = max(
            month_start(position.first_day), (position.line and position.line.invoiced_from) or date.min
        )
        while month <= min(position.last_day, through):
            if (month, company, payer) not in whole and (month, company, str(product.pk)) not in in_part:
                found[month, product.load_key].append(position)
            month = month_start(month, 1)
    return found


def accrual_sheet(rows: list[Accrued], through: date) -> Sheet:
    header = ["Deliveries through", "Month", "Utility", "Class", "Supplier", "Load", "MWh"]
    header += ["Fixed, $", "Spot, $", "Capacity true-up, $", "Accrual, $", "Needs"]
    cells: list[list[Value]] = [
        [
            *(
                through,
                f"{row.month:%Y-%m}",
                row.utility,
                row.customer_class,
                row.company,
                row.source,
                row.mwh,
            ),
            *((None,) * 3 if row.needs else (row.dollars.fixed, row.dollars.spot, row.dollars.capacity)),
            *(row.amount, row.needs),
        ]
        for row in rows
    ]
    return Sheet("Accrual (estimate)", header, cells)
