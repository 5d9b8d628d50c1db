"""The console's warnings as plain sentences."""

from auctions.models import Auction
from bidding.engine.terms import Decisions
from bidding.models import Round
from bidding.rounds.cuts import steep_prices


def steep_overrides(auction: Auction, round: Round, decisions: Decisions) -> list[str]:
    """Prices that fall further than any row of the table would take them."""
    return [warning.message for warning in steep_prices(auction, round, decisions)]
