"""The form of the sealed round: a row for each price."""

from decimal import Decimal
from typing import Any

from django import forms

from bidding.engine.bids import previous_price
from bidding.engine.terms import Bid, SealedOffer
from bidding.website.bid_forms import WHOLE_NUMBER, BidForm, TranchesInput, price_field
from bidding.website.bidder_view import BidderView

MAX_OFFER_ROWS = 200
_SHOWN_OFFER_ROWS = 4


class SealedBidForm(BidForm):
    def __init__(self, *args: Any, view: BidderView, start: Bid | None, **options: Any) -> None:
        super().__init__(*args, **options)
        assert view.board is not None
        self.initial["round"] = view.board.round
        self.highest: Decimal = previous_price(view.board)
        offers = (
            start.offers if start and start.offers else (SealedOffer(view.position.must_offer, self.highest),)
        )
        self.row_count = min(max(view.position.must_offer, len(offers)), MAX_OFFER_ROWS)
        self.shown_count = max(_SHOWN_OFFER_ROWS, len(offers))
        for row in range(self.row_count):
            offer = offers[row] if row < len(offers) else None
            self.fields[f"count_{row}"] = forms.IntegerField(
                required=False,
                min_value=0,
                error_messages=WHOLE_NUMBER,
                initial=offer and offer.tranches,
                widget=TranchesInput(
                    {
                        "aria-label": f"Tranches in offer {row + 1}",
                        "data-tranches": "",
                        "data-untouched": "" if row else str(view.position.must_offer),
                    }
                ),
            )
            self.fields[f"price_{row}"] = price_field(
                f"Price of offer {row + 1}", None if row else self.highest, initial=offer and offer.price
            )

    def rows(self) -> list[tuple[forms.BoundField, forms.BoundField, bool]]:
        """Each row's two fields, and whether it is a spare one that may start hidden."""
        pairs = [(self[f"count_{row}"], self[f"price_{row}"]) for row in range(self.row_count)]
        return [
            (n, price, row >= self.shown_count and not (n.value() or price.value()))
            for row, (n, price) in enumerate(pairs)
        ]

    def clean(self) -> None:
        for row in range(self.row_count):
            tranches, price = (
                self.cleaned_data.get(f"count_{row}", 0),
                self.cleaned_data.get(f"price_{row}", 0),
            )
            if tranches and price is None:
                self.add_error(f"price_{row}", "Enter a price for these tranches.")
            elif price and tranches is None:
                self.add_error(f"count_{row}", "Enter the number of tranches offered at this price.")

    def bid(self) -> Bid:
        rows = (
            (self.cleaned_data[f"count_{row}"], self.cleaned_data[f"price_{row}"])
            for row in range(self.row_count)
        )
        return Bid(offers=tuple(SealedOffer(tranches, price) for tranches, price in rows if tranches))
