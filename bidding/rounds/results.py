"""Working out a round's result, publishing it, and laying the next round."""

from collections.abc import Mapping
from dataclasses import dataclass
from uuid import UUID

from django.db.models import OuterRef, Subquery, Sum
from django.db.models.functions import Coalesce
from django.dispatch import Signal

from auctions.changes import AuctionChange
from auctions.models import Auction
from bidding.engine.auction import end_round
from bidding.engine.bids import default_bid
from bidding.engine.record import bid_document, decisions_document
from bidding.engine.state import Moves, Outcome, State
from bidding.engine.terms import Decisions, Setup
from bidding.messages import announce
from bidding.models import (
    BOARD,
    MOVES,
    POSITION,
    TOTALS,
    Award,
    BidderResult,
    BidderRound,
    ConfirmedBid,
    Plan,
    Round,
    Totals,
)
from bidding.rounds import fingerprints
from bidding.rounds.ranges import Ranges
from bidding.rounds.schedule import Slot, slot_after
from bidding.rounds.shortening import with_notice
from bidding.rounds.state import bidder_rounds_in, last_bids, plan_of, setup_of
from bidding.rounds.windows import save_window
from bidding.topics import auction_topic, bidder_topic
from formats.values.text import moment
from qualification.selectors import barred_companies
from tenants.background import live_events

# Sent inside the transaction that closes a real auction.
auction_closed = Signal()


@dataclass(frozen=True, slots=True)
class Tally:
    """A round whose bidding has ended, with all that its result depends on."""

    round: Round
    setup: Setup
    plan: Plan
    standings: dict[str, BidderRound]
    bids: dict[str, ConfirmedBid]

    @classmethod
    def of(cls, auction: Auction, round: Round) -> "Tally":
        return cls(round, setup_of(auction), plan_of(auction), bidder_rounds_in(round), last_bids(round))

    def outcome(self, decisions: Decisions | None = None) -> Outcome:
        state = State(
            self.round.board, {code: standing.position for code, standing in self.standings.items()}
        )
        return end_round(self.setup, state, {code: bid.bid for code, bid in self.bids.items()}, decisions)

    def tranches_bid(self) -> dict[str, int]:
        """By product, with the default bids."""
        board = self.round.board
        counted = [
            self.bids[code].bid if code in self.bids else default_bid(board, standing.position)
            for code, standing in self.standings.items()
            if standing.position.is_due_to_bid(board)
        ]
        return {product: sum(bid.tranches.get(product, 0) for bid in counted) for product in board.targets}

    def thin(self) -> list[str]:
        """Products with less supply than the criteria ask for, and a target that can still be lowered."""
        if self.plan.cut_ratio is None or not self.round.board.has_clock:
            return []
        bid = self.tranches_bid()
        return sorted(
            product
            for product, target in self.round.board.targets.items()
            if target > 1
            and product not in self.plan.uncuttable
            and bid[product] < self.plan.cut_ratio * target
        )

    def uncuttable(self) -> list[str]:
        """Products whose target may no longer be lowered, counting this round's bids."""
        plan, board = self.plan, self.round.board
        ended = set(plan.uncuttable)
        if plan.cut_ratio is None or not board.prices:
            return sorted(ended)
        bid = self.tranches_bid()
        for product in self.setup.products:
            limit = product.reservation_price if plan.cut_needs_reservation else None
            cheap_enough = limit is None or board.prices[product.id] <= limit
            if cheap_enough and bid[product.id] >= plan.cut_ratio * board.targets[product.id]:
                ended.add(product.id)
        return sorted(ended)


def lay_round(
    change: AuctionChange, state: State, slot: Slot, seats: Mapping[str, tuple[UUID, int | None]]
) -> Round:
    """`seats` has each bidder's key, and the round after which it was out, if it is."""
    round = Round(
        auction=change.auction,
        number=slot.number,
        board_data=BOARD.dump_python(state.board, mode="json"),
        opens_at=slot.opens_at,
        closes_at=slot.closes_at,
    )
    save_window(change, round, "round.scheduled")
    barred = set(
        change.auction.bidders.filter(company__in=barred_companies(change.auction)).values_list(
            "code", flat=True
        )
    )
    BidderRound.insert_all(
        BidderRound(
            round=round,
            bidder_id=seats[code][0],
            position_data=POSITION.dump_python(position, mode="json"),
            due_to_bid=position.is_due_to_bid(state.board) and code not in barred,
            out_since=seats[code][1],
        )
        for code, position in state.positions.items()
    )
    return round


