"""The manager's decision on one application, and what stands in its way."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from django.db.models import Q

from auctions.changes import AuctionChange, preparing
from auctions.notices import tell_company, tell_role
from formats.values.text import count, listed
from qualification.applications.cap_sharing import explained_to_member
from qualification.applications.indicative_offers import check_offer
from qualification.applications.questions import letters_required
from qualification.applications.same_day import ASSESSMENT, twins_of
from qualification.associations.case_status import in_a_case_with
from qualification.credit import guaranties
from qualification.credit.caps import caps_of, group_of, tightest_shared_cap
from qualification.credit.warnings import assessed_cap_warnings
from qualification.models import Application
from qualification.reviewing.agreements import agreement_obstacles
from qualification.reviewing.unanswered import acceptance_warnings, unanswered_obstacles
from qualification.security.deposits import security_problems
from qualification.security.late_arrival import late_warnings
from qualification.selectors import bar_on, is_out, offers_received, qualified_companies
from tenants.actors import Actor
from tenants.changes import changing_tenant
from tenants.duties import require_duty
from tenants.errors import Refused
from tenants.models import Company, Role
from tenants.safeguards.warnings import InputWarning, warn

Status = Application.Status


def offered(application: Application) -> int:
    """The initial eligibility that its offer asks for, within its own caps as they now stand."""
    caps = caps_of(application.auction, application.company)
    return min(check_offer(application.auction, caps, application.submitted).eligibility, caps.most)


def unruled_associates(application: Application) -> list[Company]:
    """Bidders that it names, that name it or that share its case, with no ruling that covers the two."""
    auction, own_id = application.auction, str(application.company_id)
    ids = set(application.submitted.get("associates", [])) | in_a_case_with(auction, application.company)
    # Few are ever named, and reading every rival's latest submission takes a query each.
    if auction.applications.filter(submissions__answers__associates__icontains=own_id).exists():
        naming = (o for o in offers_received(auction) if own_id in o.submitted.get("associates", []))
        ids |= {str(other.company_id) for other in naming}
    if group := group_of(auction, application.company):
        ids -= {str(member.pk) for member in group.members.all()}
    # A case may also name a possible affiliate that applied only in another auction.
    applied = auction.applications.filter(part=1, submissions__number=1).values("company")
    counts = Q(pk__in=qualified_companies(auction)) | ~Q(pk__in=applied)
    return list(Company.of(auction.tenant).filter(counts, pk__in=ids))


def obstacles(application: Application, eligibility: int | None = None) -> Iterator[str]:
    """What prevents the application from being accepted."""
    auction, company = application.auction, application.company
    if sanction := bar_on(auction, company):
        yield f"Sanction: {sanction.get_kind_display().lower()}."
    yield from unanswered_obstacles(application)
    if application.part == 1:
        yield from agreement_obstacles(application)
        return
    if application.deficiencies.filter(after_event=True, answered_at=None).exists():
        yield "The applicant has not made a new offer since the starting-price ranges were revised."
    most = offered(application)
    eligibility = _to_be_tested(application, most) if eligibility is None else eligibility
    if not 1 <= eligibility <= most:
        remedy = (
            " Register the bidder again with fewer tranches, or remove it." if application.sent_at else ""
        )
        allowed = f"from 1 to {most} tranches, not {eligibility}" if most else "no tranches"
        yield " ".join(
            [f"Its offer and caps allow {allowed}.{remedy}", *caps_of(auction, company).deductions]
        )
    yield from security_problems(application, eligibility)
    if associates := unruled_associates(application):
        yield f"There is no ruling yet on its association with {listed(c.name for c in associates)}."
    if auction.groups.filter(excluded=company).exists():
        yield "The applicant is excluded by the ruling on its association."
    elif shared := tightest_shared_cap(auction, company):
        cap, used = shared
        if used + eligibility > cap:
            yield (
                f"Its group shares a cap of {cap}, and the others have {used}, which leaves at most "
                f"{max(0, cap - used)}. A shared credit cap is reduced by the tranches that its members "
                "have in other auctions, whether or not they bid in this one."
            )


def _to_be_tested(application: Application, most: int) -> int:
    if application.sent_at and application.registration:
        # The start itself brings a registration down to the load cap, but to no other.
        return min(application.registration.eligibility, application.auction.load_cap)
    return min(most, application.eligibility or most)


def room_for(application: Application) -> int:
    """What it offered, within what its associates have left of a shared cap."""
    auction, most = application.auction, offered(application)
    cap, used = tightest_shared_cap(auction, application.company) or (most, 0)
    return max(0, min(most, cap - used))


def decide(
    actor: Actor, application: Application, *, accept: bool, reason: str = "", eligibility: int | None = None
) -> None:
    with preparing(actor, application.auction) as change:
        application = change.auction.applications.get(pk=application.pk)
        if not application.awaits_decision:
            raise Refused("This application is not waiting for a decision.")
        if not accept and not reason:
            raise Refused("Give the reason for a rejection.", field="reason")
        if not accept and any(item.is_open(change.now) for item in application.deficiencies.all()):
            raise Refused("The applicant still has time to answer its deficiency notice.")
        record_decision(change, application, accept=accept, reason=reason, eligibility=eligibility)
        change.log(
            "application.decided", company=application.company.name, part=application.part, accepted=accept
        )


def record_decision(
    change: AuctionChange,
    application: Application,
    *,
    accept: bool,
    reason: str,
    eligibility: int | None = None,
) -> None:
    """A first decision and a corrected one pass the same checks."""
    application.eligibility = None
    if accept and application.part == 2:
        application.eligibility = offered(application) if eligibility is None else eligibility
    if accept:
        if found := list(obstacles(application, application.eligibility)):
            raise Refused("\n".join(found))
        warn(change, _acceptance_warnings(application))
    application.status = Status.ACCEPTED if accept else Status.REJECTED
    application.decision_reason = reason
    application.save()


def _acceptance_warnings(application: Application) -> Iterator[InputWarning]:
    yield from guaranties.amount_missing(application)
    yield from acceptance_warnings(application)
    if application.eligibility:
        yield from late_warnings(application)
        if 3 * application.eligibility < (room := room_for(application)):
            message = (
                f"{application.company} would get an eligibility of {application.eligibility}, but its offer "
                f"and caps allow {room}."
            )
            yield InputWarning("eligibility-cut", message, "eligibility")


def assess_credit(
    actor: Actor,
    application: Application,
    *,
    assessed_cap: int | None,
    needs_reference: bool,
    assessment: str,
    needs_guaranty: bool = False,
    guaranty_per_tranche: Decimal | None = None,
) -> None:
    require_duty(actor, Role.CREDIT, shared=True)
    with changing_tenant(actor), preparing(actor, application.auction) as change:
        if assessed_cap is not None and not assessment:
            raise Refused(
                "Explain why the cap differs from the cap that the credit ratings give.", field="assessment"
            )
        application = change.auction.applications.get(pk=application.pk)
        application.needs_guaranty, application.guaranty_per_tranche = needs_guaranty, guaranty_per_tranche
        if needs_guaranty and not guaranties.may_be_asked(application):
            raise Refused(
                "You can require a letter of intent only if the applicant has a guarantor and the rulebook "
                "allows it."
            )
        if guaranty_per_tranche is not None and not guaranties.needs_letter(application):
            raise Refused(
                "Require the letter of intent, or leave its amount blank.", field="guaranty_per_tranche"
            )
        warnings = guaranties.rate_warnings(application, guaranty_per_tranche)
        warn(change, [*assessed_cap_warnings(application, assessed_cap), *warnings])
        application.assessed_cap, application.needs_reference = assessed_cap, needs_reference
        application.assessment = assessment
        values = {name: getattr(application, name) for name in ASSESSMENT}
        _apply_assessment(change, application, values)
        for twin in twins_of(application):
            with preparing(actor, twin.auction) as other:
                _apply_assessment(other, twin, values)


def _apply_assessment(change: AuctionChange, part1: Application, values: dict[str, Any]) -> None:
    auction, company = change.auction, part1.company
    has_changed = auction.applications.filter(pk=part1.pk).values(*values).get() != values
    auction.applications.filter(pk=part1.pk).update(**values)
    change.log("credit.assessed", company=company.name)
    if not (has_changed and part1.sent_at):
        return
    most, bidder = caps_of(auction, company).most, auction.bidders.filter(company=company).first()
    # Caps allow nothing to an applicant that is out of the auction.
    if bidder or not is_out(auction, company):
        lines = [f"Your credit assessment has changed. Your caps now allow {count(most, 'tranche')}."]
        lines += explained_to_member(auction, company)
        if part1.status == Status.ACCEPTED:
            lines += [f"Required with Part 2: {name}." for name in letters_required(part1).values()]
        tell_company(change, company, "credit assessment", "\n".join(lines), page="applications")
    if bidder and bidder.eligibility > most:
        body = f"{company} is registered with more than its new cap of {most}."
        tell_role(change, Role.MANAGER, "a registration is above its cap", body, page="bidders")
