"""What the public is told of a result, and whether the transmitted report still says the same.

The Results page and the report's public version count the same awards. Any difference between them would
give away a rejected price or the size of a voided award, so a public version that differs is withheld.
"""

from collections.abc import Collection, Iterator
from typing import TypedDict

from auctions.models import Auction, Bidder
from bidding.models import Award
from bidding.rounds.awards import Tally, named_awards, standing_awards
from formats.values.text import listed
from settlement.models import ContractLine, Review
from tenants.models import AuditEntry, Company, Upload

PUBLIC_FILE = "report-public.pdf"
_Figures = dict[str, str]


class Basis(TypedDict):
    """The result that an edition of the report was made from. It is logged with the transmission."""

    full: _Figures
    public: _Figures


def published_awards(review: Review) -> Tally:
    """The awards that stand, except that a later sanction does not rewrite what has been released."""
    if review.auction.is_imported:
        return Tally(imported_awards(review.auction))
    released_at = review.names_released_at or review.prices_released_at
    return Tally(standing_awards(review.auction, sanctioned_by=released_at))


def imported_awards(auction: Auction) -> list[Award]:
    """An imported procurement's priced lines as unsaved awards, for code that totals and averages awards."""
    lines = ContractLine.under(product__auction=auction).select_related("company", "product__auction__tenant")
    return [
        Award(
            auction=auction,
            product=line.product,
            bidder=Bidder(company=Company(name=line.supplier)),
            price=line.price,
            tranches=line.tranches,
        )
        for line in lines
        if line.price is not None
    ]


def basis_of(review: Review) -> Basis:
    auction = review.auction
    return {
        "full": _figures(auction, Tally(standing_awards(auction)), auction.rejected),
        "public": _figures(auction, published_awards(review), auction.rejected),
    }


def _figures(auction: Auction, tally: Tally, rejected: Collection[str]) -> _Figures:
    return {
        product.code: "rejected" if product.code in rejected else f"{own.tranches}@{own.price}"
        for product in auction.products.all()
        for own in [tally.of(product)]
    }


def _transmitted_basis(auction: Auction) -> Basis:
    entries = AuditEntry.of(auction.tenant).filter(chain=auction.chain, action="report.transmitted")
    basis: Basis | None = entries.latest("number").content["data"].get("basis")
    if basis:
        return basis
    # An edition that was logged without its basis counted every award.
    at_close = _figures(auction, Tally(named_awards(auction)), ())
    return {"full": at_close, "public": at_close}


def is_outdated(review: Review) -> bool:
    """Whether the transmitted report counts other awards than those that stand."""
    auction = review.auction
    return bool(review.transmitted_at) and _transmitted_basis(auction)["full"] != basis_of(review)["full"]


def public_version(review: Review) -> Upload | None:
    """The file that goes with the released prices. None if it is not transmitted, or is withheld."""
    if review.transmitted_at and _transmitted_basis(review.auction)["public"] == basis_of(review)["public"]:
        return review.editions.filter(name=PUBLIC_FILE).first()
    return None


def public_version_in_words(review: Review) -> str:
    if not review.transmitted_at:
        return "The public version of the report will be published once the report is transmitted."
    if public_version(review):
        return "The public version of the report is published with the prices."
    return (
        "The public version of the report is withheld until the report is amended, because it does not "
        "match the awards that stand."
    )


def release_changes(review: Review, was_rejected: Collection[str]) -> Iterator[str]:
    """What a changed decision does to a result that has been released."""
    rejected = review.auction.rejected
    what = "prices, tranches and winners" if review.names_released_at else "prices and tranches"
    if restored := sorted(set(was_rejected) - set(rejected)):
        yield f"The Information Website will publish the {what} of {listed(restored)} at once."
    if removed := sorted(set(rejected) - set(was_rejected)):
        yield f"The {what} of {listed(removed)} will be removed from the Information Website."
    if (restored or removed) and review.transmitted_at:
        yield public_version_in_words(review)


def amendment_due(review: Review) -> Iterator[str]:
    if is_outdated(review):
        yield "The transmitted report does not match the awards that stand. Amend it to bring it up to date."
