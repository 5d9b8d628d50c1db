"""All that one bidder may see of an auction. Pages, downloads and the API read only this."""

from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal

from django.db.models import DateTimeField, IntegerField, Q, QuerySet, UUIDField

# Not `functools`: on Python 3.11 its one lock would make every bidder's query wait for the last one's.
from django.utils.functional import cached_property

from auctions.models import Auction, Bidder, Product
from bidding.bids.permission import last_visible_round, latest_standing, sees_round
from bidding.clock.extensions import extensions_left
from bidding.engine.bids import least_allowed
from bidding.engine.state import BidderState, Board
from bidding.engine.terms import Bid
from bidding.mechanisms.page_parts import Pages, pages_of
from bidding.models import Announcement, Award, BidderResult, BidderRound, ConfirmedBid, DeskMessage, Round
from bidding.rounds.awards import named_awards
from bidding.status import State, Status, status_of
from bidding.topics import auction_topic, bidder_topic
from bidding.website.explanations import explain_result, why_won
from tenants.now import now
from tenants.prepared import Prepared

MAX_SHOWN_MESSAGES = 6
TREND_ROUNDS = 9
_NO_LAST_ROUND = 10**6

# Every bidder asks for its page in the same second, when a round ends.
_products = Prepared(lambda auction: Product.under(auction=auction), UUIDField)
_recent_rounds = Prepared(
    lambda auction, last: (
        Round.under(auction=auction).filter(number__lte=last).only("board_data").reverse()[:TREND_ROUNDS]
    ),
    UUIDField,
    IntegerField,
)
_last_two_bids = Prepared(
    lambda bidder, round: ConfirmedBid.under(bidder=bidder, round=round).reverse()[:2],
    UUIDField,
    IntegerField,
)
_last_result = Prepared(
    lambda bidder, last: (
        BidderResult.under(bidder=bidder)
        .filter(round__number__lte=last)
        .select_related("round")
        .order_by("-round_id")[:1]
    ),
    UUIDField,
    IntegerField,
)
_last_announcements = Prepared(
    lambda auction, last, since: Announcement.under(auction=auction).filter(
        Q(at__gte=since) | Q(is_written=True), round_number__lte=last
    )[:MAX_SHOWN_MESSAGES],
    UUIDField,
    IntegerField,
    DateTimeField,
)
_last_message = Prepared(lambda bidder: DeskMessage.under(bidder=bidder).reverse()[:1], UUIDField)


@dataclass(frozen=True, slots=True)
class ProductLine:
    product: Product
    price: Decimal
    # Set if the price has just fallen.
    fell_from: Decimal | None
    target: int
    # Set if the target has just been lowered.
    target_was: int | None
    lots: list[tuple[Decimal, int]]
    held: int
    least: int
    most: int


@dataclass(frozen=True, slots=True)
class ReportLine:
    product: str
    price: Decimal
    bid: int | None
    lots: list[tuple[Decimal, int]]
    next_price: Decimal | None


@dataclass(frozen=True, slots=True)
class RoundReport:
    number: int
    sealed: bool
    lines: list[ReportLine]
    bid: Bid | None
    defaulted: bool
    confirmation: str
    position: BidderState
    supply_range: str
    remarks: list[str]
    is_last: bool
    targets: dict[str, int]
    ended_at: datetime


