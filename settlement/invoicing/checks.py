"""What the checking page says before invoices are issued."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date

from formats.values.text import count, listed, money
from settlement.invoicing.comparing import Draft, by_payer
from settlement.invoicing.payments.changed_accounts import changed_accounts
from tenants.models import Tenant
from tenants.safeguards.intents import Figures, Intent, Row, digest


def _cautions(drafts: list[Draft]) -> Iterator[str]:
    if held := dict.fromkeys(why for draft in drafts for why in draft.statement.held or ()):
        yield f"Deferred to a later invoice: {' '.join(held)}"
    statements = (draft.statement for draft in drafts)
    if unbanked := {each.company for each in statements if each.terms and each.terms.bank is None}:
        yield f"No bank details will be shown for {listed(sorted(unbanked))}, because none are on file."
    yield from changed_accounts(draft.account.company for draft in drafts)


def issuing_one(tenant: Tenant, month: date, draft: Draft) -> Intent:
    statement, account, link = draft.statement, draft.account, tenant.url("month", month)
    with_whom = f", with {account.payer}" if account.payer else ""
    rows = [
        Row(
            line.title, [line.detail, None if line.mwh is None else f"{line.mwh:,}", money(line.amount)], link
        )
        for line in statement.lines
    ]
    return Intent(
        follows=[
            f"{account.company} is immediately issued a {statement.settlement} invoice of "
            f"{money(statement.total)} for {month:%B %Y}{with_whom}.",
            "The invoice gets a number and cannot be changed. Any error is corrected on a later invoice.",
        ],
        told=[f"Everyone at {account.company} receives a notice."],
        figures=[
            Figures("Lines", rows, ["Line", "Basis", "MWh", "Amount"]),
            Figures(
                "Hourly data", [Row(source.subject, [source.name], link) for source in statement.sources]
            ),
        ],
        cautions=list(_cautions([draft])),
        basis=statement.digest,
    )


def issuing_together(month: date, drafts: list[Draft]) -> Intent:
    total = sum(draft.statement.total for draft in drafts)
    suppliers = {draft.account.company for draft in drafts}
    return Intent(
        follows=[
            f"{count(len(drafts), 'invoice')} for {month:%B %Y} "
            f"{'is' if len(drafts) == 1 else 'are'} issued immediately, totaling {money(total)}.",
            "Each invoice gets a number and cannot be changed. Any error is corrected on a later invoice.",
        ],
        told=[
            f"Everyone at {count(len(suppliers), 'supplier')}. Each supplier is notified only of its own "
            "invoices."
        ],
        figures=[
            Figures(
                f"{payer}: {money(subtotal)}",
                [_row(draft) for draft in group],
                ["Supplier", "Settlement", "Amount", "Change from prior month"],
            )
            for payer, group, subtotal in by_payer(drafts)
        ],
        cautions=list(_cautions(drafts)),
        basis=digest([draft.statement.digest for draft in drafts]),
    )


def to_approve(month: date, drafts: list[Draft]) -> Intent:
    """The page from which the invoices are issued adds its own account of what follows."""
    title = f"Issue {count(len(drafts), 'invoice')} for {month:%B %Y}"
    return replace(issuing_together(month, drafts), title=title, follows=())


def _row(draft: Draft) -> Row:
    statement = draft.statement
    return Row(
        statement.company, [statement.settlement.capitalize(), money(statement.total), draft.change or None]
    )
