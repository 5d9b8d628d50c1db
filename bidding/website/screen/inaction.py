"""What happens to a bidder who confirms nothing more in this round."""

from bidding.engine.state import BidderState, Board
from bidding.mechanisms.page_parts import round_pages
from bidding.status import State
from bidding.website.bidder_view import BidderView
from formats.values.text import clock_time, count, duration


def default_in_words(board: Board, position: BidderState) -> str:
    return round_pages(board).default_in_words(board, position)


def if_nothing_more(view: BidderView, *, is_desk: bool = False) -> str:
    board, round = view.board, view.status.round
    if board is None or round is None or not view.due_to_bid:
        return ""
    if confirmed := view.confirmed:
        at = clock_time(confirmed.counts_from, view.auction.tenant.zone)
        tranches = confirmed.bid.size
        size = "" if is_desk else f" ({count(tranches, 'tranche')})"
        if view.status.state is State.CALCULATING:
            return f"Your {at} bid counts{size}."
        return f"Unless you replace it, your {at} bid counts{size}."
    default = default_in_words(board, view.position)
    if view.status.state is State.CALCULATING:
        return view.auction.worded(
            f"You did not confirm a bid. Unless the round is extended or reopened, {default}"
        )
    if not round.extended and (view.extensions_left or view.asked_for_extension):
        return f"If you do not bid, one of your extensions is used, and then {default}"
    return f"If you do not bid, {default}"


def extensions_in_words(view: BidderView) -> str:
    rules = view.auction.rules
    round = view.status.round
    if round is None or not rules.extensions_per_bidder or not view.due_to_bid:
        return ""
    left, length = (
        f"You have {count(view.extensions_left, 'extension')} left.",
        duration(rules.extension_seconds),
    )
    if round.extended:
        return f"This round has been extended and cannot be extended again. {left}"
    if view.asked_for_extension:
        ends = clock_time(round.closes_at, view.auction.tenant.zone)
        return f"Your request is granted. At {ends}, the round will be extended by {length}. {left}"
    if not view.extensions_left:
        return f"{left} The round ends on time unless another bidder extends it."
    unasked = "" if view.confirmed else " If you have not bid when time runs out, one is used automatically."
    return f"{left} An extension adds {length} for all bidders, at most once per round.{unasked}"