class BidderView:
    def __init__(self, bidder: Bidder) -> None:
        self.bidder = bidder
        self.auction: Auction = bidder.auction

    @cached_property
    def standing(self) -> BidderRound | None:
        standing = latest_standing(self.bidder)
        if standing and (self.auction.is_preparing or standing.round.stage == Round.Stage.PUBLISHED):
            # The auction may have moved on between the two reads.
            self.auction.refresh_from_db(fields=["status", "started_at", "ended_at"])
        return standing

    @property
    def pages(self) -> Pages:
        return pages_of(self.auction.mechanism)

    @property
    def follows_live(self) -> bool:
        return self.standing is None or sees_round(self.auction, self.standing, self.standing.round.number)

    @cached_property
    def status(self) -> Status:
        status = status_of(self.auction, self.standing.round if self.standing else None, now())
        return (
            status
            if self.follows_live
            else Status(State.OUT if self.auction.is_live else status.state, status.now)
        )

    @property
    def topics(self) -> list[str]:
        return [bidder_topic(self.bidder.pk), *([auction_topic(self.auction)] if self.follows_live else [])]

    @property
    def board(self) -> Board | None:
        return self.status.round.board if self.status.round and self.auction.is_live else None

    @property
    def position(self) -> BidderState:
        return self.standing.position if self.standing else BidderState(self.bidder.eligibility)

    @property
    def due_to_bid(self) -> bool:
        return self.auction.is_live and self.standing is not None and self.standing.due_to_bid

    @cached_property
    def products(self) -> list[Product]:
        """In the order of the screen, and of the sheet that is pasted into it."""
        return sorted(_products(self.auction.pk), key=lambda product: product.utility.casefold())

    def recent_boards(self) -> list[Board]:
        """Up to the round shown, since the next may have been laid a moment ago."""
        last = self.board.round if self.board else 0
        return [round.board for round in _recent_rounds(self.auction.pk, last)][::-1]

    @cached_property
    def lines(self) -> list[ProductLine]:
        board, position = self.board, self.position
        if board is None:
            return []
        before = self.last_report.targets if self.last_report else board.targets
        return [
            ProductLine(
                product=product,
                price=board.prices[code],
                fell_from=board.previous_prices[code] if code in board.ticked else None,
                target=board.targets[code],
                target_was=before[code] if before[code] != board.targets[code] else None,
                lots=sorted(position.lots.get(code, {}).items()),
                held=position.held(code),
                least=least_allowed(board, position, code),
                most=min(board.targets[code], position.eligibility),
            )
            for product in self.products
            if (code := product.code) in board.prices
        ]

    @cached_property
    def _latest_bids(self) -> list[ConfirmedBid]:
        round = self.status.round
        if round is None or self.board is None:
            return []
        latest = list(_last_two_bids(self.bidder.pk, round.pk))
        for confirmed in latest:
            confirmed.bidder, confirmed.round = self.bidder, round
        return latest

    @cached_property
    def confirmed(self) -> ConfirmedBid | None:
        return self._latest_bids[0] if self._latest_bids else None

    @property
    def replaced(self) -> ConfirmedBid | None:
        """The bid that counted in this round before the confirmed one."""
        return self._latest_bids[1] if len(self._latest_bids) > 1 else None

    @cached_property
    def extensions_left(self) -> int:
        return extensions_left(self.bidder)

    @cached_property
    def asked_for_extension(self) -> bool:
        allowed = self.auction.rules.extensions_per_bidder
        return bool(allowed) and self.bidder.extensions.filter(round=self.status.round).exists()

    @property
    def may_ask_for_extension(self) -> bool:
        round = self.status.round
        is_open = self.status.state is State.OPEN and round is not None and not round.extended
        return is_open and self.extensions_left > 0 and not self.asked_for_extension

    def bids(self) -> QuerySet[ConfirmedBid]:
        return self.bidder.bids.select_related("round")

    def rounds(self) -> QuerySet[Round]:
        return self.auction.rounds.filter(number__lte=self._last_visible)

    def announcements(self) -> QuerySet[Announcement]:
        return self.auction.announcements.filter(round_number__lte=self._last_visible)

    def latest_announcements(self) -> list[Announcement]:
        """Since the last finished round, oldest first. One review can make several.

        What the manager wrote stays a round longer, and the latest of it until there is another.
        """
        report = self.last_report
        since = self.auction.ended_at or (report.ended_at if report else self.auction.created_at)
        recent = _last_announcements(self.auction.pk, self._last_visible, since)
        latest = next((one for one in recent if one.is_written), None)
        last_round = report.number if report else 0
        return [
            one for one in recent[::-1] if one.at >= since or one.round_number >= last_round or one == latest
        ]

    def last_message(self) -> DeskMessage | None:
        return _last_message.first(self.bidder.pk)

    def reports(self) -> list[RoundReport]:
        return [self._report(result) for result in self._results()]

    @cached_property
    def last_report(self) -> RoundReport | None:
        result = _last_result.first(self.bidder.pk, self._last_visible)
        return self._report(result) if result else None

    def awards(self) -> QuerySet[Award]:
        return named_awards(self.auction).filter(bidder=self.bidder)

    def standing_tranches(self) -> int:
        return sum(award.tranches for award in self.awards() if award.stands)

    def has_undone_awards(self) -> bool:
        return not all(award.stands for award in self.awards())

    def explained_awards(self) -> list[tuple[Award, str]]:
        result = _last_result.first(self.bidder.pk, self._last_visible)
        if result is None:
            return []
        if why_paid := self.pages.why_paid:
            return [(a, why_paid(self, a.product.code, a.price, a.tranches)) for a in self.awards()]
        board, position = result.round.board, result.position
        return [(a, why_won(board, position, a.product.code, a.price, a.tranches)) for a in self.awards()]

    def won_from_dropped(self) -> int:
        """Tranches won beyond the last clock bid, where a shortfall is filled from those dropped."""
        held = self.last_report.position.total_held if self.last_report else 0
        return max(0, sum(award.tranches for award in self.awards()) - held)

    def reservation_prices_met(self) -> dict[str, bool]:
        return (
            dict(sorted(self.standing.round.totals.reservation_met.items()))
            if self.standing and self.auction.is_closed and self.pages.tells_reservation_met
            else {}
        )

    def reservation_prices_missed(self) -> list[str]:
        return [product for product, was_met in self.reservation_prices_met().items() if not was_met]

    def clearing_price(self) -> Decimal | None:
        """Where one price clears for all, those still following are told it."""
        if self.auction.is_closed and self.follows_live and self.pages.tells_clearing_price:
            return self.auction.awards.values_list("price", flat=True).first()
        return None

    @property
    def _last_visible(self) -> int:
        last = last_visible_round(self.auction, self.standing)
        return _NO_LAST_ROUND if last is None else last

    def _results(self) -> QuerySet[BidderResult]:
        results = self.bidder.results.select_related("round").order_by("round_id")
        return results.filter(round__number__lte=self._last_visible)

    def _report(self, result: BidderResult) -> RoundReport:
        round = result.round
        board, following = round.board, round.totals.next_board
        goes_on = following.has_clock and sees_round(self.auction, self.standing, round.number + 1)
        barred = result.defaulted and self.bidder.standings.filter(round=round, due_to_bid=False).exists()
        lines = [
            ReportLine(
                product=product,
                price=price,
                bid=result.bid.tranches.get(product) if result.bid else None,
                lots=sorted(result.position.lots.get(product, {}).items()),
                next_price=following.prices[product] if goes_on else None,
            )
            for product, price in sorted(board.prices.items())
        ]
        return RoundReport(
            number=round.number,
            sealed=not board.has_clock,
            lines=lines,
            bid=result.bid,
            defaulted=result.defaulted,
            confirmation=result.confirmation,
            position=result.position,
            supply_range=round.totals.reported,
            remarks=list(explain_result(board, result, closed=following.phase == "closed", barred=barred)),
            is_last=following.phase == "closed",
            targets=board.targets,
            ended_at=round.closes_at,
        )
