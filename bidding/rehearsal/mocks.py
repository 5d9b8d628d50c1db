"""A mock auction for the Registered Bidders of a real one."""

from django.db import transaction

from auctions.changes import changing
from auctions.models import Auction
from auctions.notices import tell_bidders
from auctions.selectors import named_bidders
from bidding.models import ConfirmedBid
from bidding.rehearsal.stage import like, stage
from tenants.actors import Actor
from tenants.errors import Refused

_ROUND_SECONDS, _GAP_SECONDS = 120, 30
_WINDOW_SECONDS = 900


@transaction.atomic
def create_mock(actor: Actor, real: Auction, *, with_robots: bool) -> Auction:
    companies = [bidder.company for bidder in named_bidders(real)]
    if not (real.is_real and real.is_preparing and companies):
        raise Refused(
            "A mock auction can be created only for a real auction that has Registered Bidders and "
            "has not started."
        )
    staging = like(real, companies, with_robots=with_robots)
    mock = stage(
        actor,
        real,
        staging,
        kind=Auction.Kind.MOCK,
        name=real.name,
        round_seconds=_ROUND_SECONDS if real.has_clock else _WINDOW_SECONDS,
        gap_seconds=_GAP_SECONDS,
    )
    with changing(actor, mock) as change:
        tell_bidders(
            change,
            "you are invited",
            "This is a mock auction with fictional prices and eligibility. Your bids in it are not binding.",
        )
    return mock


def who_has_rehearsed(real: Auction) -> list[tuple[str, int]]:
    """Each Registered Bidder, and the mock rounds in which it confirmed a bid. Practice stays private."""
    bids = ConfirmedBid.of(real.tenant).filter(
        bidder__auction__rehearses=real, bidder__auction__kind=Auction.Kind.MOCK
    )
    rounds = set(bids.values_list("bidder__company", "round"))
    return [
        (str(bidder), sum(company == bidder.company_id for company, _ in rounds))
        for bidder in named_bidders(real)
    ]
