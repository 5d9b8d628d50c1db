"""Which awards stand. An award never changes, but the commission's order or a sanction can undo it."""

from collections import Counter
from collections.abc import Iterable
from datetime import datetime
from decimal import Decimal
from fractions import Fraction

from django.db.models import Case, Q, QuerySet, When

from auctions.models import Auction, Product
from bidding.models import Award
from formats.values.text import rounded
from qualification.selectors import voidings


def named_awards(auction: Auction, *, sanctioned_by: datetime | None = None) -> QuerySet[Award]:
    """Every award, each saying whether it is `rejected`, whether it is `voided`, and whether it `stands`.

    With `sanctioned_by`, sanctions imposed after that time are ignored.
    """
    sanctions = voidings(auction).filter(at__lte=sanctioned_by) if sanctioned_by else voidings(auction)
    rejected = Q(product__code__in=auction.rejected)
    voided = Q(bidder__company__in=sanctions.values("company"))
    derived: dict[str, Case | Q] = {
        "rejected": Case(When(rejected, then=True), default=False),
        "voided": voided,
        "stands": Case(When(rejected | voided, then=False), default=True),
    }
    awards: QuerySet[Award] = auction.awards.select_related("product", "bidder__company").annotate(**derived)
    return awards.order_by("product__code", "bidder__company__name", "price")


def standing_awards(auction: Auction, *, sanctioned_by: datetime | None = None) -> QuerySet[Award]:
    """The awards that are neither rejected by the commission nor voided by a sanction."""
    return named_awards(auction, sanctioned_by=sanctioned_by).filter(Q(stands=True))


def average_price(awards: Iterable[Award]) -> Decimal | None:
    """For the awards of one product. Across products, tranches differ in size and length."""
    rows = [(Fraction(award.price), award.tranches) for award in awards]
    return (
        rounded(sum((price * n for price, n in rows), Fraction()) / sum(n for _, n in rows)) if rows else None
    )


class Tally:
    """The totals of some of an auction's awards."""

    def __init__(self, awards: Iterable[Award]) -> None:
        self.awards = list(awards)
        self.tranches = sum(award.tranches for award in self.awards)
        self.price = average_price(self.awards)
        self.won: Counter[str] = Counter()
        self.by_product: Counter[str] = Counter()
        for award in self.awards:
            self.won[award.bidder.company.name] += award.tranches
            self.by_product[award.product.code] += award.tranches

    def of(self, product: Product) -> "Tally":
        return Tally(award for award in self.awards if award.product_id == product.pk)


class Result:
    """An auction's awards, split by what became of them. A rejection covers its product's voided awards."""

    def __init__(self, auction: Auction) -> None:
        self.at_close = Tally(named_awards(auction))
        self.standing = Tally(award for award in self.at_close.awards if award.stands)
        self.rejected = Tally(award for award in self.at_close.awards if award.rejected)
        self.voided = Tally(award for award in self.at_close.awards if award.voided and not award.rejected)
