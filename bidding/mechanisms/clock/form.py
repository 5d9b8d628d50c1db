"""The form of a clock round: tranches for each product."""

from functools import cached_property
from typing import Any

from django import forms

from bidding.engine.terms import Bid
from bidding.mechanisms.page_parts import round_pages
from bidding.website.bid_forms import WHOLE_NUMBER, BidForm, TranchesInput
from bidding.website.bidder_view import BidderView, ProductLine


class ClockBidForm(BidForm):
    sometimes_required = ("exit_price",)

    def __init__(self, *args: Any, view: BidderView, start: Bid | None, **options: Any) -> None:
        super().__init__(*args, **options)
        board = view.board
        assert board is not None
        self.lines = view.lines
        self.initial["round"] = board.round
        for line in self.lines:
            code, untouched = line.product.code, min(line.held, line.most)
            limits = {
                "data-untouched": str(untouched),
                "data-code": code,
                "data-held": str(line.held),
                "data-least": str(line.least),
                "data-most": str(line.most),
                "data-mw": str(line.product.tranche_mw or ""),
                "aria-label": f"Tranches of {code}",
                "data-tranches": "",
            }
            self.fields[f"tranches_{code}"] = forms.IntegerField(
                widget=TranchesInput(limits),
                error_messages=WHOLE_NUMBER,
                initial=start.tranches.get(code, 0) if start else untouched,
            )
        self.fields |= round_pages(board).more_fields(view, start)

    @cached_property
    def boxes(self) -> dict[str, forms.BoundField]:
        return {line.product.code: box for line, box in self.rows()}

    def rows(self) -> list[tuple[ProductLine, forms.BoundField]]:
        return [(line, self[f"tranches_{line.product.code}"]) for line in self.lines]

    def bid(self) -> Bid:
        tranches = {
            line.product.code: self.cleaned_data[f"tranches_{line.product.code}"] for line in self.lines
        }
        return Bid(tranches, self.cleaned_data.get("exit_price"))
