"""Decisions go out to all applicants together, with the confidential lists."""

from typing import Any

from auctions.calendar import calendar_of
from auctions.changes import AuctionChange, preparing
from auctions.models import Auction
from auctions.notices import tell, tell_company
from auctions.registration import register
from auctions.selectors import named_bidders
from formats.text import count, listed, moment, money
from qualification.caps import caps_of
from qualification.deciding import obstacles, offered
from qualification.models import Application
from qualification.offers import offer_totals
from qualification.questions import letters_required
from qualification.security import MONEY_KINDS, lasting_instruments
from qualification.selectors import bar_on, qualified_companies
from tenants.actors import Actor
from tenants.errors import Refused
from tenants.models import Role
from tenants.notices import people_with
from tenants.signing.keys import key_notice, public_key

Status = Application.Status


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
        still_in = [a for a in on_list if not a.is_struck_off and not bar_on(auction, a.company)]
        for application in dict.fromkeys([*new, *still_in]):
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
            application.registration = register(change, application.company, application.eligibility)
    application.sent_at = change.now
    application.save()


def present_terms(application: Application) -> dict[str, Any]:
    """Of an accepted application. They may have changed since its notice."""
    if application.part == 2:
        return {"eligibility": application.present_eligibility}
    caps = caps_of(application.auction, application.company)
    return {
        "credit": caps.reasons,
        "most": caps.most,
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
        f"{at_max} at the maximum.",
        "security": f"{listed(held) if held else 'none'}.",
    }


def _tell_applicant(change: AuctionChange, application: Application, shared: dict[str, Any]) -> None:
    notice: dict[str, Any] = {"at": change.now.isoformat()}
    body = f"Your Part {application.part} application was not accepted.\n\n{application.decision_reason}"
    # Mailed whatever the decision, which the mail must not give away.
    key = key_notice(change.actor.tenant) if application.part == 2 else ""
    if application.status == Status.ACCEPTED:
        notice |= shared | present_terms(application)
        if application.part == 1:
            tranches = count(notice["most"], "tranche")
            body = f"You are a Qualified Bidder, and may offer up to {tranches} in Part 2."
        else:
            tranches = count(notice["eligibility"], "tranche")
            body = f"You are a Registered Bidder, with an initial eligibility of {tranches}."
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
