"""Taking back the ending of an agreement that was recorded as not completed in time."""

from auctions.changes import changing
from formats.values.text import day
from settlement.agreements.lifecycle import reinstate
from settlement.models import Agreement, Opening
from tenants.actors import Actor
from tenants.changes import changing_tenant
from tenants.duties import require_duty
from tenants.errors import Refused
from tenants.models import CREDIT_STAFF, Role
from tenants.notices.sending import people_for, people_of
from tenants.safeguards.approvals import approvable
from tenants.safeguards.corrections import correct
from tenants.safeguards.intents import Amendment, Intent


@approvable
def withdraw_ending(actor: Actor, agreement: Agreement, *, reason: str = "") -> None:
    require_duty(actor, Role.CREDIT, agreement.utility)
    with changing_tenant(actor), changing(actor, agreement.auction) as change:
        agreement = Agreement.ever_under(auction=change.auction).get(pk=agreement.pk)
        if agreement.ending != Opening.Cause.UNSIGNED:
            raise Refused("This agreement was not ended for missing its deadline.")
        follows = reinstate(change, agreement)
        if not agreement.failed_at and agreement.sign_by:
            follows.append(
                f"The agreement was due by {day(agreement.sign_by)}. It can now be completed or ended again."
            )
        intent = Intent(
            f"{change.auction.name}: the end of an agreement is withdrawn",
            [
                Amendment(
                    f"Agreement of {agreement.company}",
                    "ended",
                    "voided" if agreement.failed_at else "in force",
                )
            ],
            follows,
            [f"{agreement.company} and your colleagues, with the reason."],
        )
        told = [*people_of(agreement.company), *people_for(actor.tenant, CREDIT_STAFF, agreement.utility)]
        link = actor.url("agreement", agreement.pk)
        correct(change, agreement, intent, reason=reason, tell=told, link=link, roles=CREDIT_STAFF)
