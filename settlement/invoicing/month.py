"""One month's settlement: each supplier's draft, and the reconciliation."""

from collections import defaultdict
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from auctions.models import LoadKey, Utility
from settlement.arithmetic import energy
from settlement.invoicing.accounts import Account
from settlement.invoicing.drafting import Drafter
from settlement.invoicing.month_data import MonthData, by_hour
from settlement.invoicing.statement import Statement
from settlement.models import Adjustment, HourlyMonth, Invoice, Position
from tenants.errors import Refused
from tenants.models import Company


@dataclass(frozen=True, slots=True)
class Reconciliation:
    title: str
    load: Fraction
    suppliers: list[tuple[str, Fraction]]
    uncovered: Fraction
    over_bought: bool

    @property
    def supplied(self) -> Fraction:
        return sum((mwh for _, mwh in self.suppliers), Fraction())

    @property
    def difference(self) -> Fraction:
        return self.load - self.supplied - self.uncovered


class SettlementMonth(MonthData):
    @cached_property
    def accounts(self) -> list[Account]:
        """Those with a position, an earlier invoice to correct, or an adjustment."""
        rows: list[Position | Invoice | Adjustment] = [*self.positions, *self.invoices, *self.adjustments]
        return sorted(set(map(Account.of, rows)), key=lambda account: account.order)

    def companies(self) -> list[Company]:
        return list(self.tenant.companies.filter(pk__in={account.company.pk for account in self.accounts}))

    def account_of(self, company: Company, payer: Utility | None = None) -> Account:
        """With no payer named, the first of the company's that has anything to invoice."""
        if payer:
            return Account(company, payer.merged_into or payer)
        own = [account for account in self.accounts if account.company == company]
        ready = (account for account in own if self.statement(account).lines)
        return next(ready, own[0] if own else Account(company, None))

    def statement(self, account: Account) -> Statement:
        """Primary; or, once one is issued, a secondary settlement of the difference. It may be empty."""
        return self._drafter.statement(account)

    def draft(self, company: Company, payer: Utility | None = None) -> Statement:
        """As `statement`, but refused if it is empty only because something is held up."""
        statement = self.statement(self.account_of(company, payer))
        if statement.held and not statement.lines:
            raise Refused(" ".join(statement.held))
        return statement

    @cached_property
    def _drafter(self) -> Drafter:
        return Drafter(self)

    @cached_property
    def reconciliations(self) -> dict[LoadKey, Reconciliation]:
        """Suppliers' energy is worked out by position and the rest by day, so their sum is a check."""
        by_load = defaultdict(list)
        for position in self.positions:
            by_load[position.product.load_key].append(position)
        return {
            key: self._reconcile(positions, self.data[key])
            for key, positions in sorted(by_load.items())
            if key in self.data
        }

    def _reconcile(self, positions: list[Position], load: HourlyMonth) -> Reconciliation:
        suppliers: defaultdict[str, Fraction] = defaultdict(Fraction)
        for position in positions:
            tranches = by_hour(self.tranches_by_day([position]), load)
            suppliers[position.agreement.company.name] += energy(
                load.values, tranches, position.product.class_tranches
            )
        gaps = self._gaps(positions)
        day_numbers = by_hour(list(range(len(self.days))), load)
        uncovered = sum(
            (Fraction(mwh) * gaps[day] for mwh, day in zip(load.values, day_numbers, strict=True)), Fraction()
        )
        title = f"{load.source.utility}, {load.source.customer_class}"
        return Reconciliation(
            title, Fraction(load.total), sorted(suppliers.items()), uncovered, min(gaps) < 0
        )
