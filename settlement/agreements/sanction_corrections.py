"""Withdrawing a sanction that should not have been recorded, with all that followed from it."""

from collections.abc import Iterator
from decimal import Decimal

from auctions.changes import AuctionChange, changing
from auctions.publicity import made_public
from bidding.rounds.awards import standing_awards
from formats.values.text import count, day, money
from qualification.models import Sanction
from qualification.registration import sanctions
from qualification.selectors import voided_companies
from settlement.collateral.holdings import awaits_forfeiture
from settlement.models import Review
from tenants.actors import Actor
from tenants.changes import changing_tenant
from tenants.duties import require_duty
from tenants.errors import Refused
from tenants.models import BUYERS, Role
from tenants.notices.sending import people_of
from tenants.safeguards.approvals import approvable
from tenants.safeguards.corrections import correct
from tenants.safeguards.intents import Amendment, Intent


@approvable
def withdraw_sanction(actor: Actor, sanction: Sanction, *, reason: str = "") -> None:
    require_duty(actor, Role.UTILITY)
    with changing_tenant(actor), changing(actor, sanction.auction) as change:
        auction = change.auction
        sanction = auction.sanctions.select_related("company").get(pk=sanction.pk)
        company = sanction.company
        if sanction.lifted_at:
            raise Refused("This sanction is no longer in force.")
        drawn, was_void = _drawn(change, sanction), company.pk in voided_companies(auction)
        sanction.lifted_at = change.now
        sanction.save()
        elsewhere, follows = sanctions.take_effect(change, sanction), []
        if restored := drawn - _drawn(change, sanction):
            # The utility may approve this, and may not yet know the amount.
            amount = money(restored) if auction.ended_at else "The amount drawn"
            follows.append(
                f"{amount} is restored to the company's security. If the money was collected, return it."
            )
        if was_void:
            follows += _awards(change, sanction)
        follows += elsewhere
        is_public = was_void and _is_published(change, sanction)
        follows += ["The Results page immediately includes the company's awards again."] * is_public
        intent = Intent(
            f"{auction.name}: a sanction is withdrawn",
            [Amendment(f"Sanction on {company}", sanction.get_kind_display().lower(), "withdrawn")],
            follows,
            [f"{sanctions.readers_in_words(auction, company)}, with the reason."]
            + ["The Information Website and its subscribers, without the name or the reason."] * is_public,
        )
        told = [*people_of(company), *sanctions.overseers_told(auction)]
        link = actor.url("auction", auction.pk)
        correct(change, sanction, intent, reason=reason, tell=told, link=link, roles=BUYERS)
        if is_public:
            body = "Tranches that were left out of the results have been restored. See the Results page."
            made_public.send(None, change=change, title=f"{auction.name}: corrected results", body=body)


def _drawn(change: AuctionChange, sanction: Sanction) -> Decimal:
    return sum(
        (item.drawn for item in change.auction.instruments.filter(company=sanction.company)), Decimal(0)
    )


def _awards(change: AuctionChange, sanction: Sanction) -> Iterator[str]:
    auction, company = change.auction, sanction.company
    if company.pk in voided_companies(auction):
        yield "Another sanction still voids any awards that the company has."
        return
    agreements = list(auction.agreements.filter(company=company))
    for agreement in agreements:
        name = f"The company's agreement{agreement.with_whom}"
        if awaits_forfeiture(agreement, change.today):
            yield f"{name} stays ended, and its security is held for a new decision on forfeiture."
        elif agreement.failed_at:
            yield f"{name} stays ended."
        else:
            tranches = count(sum(position.tranches for position in agreement.positions.all()), "tranche")
            due = f" It is due by {day(agreement.sign_by)}." if agreement.sign_by else ""
            yield f"{name} is in force, with {tranches}.{due * (not agreement.is_complete)}"
    if not agreements:
        yield "The sanction no longer bars the company or voids any awards."


def _is_published(change: AuctionChange, sanction: Sanction) -> bool:
    """Whether the released results left out awards that now stand."""
    review = Review.of(change.actor.tenant).filter(auction=change.auction).first()
    released_at = review and (review.names_released_at or review.prices_released_at)
    if not released_at or sanction.at > released_at:
        return False
    return standing_awards(change.auction).filter(bidder__company=sanction.company).exists()
