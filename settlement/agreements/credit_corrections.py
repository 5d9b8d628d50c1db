"""Taking back the record that a supplier meets the credit terms."""

from auctions.changes import changing
from formats.values.text import day
from settlement.agreements.dependents import refuse_if_relied_on
from settlement.models import Agreement
from tenants.actors import Actor
from tenants.duties import require_duty
from tenants.errors import Refused
from tenants.models import CREDIT_STAFF, Role
from tenants.notices.sending import people_for, people_of
from tenants.safeguards.approvals import approvable
from tenants.safeguards.corrections import correct
from tenants.safeguards.intents import Amendment, Intent


@approvable
def withdraw_credit(actor: Actor, agreement: Agreement, *, reason: str = "") -> None:
    require_duty(actor, Role.CREDIT, agreement.utility)
    with changing(actor, agreement.auction) as change:
        agreement = Agreement.ever_under(auction=change.auction).get(pk=agreement.pk)
        if agreement.failed_at or agreement.withdrawn_at:
            raise Refused("This agreement has ended.")
        if not agreement.credit_met_at:
            raise Refused("The credit terms are not recorded as met.")
        refuse_if_relied_on(
            agreement.positions.all(),
            change.today,
            "If the supplier no longer meets the credit terms, declare a default.",
        )
        follows = ["The agreement is incomplete again, and the signed copy can be replaced."]
        if agreement.sign_by and agreement.sign_by < change.today:
            follows.append(
                f"Its deadline, {day(agreement.sign_by)}, has passed, so the agreement can then be ended."
            )
        pre_bid = change.auction.instruments.filter(company=agreement.company, for_delivery=False)
        if pre_bid.filter(returned_at__isnull=False).exists():
            follows.append("The supplier's pre-bid security has already been returned.")
        elif pre_bid.exists():
            follows.append("The supplier's pre-bid security is held until the terms are met.")
        met = f"met, as recorded on {day(agreement.credit_met_at.astimezone(actor.tenant.zone))}"
        intent = Intent(
            f"{change.auction.name}: a record of credit terms is corrected",
            [Amendment("Credit terms", met, "not yet met")],
            follows,
            [f"{agreement.company}, the manager and the utility, with the reason."],
            facts=[("Company", agreement.company.name)],
        )
        told = [*people_of(agreement.company), *people_for(actor.tenant, CREDIT_STAFF, agreement.utility)]
        link = actor.url("agreement", agreement.pk)
        correct(change, agreement, intent, reason=reason, tell=told, link=link, roles=CREDIT_STAFF)
        agreement.credit_met_at = None
        agreement.save(update_fields=["credit_met_at"])
