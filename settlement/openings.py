"""Open positions, and their place on the rulebook's path."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date

from django.db.models import Sum

from auctions.changes import AuctionChange, changing
from auctions.models import Product
from settlement.models import Agreement, Opening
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


def _new(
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
    rebids = list(Opening.unscoped.filter(rebid_as__auction=auction))
    new = []
    for product in auction.products.all():
        short = product.target - awarded.get(product.pk, 0)
        for earlier in (opening for opening in rebids if opening.rebid_as_id == product.pk):
            # Having been to auction twice, these go on from where they were.
            if again := min(short, earlier.remaining):
                new.append(
                    _new(
                        change,
                        product,
                        Opening.Cause.UNFILLED,
                        again,
                        [s for s in earlier.path if s not in AUCTION_STEPS],
                    )
                )
                short -= again
        if short:
            new.append(
                _new(change, product, Opening.Cause.UNFILLED, short, list(auction.rules.unfilled_path))
            )
    Opening.unscoped.bulk_create(new)


def open_in(
    change: AuctionChange,
    product: Product,
    cause: Opening.Cause,
    tranches: int,
    *,
    first_day: date | None = None,
    failed: Agreement | None = None,
) -> None:
    if tranches:
        rules = change.auction.rules
        opening = _new(
            change, product, cause, tranches, list(rules.default_path if failed else rules.unfilled_path)
        )
        opening.first_day, opening.failed = first_day or product.first_day, failed
        opening.save()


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
    with at_step(actor, opening, step) as change:
        if opening.offers.filter(step=step).exists():
            raise Refused("Offers are out. This step ends when they have been answered.")
        next_step(change, opening, reason)
