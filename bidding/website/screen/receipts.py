"""A confirmed bid as its confirmation page and receipt show it."""

from dataclasses import dataclass

from bidding.models import ConfirmedBid
from bidding.website.screen.rows import lots_in_words, lots_of_bid


@dataclass(frozen=True, slots=True)
class Receipt:
    confirmed: ConfirmedBid
    # Each product's code, its tranches, and the prices at which they stand.
    lines: list[tuple[str, int, str]]
    # The bid that counts in its round, if that is another.
    replaced_by: ConfirmedBid | None


def receipt_of(confirmed: ConfirmedBid) -> Receipt:
    bidder, round = confirmed.bidder, confirmed.round
    position = bidder.standings.get(round=round).position
    lines = [
        (product, tranches, lots_in_words(lots_of_bid(round.board, position, product, tranches)))
        for product, tranches in sorted(confirmed.bid.tranches.items())
    ]
    last = bidder.bids.filter(round=round).last()
    return Receipt(confirmed, lines, None if last == confirmed else last)
