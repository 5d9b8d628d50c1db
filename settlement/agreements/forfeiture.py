"""The utility's decision on the security of a winner whose agreement was never completed."""

from auctions.changes import changing
from auctions.notices import tell_company
from qualification.models import Sanction
from qualification.registration import sanctions
from settlement.collateral.holdings import awaits_forfeiture
from settlement.models import Agreement
from tenants.actors import Actor
from tenants.changes import changing_tenant
from tenants.duties import require_duty
from tenants.errors import Refused
from tenants.models import Role
from tenants.safeguards.corrections import show_first
from tenants.safeguards.intents import Intent


def forfeit(actor: Actor, agreement: Agreement, *, reason: str) -> None:
    """Forfeit the security, with the same sanction that the Sanctions page imposes."""
    with changing_tenant(actor), changing(actor, agreement.auction):
        agreement.refresh_from_db()
        if not agreement.ending:
            raise Refused(
                "This agreement has not been ended. To impose a forfeiture anyway, use the Sanctions page."
            )
        kind = Sanction.Kind.FORFEITURE
        sanctions.impose(actor, agreement.auction, agreement.company, kind=kind, reason=reason)


def waive(actor: Actor, agreement: Agreement, *, reason: str) -> None:
    """Record a decision not to forfeit. The security can still be forfeited until it is returned."""
    require_duty(actor, Role.UTILITY)
    with changing(actor, agreement.auction) as change:
        agreement.refresh_from_db()
        company = agreement.company
        if not awaits_forfeiture(agreement, change.today):
            raise Refused("This agreement is not awaiting a decision on forfeiture.")
        follows = (
            "The company's security is released on the usual terms, less any costs that are charged "
            "before then."
        )
        show_first(
            Intent(
                f"Do not forfeit the security of {company}",
                follows=[follows],
                told=[f"{company}, with the reason."],
                facts=[("Reason", reason)],
            )
        )
        # The security stands behind all of the company's agreements, so one decision covers them.
        ended = change.auction.agreements.filter(company=company).exclude(ending="")
        ended.filter(forfeiture_waived_at=None).update(forfeiture_waived_at=change.now)
        agreement.refresh_from_db()
        change.log("security.not_forfeited", company=company.name, reason=reason)
        body = f"The utility has decided not to forfeit your security.\n\n{reason}"
        tell_company(change, company, "a notice about your security", body, page="outcome")
