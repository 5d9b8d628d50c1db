"""What has become of an auction's awards. Every page, notice and report asks here.

An award is never changed. The commission's order and the sanctions in force decide whether it stands.
"""

from django.db.models import OuterRef, Q, QuerySet, Subquery, Sum
from django.db.models.functions import Coalesce

from auctions.models import Auction
from auctions.selectors import results_are_told
from bidding.models import Award
from qualification.selectors import voidings


def awards_of(auction: Auction) -> QuerySet[Award]:
    """Each says whether it is `rejected` by the commission, `voided` by a sanction, and so `stands`."""
    rejected = Q(product__in=auction.products.filter(code__in=auction.rejected).values("pk"))
    voided = Q(bidder__company__in=voidings(auction).values("company"))
    awards: QuerySet[Award] = auction.awards.select_related("product", "bidder__company").annotate(
        rejected=rejected, voided=voided, stands=~rejected & ~voided
    )
    return awards.order_by("product__code", "bidder__company__name", "price")


def standing_awards(auction: Auction) -> QuerySet[Award]:
    """What the auction has bought."""
    return awards_of(auction).filter(Q(stands=True))


def recount_wins(auction: Auction) -> None:
    """Credit caps read these counts, so a voiding shows in them only once the winners may be known."""
    counted = awards_of(auction).filter(Q(stands=True) if results_are_told(auction) else Q(rejected=False))
    won = counted.filter(bidder=OuterRef("pk")).order_by().values("bidder").annotate(n=Sum("tranches"))
    auction.bidders.update(tranches_won=Coalesce(Subquery(won.values("n")), 0))
