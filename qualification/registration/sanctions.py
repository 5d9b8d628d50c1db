"""Sanctions, from a warning to debarment."""

from datetime import date

from django.db.models import Q
from django.dispatch import Signal

from auctions.changes import AuctionChange, changing
from auctions.models import Auction
from auctions.notices import tell, tell_company
from auctions.registration import strike_off
from auctions.selectors import results_are_told
from formats.values.text import day, listed, money
from qualification.models import Sanction
from qualification.registration.warnings import debarment_warnings
from qualification.security.deposits import MONEY_KINDS, drawable
from qualification.selectors import voided_companies, voidings
from tenants.actors import Actor
from tenants.changes import changing_tenant
from tenants.duties import require_duty
from tenants.errors import Refused
from tenants.models import BUYERS, OVERSEERS, Company, Person, Role
from tenants.notices.sending import people_with
from tenants.safeguards.approvals import Covered, approvable, is_covered, present_approval, require_approval
from tenants.safeguards.corrections import show_first
from tenants.safeguards.intents import Intent
from tenants.safeguards.warnings import warn

# Sent under the lock of each auction that a sanction reaches, as it is imposed or lifted.
sanctions_changed = Signal()
_SUBJECT = "a notice about your participation"


def kinds_open(auction: Auction) -> list[Sanction.Kind]:
    """Removal needs bidding still to come, and voiding needs real bidding to have begun."""
    possible = {
        Sanction.Kind.REMOVAL: not auction.ended_at,
        Sanction.Kind.VOIDING: auction.is_real and (auction.is_live or auction.is_closed),
    }
    return [kind for kind in Sanction.Kind if possible.get(kind, True)]


def consequences(auction: Auction) -> str:
    """What each sanction does, for the person who is about to impose one."""
    lines = [
        "The utility decides on sanctions. The manager records a sanction only after the utility has agreed. "
        "Forfeiture draws all of the company's security for this auction immediately."
    ]
    if auction.is_live:
        lines.append(
            "Removal or debarment immediately stops the company from bidding by any method. A bid that it "
            "has already confirmed stands. After that, default bids are entered for the company, so it can "
            "still win tranches."
        )
    if Sanction.Kind.VOIDING in kinds_open(auction):
        when = "immediately" if results_are_told(auction) else "when result notices go out"
        lines.append(
            f"With forfeiture or the loss of its tranches, the company is barred, and its tranches become "
            f"open positions {when}. "
            "The record, the prices and the other awards do not change."
        )
    return "\n".join(lines)


def effect_in_words(sanction: Sanction, *, with_amount: bool = True) -> str:
    """What a forfeiture in force has drawn. Empty for any other sanction."""
    if sanction.kind != Sanction.Kind.FORFEITURE or sanction.lifted_at:
        return ""
    if not (drawn := sum(instrument.drawn for instrument in sanction.forfeited.all())):
        return "Nothing was drawn, because no security was held."
    return f"{money(drawn)} was drawn." if with_amount else "Its security was drawn."


def sees_amounts(actor: Actor, auction: Auction) -> bool:
    """Pre-bid security shows a bidder's indicative offer, which matters until the bidding is over."""
    return bool(actor.company or actor.has(Role.MANAGER) or auction.ended_at)


def can_be_lifted(sanction: Sanction) -> bool:
    """One that has drawn security or opened tranches is withdrawn by a correction instead."""
    has_voided = sanction.kind == Sanction.Kind.VOIDING and results_are_told(sanction.auction)
    return not (sanction.lifted_at or has_voided or sanction.kind == Sanction.Kind.FORFEITURE)


@approvable
def impose(
    actor: Actor, auction: Auction, company: Company, *, kind: str, reason: str, until: date | None = None
) -> None:
    require_duty(actor, Role.UTILITY)
    with changing_tenant(actor), changing(actor, auction) as change:
        if kind not in kinds_open(change.auction):
            problem = (
                "Bidding has ended, so the company can no longer be removed from this auction."
                if kind == Sanction.Kind.REMOVAL
                else "There are no awards to void."
            )
            raise Refused(problem, field="kind")
        if kind == Sanction.Kind.VOIDING and company.pk in voided_companies(auction):
            raise Refused("This sanction is already in force.", field="kind")
        until = until if kind == Sanction.Kind.DEBARMENT else None
        if until and until < change.auction.date:
            raise Refused(
                f"The last day cannot be before the auction date, {day(change.auction.date)}.", field="until"
            )
        is_forfeiture = kind == Sanction.Kind.FORFEITURE
        ends_awards = is_forfeiture and Sanction.Kind.VOIDING in kinds_open(change.auction)
        is_repeated = voidings(auction).filter(company=company, ends_awards=True).exists()
        if is_forfeiture and is_repeated and not drawable(change, company):
            raise Refused("The company's security is already forfeited.", field="kind")
        warn(change, debarment_warnings(company, until, change.today))
        sanction = auction.sanctions.create(
            company=company, kind=kind, reason=reason, at=change.now, until=until, ends_awards=ends_awards
        )
        change.log("sanction.imposed", company=company.name, kind=kind, until=until, reason=reason)
        if is_forfeiture:
            _mark_forfeited(change, sanction)
        elif kind != Sanction.Kind.WARNING and change.auction.is_preparing:
            strike_off(change, company, reason)
        take_effect(change, sanction)
        if is_forfeiture:
            show_first(intent := _to_forfeit(change, sanction))
            takes_collateral = sanction.forfeited.filter(for_delivery=True).exists()
            if present_approval() or (takes_collateral and is_covered(actor.tenant, Covered.DRAWS)):
                require_approval(change, intent, roles=BUYERS)
        what = f"{sanction.get_kind_display()}{f', until {day(until)}' if until else ''}."
        rights = " Any awards and agreements in this auction are void." * ends_awards
        own, shared = (
            f"{what} {effect_in_words(sanction, with_amount=shown)}".strip() + f"{rights}\n\n{reason}"
            for shown in (True, bool(change.auction.ended_at))
        )
        tell_company(change, company, _SUBJECT, own)
        _tell_overseers(change, company, shared)


