"""Open positions, and their place on the rulebook's path."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.db.models import Sum

from auctions.changes import AuctionChange, changing
from auctions.models import Product
from settlement.models import Opening
from tenants.actors import Actor
from tenants.errors import Refused

AUCTION_STEPS = ("next-auction", "supplemental-auction")
STEP_NAMES = {
    "next-auction": "A later auction",
    "supplemental-auction": "A supplemental auction",
    "current-suppliers": "Offers to current suppliers",
    "best-offers": "Best offers from past bidders",
    "spot-market": "The spot market",
}


def new_opening(
    change: AuctionChange, product: Product, cause: Opening.Cause, tranches: int, path: list[str]
) -> Opening:
    return Opening(
        product=product,
        cause=cause,
        tranches=tranches,
        remaining=tranches,
        path=path,
        first_day=product.first_day,
        last_day=product.last_day,
        opened_at=change.now,
    )


def open_unfilled(change: AuctionChange) -> None:
    """Tranches cut from a target count too: nobody serves their load either."""
    auction = change.auction
    awarded = dict(auction.awards.values_list("product").annotate(Sum("tranches")))
    rebids = list(Opening.under(rebid_as__auction=auction))
    new: list[Opening] = []
    for product in auction.products.all():
        carried = [opening for opening in rebids if opening.rebid_as_id == product.pk]
        short = _sought(product, carried) - awarded.get(product.pk, 0)
        new += _open_again(change, product, Opening.Cause.UNFILLED, short, carried)
    Opening.insert_all(new)


def rejected_openings(change: AuctionChange, product: Product, awarded: int) -> list[Opening]:
    """Unsaved: what the rejection of a product's awarded tranches leaves open."""
    carried = list(product.rebids.all())
    already_open = _sought(product, carried) - awarded
    return list(_open_again(change, product, Opening.Cause.REJECTED, awarded, carried, already_open))


def _sought(product: Product, carried: list[Opening]) -> int:
    """Even where a target lowered before the auction gives up its own tranches, it keeps those carried in."""
    held_back = product.held_back if product.auction.rules.lowered_stay_open else 0
    return max(
        min(product.target + held_back, product.class_tranches), sum(opening.remaining for opening in carried)
    )


def _open_again(
    change: AuctionChange,
    product: Product,
    cause: Opening.Cause,
    tranches: int,
    carried: list[Opening],
    already_open: int = 0,
) -> Iterator[Opening]:
    """Having been to auction twice, those carried in go on from where they were. The rest start the path."""
    for earlier in carried:
        again = min(tranches, max(0, earlier.remaining - already_open))
        already_open = max(0, already_open - earlier.remaining)
        if again:
            opening = new_opening(
                change, product, cause, again, [s for s in earlier.path if s not in AUCTION_STEPS]
            )
            opening.failed_id = earlier.failed_id
            tranches -= again
            yield opening
    if tranches:
        yield new_opening(change, product, cause, tranches, list(change.auction.rules.unfilled_path))


@contextmanager
def at_step(actor: Actor, opening: Opening, *steps: str) -> Iterator[AuctionChange]:
    with changing(actor, opening.product.auction) as change:
        opening.refresh_from_db()
        if not opening.is_open or opening.step not in steps:
            raise Refused("These tranches are no longer at that step.")
        if not change.auction.review.decided_at:
            raise Refused("Wait for the commission's decision on the auction.")
        yield change
        opening.save()


def next_step(change: AuctionChange, opening: Opening, reason: str) -> None:
    opening.path = opening.path[1:]
    change.log(
        "opening.moved_on",
        product=opening.product.code,
        tranches=opening.remaining,
        to=opening.step,
        reason=reason,
    )


def pass_over(actor: Actor, opening: Opening, step: str, reason: str) -> None:
    """Skip a step of the contingency plan, unless its offers have been sent."""
    with at_step(actor, opening, step) as change:
        if opening.offers.filter(step=step).exists():
            raise Refused(
                "Offers have already been sent, so this step cannot be skipped. It ends after the "
                "responses are in."
            )
        next_step(change, opening, reason)