@live_events.together()
def publish(change: AuctionChange, tally: Tally, outcome: Outcome, decisions: Decisions) -> None:
    round = tally.round
    round.stage, round.published_at, round.due_at = Round.Stage.PUBLISHED, change.now, None
    round.decisions = decisions_document(decisions)
    round.totals_data = TOTALS.dump_python(totals_of(change.auction, tally.setup, outcome), mode="json")
    round.save()
    BidderResult.insert_all(results_of(tally, outcome).values())
    if (uncuttable := tally.uncuttable()) != tally.plan.uncuttable:
        tally.plan.own_row().update(uncuttable=uncuttable)
        change.log("discretion.ended", round=round.number, products=uncuttable)
    change.log(
        "round.published",
        round=round.number,
        default_bids=sorted(outcome.defaulted),
        next_prices=outcome.after.board.prices,
        targets=outcome.after.board.targets,
    )
    if outcome.closed:
        _close(change, tally, outcome)
    else:
        _lay_next_round(change, tally, outcome)
    live_events.publish(auction_topic(change.auction))
    if change.auction.is_real:
        fingerprints.send_to_regulators(change, round.number)
        if outcome.closed:
            fingerprints.send_last_to_bidders(change, "the close")
            _count_wins(change.auction)
            auction_closed.send(None, change=change)


def _count_wins(auction: Auction) -> None:
    won = (
        auction.awards.filter(bidder=OuterRef("pk"))
        .values("bidder")
        .annotate(won=Sum("tranches"))
        .values("won")
    )
    auction.bidders.update(tranches_won=Coalesce(Subquery(won), 0))


def totals_of(auction: Auction, setup: Setup, outcome: Outcome) -> Totals:
    board = outcome.before.board
    bid = dict.fromkeys(board.targets, 0)
    for counted in outcome.bids.values():
        for product, tranches in counted.by_product.items():
            bid[product] += tranches
    ranges = Ranges.of(auction.rules, sum(product.target for product in setup.products), setup.mechanism)
    reported = ranges.report(sum(bid.values()), sum(outcome.after.board.targets.values()))
    return Totals(
        next_board=outcome.after.board,
        bid=bid,
        supply=outcome.after.supply(),
        reported=reported if board.has_clock else "",
        active=len(outcome.bids),
        defaults=len(outcome.defaulted),
        unfilled=outcome.unfilled,
        reservation_met=outcome.reservation_met,
    )


def results_of(tally: Tally, outcome: Outcome) -> dict[str, BidderResult]:
    """Unsaved, so that a preview can show them too."""
    no_moves = MOVES.dump_python(Moves(), mode="json")
    return {
        code: BidderResult(
            round=tally.round,
            bidder_id=standing.bidder_id,
            content=bid_document(outcome.bids[code]) if code in outcome.bids else None,
            confirmation=tally.bids[code].confirmation if code in tally.bids else "",
            moves_data=MOVES.dump_python(outcome.moves[code], mode="json")
            if code in outcome.moves
            else no_moves,
            position_data=POSITION.dump_python(outcome.after.positions[code], mode="json"),
        )
        for code, standing in tally.standings.items()
    }


def _lay_next_round(change: AuctionChange, tally: Tally, outcome: Outcome) -> None:
    number, tenant = tally.round.number, change.actor.tenant
    seats = {
        code: (
            standing.bidder_id,
            None if outcome.after.positions[code].can_win else standing.out_since or number,
        )
        for code, standing in tally.standings.items()
    }
    slot = with_notice(change, slot_after(tally.plan, tenant, number, change.now))
    lay_round(change, outcome.after, slot, seats)
    if slot.opens_at.astimezone(tenant.zone).date() != change.today:
        announce(change, f"Bidding resumes with round {slot.number} on {moment(slot.opens_at, tenant.zone)}.")
    last_seen = number - change.auction.rules.out_view_rounds
    live_events.publish(
        *(bidder_topic(pk) for pk, out_since in seats.values() if out_since == last_seen),
        event=live_events.RECHECK,
    )


def _close(change: AuctionChange, tally: Tally, outcome: Outcome) -> None:
    auction = change.auction
    products = dict(auction.products.values_list("code", "pk"))
    Award.insert_all(
        Award(
            auction=auction,
            product_id=products[award.product],
            bidder_id=tally.standings[award.bidder].bidder_id,
            price=award.price,
            tranches=award.tranches,
        )
        for award in outcome.awards
    )
    auction.status, auction.ended_at = Auction.Status.CLOSED, change.now
    auction.save(update_fields=["status", "ended_at"])
    awards = [award._asdict() for award in outcome.awards]
    change.log("auction.closed", awards=awards, unfilled=outcome.unfilled)
    live_events.publish(*(bidder_topic(standing.bidder_id) for standing in tally.standings.values()))
