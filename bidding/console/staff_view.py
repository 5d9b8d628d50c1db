"""What the manager, the utility and the regulator may see of the rounds."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from typing import Any

from django.db.models import Max
from django.db.models.functions import Coalesce

from auctions.models import Auction
from auctions.selectors import named_bidders
from bidding.engine.terms import SealedOffer
from bidding.models import BidderResult, Round, Totals
from bidding.rounds.state import current_round, published_rounds
from tenants.models import AuditEntry


@dataclass(frozen=True, slots=True)
class Attendance:
    name: str
    eligibility: int
    due_to_bid: bool
    confirmed_at: datetime | None


def attendance(round: Round) -> list[Attendance]:
    """Who has bid, not what."""
    times = dict(
        round.bids.order_by().values_list("bidder").annotate(at=Max(Coalesce("arrived_at", "confirmed_at")))
    )
    return [
        Attendance(s.bidder.company.name, s.position.eligibility, s.due_to_bid, times.get(s.bidder_id))
        for s in round.standings.select_related("bidder__company").order_by("bidder__company__name")
    ]


@dataclass(frozen=True, slots=True)
class SupplyLine:
    product: str
    price: Decimal
    target: int
    target_was: int
    bid: int
    supply: int
    next_price: Decimal | None

    @property
    def excess(self) -> int:
        return self.supply - self.target

    @property
    def fall(self) -> Decimal:
        return 1 - (self.next_price or self.price) / self.price


def supply_lines(round: Round, totals: Totals) -> list[SupplyLine]:
    board, following = round.board, totals.next_board
    return [
        SupplyLine(
            product=product,
            price=price,
            target=following.targets[product],
            target_was=board.targets[product],
            bid=totals.bid[product],
            supply=totals.supply[product],
            next_price=following.prices[product] if product in following.ticked else None,
        )
        for product, price in sorted(board.prices.items())
    ]


@dataclass(frozen=True, slots=True)
class RoundTotals:
    round: Round
    lines: list[SupplyLine]

    @property
    def bid(self) -> int:
        return sum(line.bid for line in self.lines)

    @property
    def target(self) -> int:
        return sum(line.target for line in self.lines)

    @property
    def announced_target(self) -> int:
        """As bidders saw it during the round. `target` is after any cut that followed the bidding."""
        return sum(line.target_was for line in self.lines)

    @property
    def over_subscribed(self) -> int:
        return sum(line.excess > 0 for line in self.lines)


def round_totals(auction: Auction) -> list[RoundTotals]:
    return [RoundTotals(round, supply_lines(round, round.totals)) for round in published_rounds(auction)]


@dataclass(frozen=True, slots=True)
class StackRow:
    name: str
    bid: int
    defaulted: bool
    exit_price: Decimal | None
    rolled_back: int
    switches_undone: int
    displaced: int
    lots: list[tuple[Decimal, int]]


@dataclass(frozen=True, slots=True)
class BidderRow:
    name: str
    result: BidderResult
    offers: tuple[SealedOffer, ...]


@dataclass(frozen=True, slots=True)
class RoundDetail:
    round: Round
    totals: Totals
    lines: list[SupplyLine]
    stacks: list[tuple[SupplyLine, list[StackRow]]]
    bidders: list[BidderRow]


def round_detail(auction: Auction, round: Round, totals: Totals, results: list[BidderResult]) -> RoundDetail:
    by_bidder = {result.bidder_id: result for result in results}
    rows = [
        BidderRow(bidder.company.name, result, result.bid.offers or ())
        for bidder in named_bidders(auction)
        if (result := by_bidder[bidder.pk]).bid is not None
    ]
    lines = supply_lines(round, totals)
    stacks = [(line, list(_stack(line.product, rows))) for line in lines if round.board.has_clock]
    return RoundDetail(round, totals, lines, stacks, rows)


def _stack(product: str, rows: list[BidderRow]) -> Iterator[StackRow]:
    for row in rows:
        result, moves = row.result, row.result.moves
        assert result.bid is not None
        stack_row = StackRow(
            name=row.name,
            bid=result.bid.tranches[product],
            defaulted=result.defaulted,
            exit_price=result.bid.exit_price,
            rolled_back=moves.rolled_back.get(product, 0),
            switches_undone=moves.switches_undone.get(product, 0),
            displaced=moves.displaced.get(product, 0),
            lots=sorted(result.position.lots.get(product, {}).items()),
        )
        if stack_row.bid or stack_row.rolled_back or stack_row.exit_price:
            yield stack_row


def shown_entries(auction: Auction, entries: list[AuditEntry]) -> Iterator[dict[str, Any]]:
    """Audit entries, less what nobody may know yet: the open round's bids."""
    round = current_round(auction) if auction.is_live else None
    undecided = (
        round.number if round and round.stage not in (Round.Stage.REVIEW, Round.Stage.PUBLISHED) else None
    )
    for entry in entries:
        content = entry.content
        if entry.action == "bid.confirmed" and content["data"]["round"] == undecided:
            content["data"]["bid"] = auction.worded("hidden until the round has ended")
        yield content
