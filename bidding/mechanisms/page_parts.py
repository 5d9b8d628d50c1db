"""What a mechanism supplies to the bidding website, the console and the API."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from django import forms

from bidding.engine.state import BidderState, Board, Phase
from bidding.engine.terms import Bid
from bidding.models import BidderResult
from bidding.website.bid_forms import BidForm
from bidding.website.bidder_view import BidderView
from bidding.website.explanations import BidReview
from formats.reading.records import Column, SheetRow
from formats.writing.spreadsheets import Sheet, Value
from tenants.safeguards.warnings import InputWarning


@dataclass(frozen=True, slots=True, kw_only=True)
class BidSheet:
    columns: Sequence[Column]
    # The rows of the template that a bidder downloads.
    template: Callable[[BidderView, Board], list[list[Value]]]
    # Raises `Unreadable`, with the row.
    read: Callable[[Board, Sequence[SheetRow]], Bid]


@dataclass(frozen=True, slots=True, kw_only=True)
class RoundPages:
    """How one kind of round takes a bid and explains it."""

    # These two may hold `{number}`.
    title: str
    bid_title: str
    # In the status strip, where "Round" would not do.
    label: str = ""
    # Called with the posted data, `view` and `start`.
    form: Callable[..., BidForm]
    # What a clock round's form asks for besides tranches, given `view` and `start`.
    more_fields: Callable[[BidderView, Bid | None], dict[str, forms.Field]] = lambda *_: {}
    # The form's boxes, and the running total beside its button.
    entry_template: str
    total_template: str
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


@dataclass(frozen=True, slots=True, kw_only=True)
class Pages:
    # The same phases as the pure half has.
    rounds: Mapping[Phase, RoundPages]
    templates: Templates
    # Takes whether the round closed the auction, and whether a sanction barred the bidder.
    explain_result: Callable[[Board, BidderResult, bool, bool], Iterator[str]]
    history_sheet: Callable[[BidderView], Sheet]
    # One price clears for all, and bidders that still follow the auction are told it.
    tells_clearing_price: bool = False
    # Heads the column of what winners are paid.
    paid_heading: str = "Clearing price"
