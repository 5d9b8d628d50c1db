"""What a mechanism supplies to the bidding website, the console and the API.

The models and the bidder's view import this module, so a part that takes one of them names it in its comment.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from django import forms

from bidding.engine.state import BidderState, Board, Phase
from bidding.engine.terms import Bid
from bidding.mechanisms import part_of
from formats.writing.spreadsheets import Sheet
from tenants.safeguards.warnings import InputWarning


@dataclass(frozen=True, slots=True, kw_only=True)
class BidSheet:
    # The bid form that a bidder downloads, from its `BidderView` and the board.
    template: Callable[[Any, Board], Sheet]
    # Both raise `Unreadable`, with the row.
    read: Callable[[Board, bytes], Bid]
    read_pasted: Callable[[Board, str], Bid]


@dataclass(frozen=True, slots=True)
class BidReview:
    remarks: list[str]
    warning: str = ""
    # What differs from the last round, and what becomes of eligibility.
    changes: str = ""
    effect: str = ""


@dataclass(frozen=True, slots=True, kw_only=True)
class RoundPages:
    """How one kind of round takes a bid and explains it."""

    # These two may hold `{number}`.
    title: str
    bid_title: str
    # In the status strip, where "Round" would not do.
    label: str = ""
    # Called with the posted data, `view` and `start`. Returns a `BidForm`.
    form: Callable[..., Any]
    # What a clock round's form asks for besides tranches, given `view` and `start`.
    more_fields: Callable[[Any, Bid | None], dict[str, forms.Field]] = lambda *_: {}
    # The form's boxes, and the running total beside its button.
    entry_template: str
    total_template: str
    # A bid under review or confirmed. The template gets `shown`, made from the `BidderView` and the bid.
    shown_template: str = "bidding/shown_bid.html"
    shown: Callable[[Any, Bid], object] = lambda *_: None
    # The form has a button that replaces the confirmed bid with an empty one.
    can_withdraw: bool = False
    sheet: BidSheet
    # The name and body of a request, for the API's reference.
    api_example: tuple[str, dict[str, Any]]
    review: Callable[[Board, BidderState, Bid], BidReview]
    # The review's warning, for a program.
    warnings: Callable[[Board, BidderState, Bid], list[InputWarning]]
    # Finishes the sentence "If you do not bid, ".
    default_in_words: Callable[[Board, BidderState], str]
    # For a bidder that is not due to bid.
    why_no_bid: Callable[[BidderState], str] = lambda _: "You have nothing to bid in this round."
    # If this round closed the auction: from the position after it, and an award's product, price and size.
    why_won: Callable[[Board, BidderState, str, Decimal, int], str]
    # The roll call's column of what each bidder may bid.
    stake_heading: str = "Eligibility"
    stake: Callable[[BidderState], int] = lambda position: position.eligibility


@dataclass(frozen=True, slots=True, kw_only=True)
class Templates:
    guide: str
    backup_form: str
    # For a bidder: its last round, and all its rounds.
    result: str
    history: str
    # For staff: every bid of a finished round.
    bids: str
    # For staff: the totals of all finished rounds.
    totals: str = "bidding/rounds_so_far.html"


@dataclass(frozen=True, slots=True, kw_only=True)
class Pages:
    # The same phases as the pure half has.
    rounds: Mapping[Phase, RoundPages]
    templates: Templates
    # Takes a `BidderResult`, whether the round closed the auction, and whether a sanction barred the bidder.
    explain_result: Callable[[Board, Any, bool, bool], Iterator[str]]
    # From the `BidderView`.
    history_sheet: Callable[[Any], Sheet]
    # In place of `why_won`, where the reason depends on the bid: from the `BidderView` and the award.
    why_paid: Callable[[Any, str, Decimal, int], str] | None = None
    # Bidders are told whether each reservation price was met.
    tells_reservation_met: bool = True
    # One price clears for all, and bidders that still follow the auction are told it.
    tells_clearing_price: bool = False
    # What a winner is paid stays hidden from its rivals, so it cannot be the price of a later offer to them.
    hides_awards: bool = False
    # Heads the column of what winners are paid.
    paid_heading: str = "Clearing price"


def pages_of(mechanism: str) -> Pages:
    pages: Pages = part_of(mechanism, "pages").PAGES
    return pages


def round_pages(board: Board) -> RoundPages:
    return pages_of(board.mechanism).rounds[board.phase]
