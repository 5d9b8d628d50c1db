"""The pages of a clock round, to which each mechanism adds what becomes of dropped tranches."""

from collections.abc import Callable
from decimal import Decimal
from functools import partial

from bidding.engine.state import BidderState, Board
from bidding.mechanisms.clock import explanations
from bidding.mechanisms.clock.form import ClockBidForm
from bidding.mechanisms.clock.sheets import SHEET
from bidding.mechanisms.page_parts import RoundPages, Templates


def clock_round(
    dropping: explanations.Dropping, why_won: Callable[[Board, BidderState, str, Decimal, int], str]
) -> RoundPages:
    return RoundPages(
        title="Round {number}",
        bid_title="Your bid for round {number}",
        form=ClockBidForm,
        entry_template="bidding/mechanisms/clock/entry.html",
        total_template="bidding/mechanisms/clock/total.html",
        sheet=SHEET,
        api_example=("Clock round", {"round": 3, "tranches": {"P1": 4, "P2": 0}}),
        review=partial(explanations.review, dropping),
        warnings=partial(explanations.warnings, dropping),
        default_in_words=partial(explanations.default_in_words, dropping),
        why_won=why_won,
    )


def templates(*, guide: str, backup_form: str = "bidding/backup_form_pdf.html") -> Templates:
    return Templates(
        guide=guide,
        backup_form=backup_form,
        result="bidding/report.html",
        history="bidding/history_grid.html",
        bids="bidding/stacks.html",
    )