def _mark_forfeited(change: AuctionChange, sanction: Sanction) -> None:
    """What costs have already drawn is forfeited too. `settlement.collateral.holdings` makes the draws."""
    held = change.auction.instruments.filter(company=sanction.company, kind__in=MONEY_KINDS, returned_at=None)
    for instrument in held.filter(Q(forfeited_by=None) | Q(forfeited_by__lifted_at__isnull=False)):
        if not instrument.has_expired(change.today):
            instrument.forfeited_by = sanction
            instrument.save(update_fields=["forfeited_by"])


def _to_forfeit(change: AuctionChange, sanction: Sanction) -> Intent:
    auction, company = change.auction, sanction.company
    amount = sum(instrument.drawn for instrument in sanction.forfeited.all())
    if not amount:
        follows = [f"Nothing is drawn, because {company} has no security for this auction that can be drawn."]
    elif sees_amounts(change.actor, auction):
        follows = [f"{money(amount)} is drawn, which is all of its security for this auction."]
    else:
        follows = ["All of its security for this auction is drawn."]
    if sanction.ends_awards:
        follows += ["The amount drawn is credited against any costs charged to the company."] * bool(amount)
        follows.append(
            f"{company} is barred from this auction, and its awards and agreements in it are void."
        )
    return Intent(
        f"Forfeit the security of {company}",
        follows=follows,
        told=[f"{readers_in_words(auction, company)}, with the reason."],
        facts=[("Reason", sanction.reason)],
    )


def lift(actor: Actor, sanction: Sanction, reason: str) -> None:
    require_duty(actor, Role.UTILITY)
    with changing_tenant(actor), changing(actor, sanction.auction) as change:
        sanction.refresh_from_db()
        sanction.auction = change.auction
        if sanction.kind == Sanction.Kind.FORFEITURE:
            raise Refused(
                "Forfeited security cannot be restored by lifting the sanction. Correct the sanction instead."
            )
        if sanction.lifted_at:
            return
        if not can_be_lifted(sanction):
            raise Refused(
                "The awards have already been voided, and lifting the sanction cannot restore them. "
                "Correct the sanction instead."
            )
        sanction.lifted_at = change.now
        sanction.save()
        change.log("sanction.lifted", company=sanction.company.name, kind=sanction.kind, reason=reason)
        tell_company(change, sanction.company, _SUBJECT, f"The sanction has been lifted.\n\n{reason}")
        take_effect(change, sanction)
        _tell_overseers(
            change, sanction.company, f"Lifted: {sanction.get_kind_display().lower()}.\n\n{reason}"
        )


def overseers_told(auction: Auction) -> list[Person]:
    """Nobody before round 1, and the regulator only if it may know who is bidding."""
    if not (auction.started_at and auction.is_real):
        return []
    return list(people_with(auction.tenant, *_reading_roles(auction)))


def _reading_roles(auction: Auction) -> tuple[Role, ...]:
    return OVERSEERS if auction.ended_at or auction.rules.regulator_sees_bidding else BUYERS


def readers_in_words(auction: Auction, company: Company) -> str:
    names = {Role.MANAGER: "the managers", Role.UTILITY: "the utility", Role.REGULATOR: "the regulator"}
    roles = _reading_roles(auction) if overseers_told(auction) else ()
    return listed([company.name, *(names[role] for role in roles if people_with(auction.tenant, role))])


def _tell_overseers(change: AuctionChange, company: Company, text: str) -> None:
    if people := overseers_told(change.auction):
        tell(change, people, "a sanction", f"{company}. {text}", page="sanctions")


def take_effect(change: AuctionChange, sanction: Sanction) -> list[str]:
    """Returns what follows, in words. A debarment also reaches the company's other live auctions."""
    actor, company = change.actor, sanction.company
    answers = sanctions_changed.send(None, change=change, company=company, sanction=sanction)
    if sanction.kind == Sanction.Kind.DEBARMENT:
        others = Auction.of(actor.tenant).filter(bidders__company=company, status=Auction.Status.LIVE)
        for other in others.exclude(pk=change.auction.pk):
            with changing(actor, other) as there:
                sanctions_changed.send(None, change=there, company=company, sanction=sanction)
    return [line for _, follows in answers for line in follows or ()]
