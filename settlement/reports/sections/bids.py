"""Every bid by bidder and round, for the workbook."""

from collections.abc import Container, Iterator, Sequence
from decimal import Decimal
from typing import Any

from bidding.engine.terms import Bid
from bidding.models import ConfirmedBid
from formats.writing.spreadsheets import Value
from settlement.reports.facts import Facts
from settlement.reports.shape import Table


def bids_table(facts: Facts) -> Table:
    codes = sorted(product.code for product in facts.products)
    counted = {result.confirmation for results in facts.results for result in results.values()}
    rows: list[tuple[tuple[str, int], list[Value]]] = []

    def add(number: int, bidder: str, bid: Bid, about: list[Value]) -> None:
        for figures in _figures(bid, codes):
            rows.append(((facts.names[bidder], number), [facts.names[bidder], number, *about, *figures]))

    confirmed = ConfirmedBid.under(round__auction=facts.auction).select_related("round", "bidder")
    for one in confirmed:
        status = "Counted" if one.confirmation in counted else "Replaced"
        if one.round.number > len(facts.rounds):
            status = "Round not published" if facts.auction.has_clock else "Not evaluated"
        about: list[Value] = [status, one.counts_from, one.get_channel_display(), one.confirmation]
        add(one.round.number, one.bidder.code, one.bid, about)
    for number, results in enumerate(facts.results, start=1):
        for bidder, result in results.items():
            if result.bid and result.defaulted:
                add(number, bidder, result.bid, ["Default bid", None, None, None])
    header = ["Bidder", "Round", "Status", "Arrived", "Channel", "Confirmation", "Total", *codes]
    header += ["Exit price", "Sealed offer, $/MWh"]
    unused = () if facts.auction.has_clock else (1, len(header) - 2)
    ordered = [_without(row, unused) for _, row in sorted(rows, key=lambda keyed: keyed[0])]
    return Table("Bids", _without(header, unused), ordered, workbook_only=True)


def _without(cells: Sequence[Any], places: Container[int]) -> list[Any]:
    return [cell for place, cell in enumerate(cells) if place not in places]


def _figures(bid: Bid, codes: list[str]) -> Iterator[list[int | Decimal | None]]:
    """A row for a clock round's bid, or for each of a sealed bid's prices."""
    if not bid.offers:
        yield [bid.total, *(bid.tranches.get(code, 0) for code in codes), bid.exit_price, None]
    for offer in bid.offers or ():
        on_each = (offer.tranches if offer.product in (None, code) else 0 for code in codes)
        yield [offer.tranches, *on_each, None, offer.price]
