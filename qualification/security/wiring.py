"""Where to wire cash. The instructions are read in the site, and are in no mail or log."""

from django.db.models import Exists, OuterRef, QuerySet

from auctions.changes import preparing
from auctions.models import Auction
from auctions.notices import tell_company, tell_role
from qualification.models import Application, WiringRequest
from tenants.actors import Actor
from tenants.errors import Refused
from tenants.models import AuditEntry, Role, Tenant
from tenants.safeguards.approvals import approvable, require_approval
from tenants.safeguards.intents import Intent
from tenants.safeguards.warnings import InputWarning, warn


def request_of(application: Application) -> WiringRequest | None:
    """The company's request for wiring instructions, given either part of its application."""
    requests = WiringRequest.of(application.auction.tenant).select_related("application")
    return requests.filter(
        application__auction=application.auction_id, application__company=application.company_id
    ).first()


def waiting_requests(auction: Auction) -> QuerySet[WiringRequest]:
    """Unanswered requests from applicants that may still have cash to post."""
    out = auction.applications.filter(status=Application.Status.REJECTED).values("company")
    # One that asks after it is registered may have to replace its security.
    registered_since = auction.applications.filter(
        part=2, company=OuterRef("application__company"), sent_at__gte=OuterRef("at")
    )
    return (
        WiringRequest.of(auction.tenant)
        .filter(~Exists(registered_since), application__auction=auction, sent_at=None)
        .exclude(application__company__in=out)
    )


def may_request(part1: Application) -> bool:
    is_in = part1.latest is not None and part1.status_as_told != Application.Status.REJECTED
    return is_in and part1.auction.is_preparing and part1.auction.rules.wiring_on_request


def last_instructions(tenant: Tenant) -> str:
    last = WiringRequest.of(tenant).exclude(sent_at=None).order_by("sent_at", "pk").last()
    return last.instructions if last else ""


def request_instructions(actor: Actor, auction: Auction) -> None:
    company = actor.own_company
    with preparing(actor, auction) as change:
        if not change.auction.rules.wiring_on_request:
            raise Refused("This auction's rules do not provide for requesting wiring instructions.")
        part1 = change.auction.applications.filter(company=company, part=1).first()
        if part1 is None or not may_request(part1):
            raise Refused(
                "You can request wiring instructions only while your Part 1 is under review or accepted."
            )
        if request_of(part1) is None:
            WiringRequest.insert(application=part1, at=change.now)
            change.log("application.wiring_requested", company=company.name)
            body = f"{company} has requested wiring instructions for its cash deposit."
            tell_role(change, Role.MANAGER, "a request for wiring instructions", body, page="applications")


@approvable
def send_instructions(actor: Actor, application: Application, instructions: str) -> None:
    """Money goes where these say, so dual approval covers any that differ from those last sent."""
    company = application.company
    with preparing(actor, application.auction) as change:
        if (request := request_of(application)) is None:
            raise Refused(f"{company} has not asked for wiring instructions.")
        last = last_instructions(actor.tenant)
        if last and last.split() != instructions.split():
            message = (
                f"These instructions for {company} differ from the instructions most recently sent to any "
                "applicant."
            )
            # A reason given for one change does not cover the next.
            sent = AuditEntry.of(actor.tenant).filter(action="application.wiring_sent").count()
            warn(change, [InputWarning("wiring-differs", message, "instructions", about=f"{company} {sent}")])
        if last.split() != instructions.split():
            facts = [("Applicant", company.name), ("Instructions", instructions)]
            require_approval(change, Intent("Send new wiring instructions", facts=facts))
        subject = "changed wiring instructions" if request.sent_at else "wiring instructions"
        request.instructions, request.sent_at = instructions, change.now
        request.save()
        change.log("application.wiring_sent", company=company.name)
        body = (
            "The wiring instructions are on your Application page. Do not trust wiring instructions that "
            "arrive by email."
        )
        tell_company(change, company, subject, body, page="applications")
