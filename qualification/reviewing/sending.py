"""Decisions go out to all applicants together, with the confidential lists."""

from contextlib import ExitStack
from datetime import datetime
from typing import Any

from auctions.calendar.scheduling import calendar_of
from auctions.changes import AuctionChange, preparing
from auctions.models import Auction
from auctions.notices import tell, tell_company
from auctions.registration import register
from auctions.selectors import named_bidders
from formats.values.text import count, listed, moment, money
from qualification.applications.cap_sharing import explained_to_member
from qualification.applications.indicative_offers import offer_totals, total_offered
from qualification.applications.questions import letters_required
from qualification.applications.same_day import auctions_sharing_part1, copy_to
from qualification.applications.windows import deadline_of
from qualification.associations.cases import notice_associations
from qualification.credit.caps import caps_of
from qualification.models import Application
from qualification.reviewing.deciding import obstacles, offered
from qualification.security.deposits import MONEY_KINDS, lasting_instruments
from qualification.selectors import awaiting_decision, bar_on, name_readers, qualified_companies
from tenants.actors import Actor
from tenants.changes import changing_tenant
from tenants.errors import Refused
from tenants.models import Role
from tenants.notices.sending import has_regulator, has_utility, people_with
from tenants.signing.keys import key_notice, public_key

Status = Application.Status


def send_decisions(actor: Actor, auction: Auction, part: int) -> None:
    """May be repeated for a late decision; everyone on the list then gets the new list."""
    with changing_tenant(actor), preparing(actor, auction) as change, ExitStack() as locks:
        others = auctions_sharing_part1(change.auction) if part == 1 else []
        changes = [change, *(locks.enter_context(preparing(actor, other)) for other in others)]
        calendar = calendar_of(change.auction)
        decided = [each for each in to_be_sent(change.auction, part, change.now) if each.is_decided]
        if calendar is None or not decided:
            raise Refused(f"There is no Part {part} decision to send.")
        if change.now < calendar.closes(part):
            raise Refused(
                f"Others may still apply, until {moment(calendar.closes(part), actor.tenant.zone)}."
            )
        own = [(c, [each for each in decided if each.auction == c.auction]) for c in changes]
        for each, new in own:
            for application in new:
                _take_effect(each, application)
        for each, new in own:
            copies = [copy_to(each.auction, application) for application in decided if application not in new]
            for copy in filter(None, copies):
                each.log("application.carried", company=copy.company.name)
                notice_associations(each, copy)
                new.append(copy)
            if new:
                shared = present_list(each.auction, part)
                for application in new:
                    _tell_applicant(each, application, shared)
                each.log("decisions.sent", part=part, **shared)
                _send_list(each, part, shared)


def to_be_sent(auction: Auction, part: int, now: datetime) -> list[Application]:
    """Decided or not. Part 1 decisions go out together in all the auctions that they serve."""
    others = auctions_sharing_part1(auction) if part == 1 else []
    closed = [other for other in others if now >= other.calendar.closes(part)]
    return [application for each in (auction, *closed) for application in awaiting_decision(each, part)]


def present_list(auction: Auction, part: int) -> dict[str, Any]:
    if part == 1:
        return {"names": [company.name for company in qualified_companies(auction)]}
    return {
        "names": [str(bidder) for bidder in named_bidders(auction)],
        "total": sum(auction.bidders.values_list("eligibility", flat=True)),
    }


def list_readers_in_words(auction: Auction) -> list[str]:
    is_regulated = Role.REGULATOR in name_readers(auction) and has_regulator(auction.tenant)
    return ["the utility"] * has_utility(auction.tenant) + ["the regulator"] * is_regulated


def tell_decision(change: AuctionChange, application: Application) -> None:
    _tell_applicant(change, application, present_list(change.auction, application.part))


def send_new_list(change: AuctionChange, part: int) -> None:
    shared = present_list(change.auction, part)
    change.log("application.list_revised", part=part, **shared)
    _send_list(change, part, shared)


