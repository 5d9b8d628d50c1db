"""The manager's decisions, which go out to all applicants together."""

from collections.abc import Iterator
from typing import Any

from auctions.calendar import calendar_of
from auctions.changes import AuctionChange, preparing
from auctions.models import Auction
from auctions.notices import tell, tell_company
from auctions.registration import register
from auctions.selectors import named_bidders
from formats.text import count, listed, moment
from qualification.caps import caps_of, group_cap, group_of, group_use
from qualification.models import Application
from qualification.offers import check_offer
from qualification.questions import letters_required
from qualification.security import security_problems
from qualification.selectors import bar_on, offers_received, qualified_companies
from tenants.actors import Actor
from tenants.errors import Refused
from tenants.models import Company, Role
from tenants.notices import people_with

Status = Application.Status


def offered(application: Application) -> int:
    """The initial eligibility that its offer asks for, within its own caps as they now stand."""
    caps = caps_of(application.auction, application.company)
    return min(check_offer(application.auction, caps, application.submitted).eligibility, caps.most)


def unruled_associates(application: Application) -> list[Company]:
    """Bidders that it names, or that name it, with no ruling that covers the two."""
    auction, own_id = application.auction, str(application.company_id)
    ids = set(application.submitted.get("associates", []))
    ids |= {
        str(o.company_id) for o in offers_received(auction) if own_id in o.submitted.get("associates", [])
    }
    if group := group_of(auction, application.company):
        ids -= {str(member.pk) for member in group.members.all()}
    return list(qualified_companies(auction).filter(pk__in=ids))


def obstacles(application: Application, eligibility: int | None = None) -> Iterator[str]:
    """What stands in the way of accepting it."""
    auction, company = application.auction, application.company
    if sanction := bar_on(auction, company):
        yield f"Sanction: {sanction.get_kind_display().lower()}."
    if application.part == 1:
        return
    most = offered(application)
    eligibility = min(most, application.eligibility or most) if eligibility is None else eligibility
    if not 1 <= eligibility <= most:
        yield f"Its offer and caps allow from 1 to {most} tranches."
    yield from security_problems(application, eligibility)
    if associates := unruled_associates(application):
        yield f"There is no ruling yet on its association with {listed(c.name for c in associates)}."
    if group := group_of(auction, company):
        cap, used = group_cap(auction, group), group_use(auction, group, without=company)
        if group.excluded.filter(pk=company.pk).exists():
            yield "It is excluded by the ruling on its association."
        elif cap is not None and used + eligibility > cap:
            yield (
                f"Its group shares a cap of {cap}, and the others have {used}: at most "
                f"{max(0, cap - used)} are left."
            )


def decide(
    actor: Actor, application: Application, *, accept: bool, reason: str = "", eligibility: int | None = None
) -> None:
    with preparing(actor, application.auction) as change:
        application = change.auction.applications.get(pk=application.pk)
        if application.latest is None or application.sent_at:
            raise Refused("This application is not waiting for a decision.")
        if not accept and not reason:
            raise Refused("Give the reason for a rejection.", field="reason")
        if not accept and any(item.is_open(change.now) for item in application.deficiencies.all()):
            raise Refused("The applicant still has time to answer its deficiency notice.")
        application.eligibility = None
        if accept and application.part == 2:
            application.eligibility = offered(application) if eligibility is None else eligibility
        if accept and (found := list(obstacles(application, application.eligibility))):
            raise Refused("\n".join(found))
        application.status, application.decision_reason = (
            Status.ACCEPTED if accept else Status.REJECTED,
            reason,
        )
        application.save()
        change.log(
            "application.decided", company=application.company.name, part=application.part, accepted=accept
        )


def assess_credit(
    actor: Actor,
    application: Application,
    *,
    assessed_cap: int | None,
    needs_reference: bool,
    assessment: str,
) -> None:
    with preparing(actor, application.auction) as change:
        if assessed_cap is not None and not assessment:
            raise Refused("Say why the cap differs from what the ratings give.", field="assessment")
        change.auction.applications.filter(pk=application.pk).update(
            assessed_cap=assessed_cap, needs_reference=needs_reference, assessment=assessment
        )
        change.log("credit.assessed", company=application.company.name)
        if application.sent_at:
            body = "Your credit assessment has changed. See your application."
            tell_company(change, application.company, "credit assessment", body, page="applications")


def send_decisions(actor: Actor, auction: Auction, part: int) -> None:
    """May be repeated for a late decision; everyone on the list then gets the new list."""
    with preparing(actor, auction) as change:
        auction, calendar = change.auction, calendar_of(auction)
        new = list(
            auction.applications.filter(
                part=part, status__in=(Status.ACCEPTED, Status.REJECTED), sent_at=None
            )
        )
        if calendar is None or not new:
            raise Refused(f"There is no Part {part} decision to send.")
        if change.now < calendar.closes(part):
            raise Refused(
                f"Others may still apply, until {moment(calendar.closes(part), actor.tenant.zone)}."
            )
        for application in new:
            _take_effect(change, application)
        names = (
            [c.name for c in qualified_companies(auction)]
            if part == 1
            else [str(b) for b in named_bidders(auction)]
        )
        shared: dict[str, Any] = {"names": names}
        if part == 2:
            shared["total"] = sum(auction.bidders.values_list("eligibility", flat=True))
            auction.list_sent_at = change.now
            auction.save(update_fields=["list_sent_at"])
        on_list = auction.applications.filter(part=part, status=Status.ACCEPTED, sent_at__isnull=False)
        for application in dict.fromkeys([*new, *on_list]):
            _tell_applicant(change, application, shared)
        change.log("decisions.sent", part=part, **shared)
        title = "Qualified" if part == 1 else "Registered"
        overseers = people_with(actor.tenant, Role.UTILITY, Role.REGULATOR)
        tell(
            change,
            overseers,
            f"the list of {title} Bidders",
            "It is confidential.",
            page="applications" if part == 1 else "bidders",
        )


def _take_effect(change: AuctionChange, application: Application) -> None:
    if application.status == Status.ACCEPTED:
        if found := list(obstacles(application)):
            raise Refused(f"{application.company} can no longer be accepted. {' '.join(found)}")
        if application.part == 2:
            application.eligibility = min(application.eligibility or 0, offered(application))
            register(change, application.company, application.eligibility)
    application.sent_at = change.now
    application.save()


def _tell_applicant(change: AuctionChange, application: Application, shared: dict[str, Any]) -> None:
    notice: dict[str, Any] = {"at": change.now.isoformat()}
    body = f"Your Part {application.part} application was not accepted.\n\n{application.decision_reason}"
    if application.status == Status.ACCEPTED and application.part == 1:
        caps = caps_of(change.auction, application.company)
        letters = list(letters_required(application).values())
        notice |= shared | {
            "credit": caps.reasons,
            "most": caps.most,
            "rate": str(caps.security_per_tranche),
            "letters": letters,
        }
        body = f"You are a Qualified Bidder, and may offer up to {count(caps.most, 'tranche')} in Part 2."
    elif application.status == Status.ACCEPTED:
        notice |= shared | {"eligibility": application.eligibility}
        body = (
            "You are a Registered Bidder, with an initial eligibility of "
            f"{count(application.eligibility or 0, 'tranche')}."
        )
    application.notice = notice
    application.save(update_fields=["notice"])
    tell_company(change, application.company, f"Part {application.part} decision", body, page="applications")
