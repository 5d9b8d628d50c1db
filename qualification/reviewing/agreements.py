"""The manager's ruling on a joint venture or bidding agreement that a Part 1 declares."""

from collections.abc import Iterator

from django.db.models import QuerySet

from auctions.changes import preparing
from auctions.notices import tell_company
from qualification.models import AgreementRuling, Application
from qualification.reviewing.unanswered import may_clear_obstacles
from tenants.actors import Actor
from tenants.errors import Refused


def declared_agreement(application: Application) -> str:
    """Empty unless there is one that needs a ruling."""
    if application.part != 1 or not application.auction.rules.agreements_need_ruling:
        return ""
    said = application.submitted
    return str(said["agreements_with"]).strip() if said.get("agreements") == "yes" else ""


def ruling_on(application: Application) -> AgreementRuling | None:
    """It covers only the words that the manager read."""
    declared = declared_agreement(application)
    return _rulings(application).filter(declared=declared).last() if declared else None


def _rulings(application: Application) -> QuerySet[AgreementRuling]:
    return (application.original or application).agreement_rulings.all()


def awaits_ruling(application: Application) -> bool:
    return bool(declared_agreement(application)) and ruling_on(application) is None


def agreement_obstacles(application: Application) -> Iterator[str]:
    if awaits_ruling(application):
        yield "There is no ruling yet on the joint venture or bidding agreement that the applicant declared."
    elif (ruling := ruling_on(application)) and not ruling.approved:
        yield (
            "The applicant's bidding agreement is not approved. Send a deficiency notice to let the "
            "applicant change or end the agreement."
        )


def rule_on_agreement(actor: Actor, application: Application, *, approved: bool, reason: str) -> None:
    with preparing(actor, application.auction) as change:
        application = change.auction.applications.get(pk=application.pk)
        if not (declared := declared_agreement(application)):
            raise Refused("This application declares no agreement that needs a ruling.")
        if not may_clear_obstacles(application):
            raise Refused("The Part 1 decision has been sent, so the ruling can no longer be changed.")
        if not reason.strip():
            raise Refused("Give the reason for the ruling.", field="reason")
        (application.original or application).agreement_rulings.create(
            declared=declared, approved=approved, reason=reason, at=change.now
        )
        company = application.company
        change.log("application.agreement_ruled", company=company.name, approved=approved)
        body = f"The arrangement that you declared is {'' if approved else 'not '}approved.\n\n{reason}"
        tell_company(change, company, "a ruling on your Part 1", body, page="applications")