def _send_list(change: AuctionChange, part: int, shared: dict[str, Any]) -> None:
    """To the overseers, and to each bidder on the list whose copy of it is out of date."""
    auction, title = change.auction, "Qualified" if part == 1 else "Registered"
    if part == 2:
        auction.list_sent_at = change.now
        auction.save(update_fields=["list_sent_at"])
    body = "The list has changed. The new list is on your Application page, and is confidential."
    if part == 1:
        body += (
            " If you are associated with a bidder that was added to the list, declare the association in "
            "Part 2, or report a "
            "change of status if you have already submitted Part 2."
        )
    for application in auction.applications.filter(part=part, status=Status.ACCEPTED, sent_at__isnull=False):
        is_current = all(application.notice.get(name) == value for name, value in shared.items())
        if not (is_current or application.is_struck_off or bar_on(auction, application.company)):
            application.notice |= {"at": change.now.isoformat()} | shared | present_terms(application)
            application.save(update_fields=["notice"])
            tell_company(
                change, application.company, f"new list of {title} Bidders", body, page="applications"
            )
    tell(
        change,
        people_with(change.actor.tenant, *name_readers(auction)),
        f"the list of {title} Bidders",
        "The list is confidential.",
        page="applications" if part == 1 else "bidders",
    )


def _take_effect(change: AuctionChange, application: Application) -> None:
    if application.status == Status.ACCEPTED:
        if found := list(obstacles(application)):
            raise Refused(f"{application.company} can no longer be accepted. {' '.join(found)}")
        if application.part == 2:
            application.eligibility = min(application.eligibility or 0, offered(application))
            application.registration = register(change, application.company, application.eligibility)
    application.sent_at = change.now
    if application.is_revising:
        application.drop_changes()
    application.save()


def present_terms(application: Application) -> dict[str, Any]:
    """Of an accepted application. They may have changed since its notice."""
    sharing = explained_to_member(application.auction, application.company)
    if application.part == 2:
        is_cut = (application.present_eligibility or 0) < total_offered(
            application.auction, application.submitted
        )
        return {"eligibility": application.present_eligibility, "sharing": sharing if is_cut else []}
    caps = caps_of(application.auction, application.company)
    return {
        "credit": caps.reasons,
        "most": caps.most,
        "sharing": sharing,
        "rate": str(caps.security_per_tranche),
        "letters": list(letters_required(application).values()),
    }


def _summary(application: Application) -> dict[str, Any]:
    """The offer as it was submitted, and the security as it was received."""
    assert application.latest, "only a submitted application is decided"
    auction = application.auction
    totals = offer_totals(auction, [application.submitted])
    at_min, at_max = sum(total.at_min for total in totals), sum(total.at_max for total in totals)
    held = [
        f"{item.get_kind_display().lower()} of {money(item.balance, 0)}"
        + (item.issuer and f" from {item.issuer}")
        for item in lasting_instruments(auction, application.company)
        if item.kind in MONEY_KINDS
    ]
    return {
        "offer": next(section for section in application.latest.shown if section["key"] == "offer"),
        "offer_totals": f"You offered {count(at_min, 'tranche')} at the minimum starting prices, and "
        f"{at_max} at the maximum."
        if auction.has_clock
        else f"You asked to bid up to {count(at_max, 'tranche')}.",
        "security": f"{listed(held) if held else 'none'}.",
    }


def _tell_applicant(change: AuctionChange, application: Application, shared: dict[str, Any]) -> None:
    notice: dict[str, Any] = {"at": change.now.isoformat()}
    body = f"Your Part {application.part} application was not accepted.\n\n{application.decision_reason}"
    if application.is_registered_anyway:
        body += "\n\nYou were registered directly, and remain a Registered Bidder."
    if application.notice.keys() & {"names", "had_list"}:
        # A corrected decision does not take back what the applicant has seen.
        notice["had_list"] = True
    # Mailed whatever the decision, which the mail must not give away.
    key = key_notice(change.actor.tenant) if application.part == 2 else ""
    if application.status == Status.ACCEPTED:
        notice |= shared | present_terms(application)
        if application.part == 1:
            tranches = count(notice["most"], "tranche")
            body = f"You are a Qualified Bidder, and may offer up to {tranches} in Part 2."
            if application.part2_due_at:
                due = deadline_of(change.auction, application.company, 2)
                body += f" Your Part 2 is due on {moment(due, change.actor.tenant.zone)}."
            body = "\n\n".join([body, *notice["sharing"]])
        else:
            tranches = count(notice["eligibility"], "tranche")
            body = f"You are a Registered Bidder, with an initial eligibility of {tranches}."
            body = "\n\n".join([body, *notice["sharing"]])
            if change.auction.rules.notice_summarises_offer:
                notice |= _summary(application)
                body += f"\n\n{notice['offer_totals']} Your pre-bid security: {notice['security']}"
            notice["key"], body = public_key(change.actor.tenant), f"{body}\n\n{key}".strip()
    application.notice = notice
    application.save(update_fields=["notice"])
    tell_company(
        change,
        application.company,
        f"Part {application.part} decision",
        body,
        page="applications",
        mail_line=key,
    )
