"""A month's drafts, each against the month before."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal

from formats.values.dates import month_start
from formats.values.text import rounded
from settlement.invoicing.accounts import Account
from settlement.invoicing.month import SettlementMonth
from settlement.invoicing.statement import Statement


@dataclass(frozen=True, slots=True)
class Draft:
    account: Account
    statement: Statement
    # The account's issued invoices, oldest first.
    this_month: list[Statement]
    month_before: list[Statement]

    @property
    def url(self) -> str:
        return self.account.url("draft", self.statement.month)

    @property
    def billed(self) -> Decimal:
        return _total(self.this_month)

    @property
    def before(self) -> Decimal | None:
        return _total(self.month_before) if self.month_before else None

    @property
    def change(self) -> str:
        """The month's percent change once this draft is issued. Empty if either month is incomplete."""
        before = self.before
        if before is None or before <= 0 or self.statement.held or self.month_before[-1].held:
            return ""
        change = rounded(100 * (self.billed + self.statement.total - before) / before, 1)
        return f"{'+' if change > 0 else '−' if change else ''}{abs(change):,}%"


def _total(statements: Iterable[Statement]) -> Decimal:
    return sum((statement.total for statement in statements), Decimal("0.00"))


def drafts_of(settling: SettlementMonth, accounts: Iterable[Account] | None = None) -> list[Draft]:
    """The drafts of these accounts or, by default, of every account. Empty drafts are included."""
    before = month_start(settling.month, -1)
    invoices = settling.tenant.invoices.filter(month=before).select_related("company", "payer__merged_into")
    issued = defaultdict(list)
    for invoice in (*invoices.order_by("ordinal"), *settling.invoices):
        issued[Account.of(invoice), invoice.month].append(invoice.statement)
    return [
        Draft(account, settling.statement(account), issued[account, settling.month], issued[account, before])
        for account in (settling.accounts if accounts is None else accounts)
    ]


def by_payer(drafts: Iterable[Draft]) -> list[tuple[str, list[Draft], Decimal]]:
    groups = defaultdict(list)
    for draft in drafts:
        groups[draft.account.payer_name].append(draft)
    return [(name, group, _total(draft.statement for draft in group)) for name, group in groups.items()]
