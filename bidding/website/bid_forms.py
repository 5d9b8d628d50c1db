"""Step one of a bid: the form for a clock round or a sealed one."""

from decimal import Decimal
from functools import cached_property
from html import escape
from typing import Any

from django import forms
from django.utils.safestring import SafeString

from bidding.engine.bids import previous_price
from bidding.engine.terms import Bid, Mechanism, SealedOffer
from bidding.website.bidder_view import BidderView, ProductLine
from formats.reading.records import MAX_SHEET_BYTES
from formats.values.text import money
from tenants.errors import Refused
from tenants.pages.fields import AmountField, LimitedFileField, long_text

MAX_OFFER_ROWS = 200
_SHOWN_OFFER_ROWS = 4
_WHOLE = {"required": "Enter a number; 0 for none.", "invalid": "Enter a whole number."}


def _price_field(label: str, untouched: Decimal | None = None, **options: Any) -> forms.DecimalField:
    # The rules round a finer price themselves, so more than two places are let through.
    widget = forms.TextInput({"inputmode": "decimal", "autocomplete": "off", "aria-label": label})
    widget.attrs["data-untouched"] = str(untouched or "")
    invalid = {"invalid": "Enter a price such as 61.25."}
    return AmountField(
        label=label, required=False, max_digits=15, widget=widget, error_messages=invalid, **options
    )


def fields_of(bid: Bid) -> dict[str, str]:
    """The values that a form would hold for this bid."""
    fields = {f"tranches_{product}": str(tranches) for product, tranches in bid.tranches.items()}
    for row, offer in enumerate(bid.offers or ()):
        fields |= {f"count_{row}": str(offer.tranches), f"price_{row}": str(offer.price)}
    return fields | ({"exit_price": str(bid.exit_price)} if bid.exit_price else {})


class _TranchesInput(forms.TextInput):
    """Text, as a number box would take the arrow keys and drop a mistyped figure unseen.

    It has no template: rendering one for each product was a quarter of the bidding page's time.
    """

    def render(self, name: str, value: Any, attrs: Any = None, renderer: Any = None) -> SafeString:
        shown = {"name": name, "value": self.format_value(value)}
        pairs = (self.build_attrs(self.attrs, attrs) | shown).items()
        written = " ".join(f'{key}="{escape(str(text))}"' for key, text in pairs if text is not None)
        return SafeString(f'<input inputmode="numeric" {written}>')


class BidForm(forms.Form):
    use_required_attribute = False
    round = forms.IntegerField(widget=forms.HiddenInput)

    def bid(self) -> Bid:
        raise NotImplementedError

    @cached_property
    def faults(self) -> list[tuple[forms.BoundField | None, str]]:
        """For the strip by the button: beneath their boxes they would push rows off the screen."""
        named = [(box, str(box.field.widget.attrs.get("aria-label", ""))) for box in self.visible_fields()]
        return [(None, str(fault)) for fault in self.non_field_errors()] + [
            (box, f"{name}: {' '.join(map(str, box.errors))}")
            for box, name in named
            if box.errors and box.name != "exit_price"
        ]

    def show(self, refusal: Refused) -> None:
        field = "exit_price" if refusal.code == "bad-exit-price" else f"tranches_{refusal.field}"
        self.add_error(field if field in self.fields else None, refusal.message)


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
                widget=_TranchesInput(limits),
                error_messages=_WHOLE,
                initial=start.tranches.get(code, 0) if start else untouched,
            )
        if board.mechanism is Mechanism.EXIT_PRICE and board.round > 1:
            self.fields["exit_price"] = _price_field(
                "Exit price, $/MWh",
                initial=start and start.exit_price,
                help_text=f"Only if you bid fewer than the {view.position.total_held} you hold: your last "
                f"and best price for those you withdraw. Above {money(self.lines[0].price)}, at most "
                f"{money(previous_price(board))}.",
            )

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
                error_messages=_WHOLE,
                initial=offer and offer.tranches,
                widget=_TranchesInput(
                    {
                        "aria-label": f"Tranches in offer {row + 1}",
                        "data-tranches": "",
                        "data-untouched": "" if row else str(view.position.must_offer),
                    }
                ),
            )
            self.fields[f"price_{row}"] = _price_field(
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
                self.add_error(f"count_{row}", "Enter how many tranches have this price.")

    def bid(self) -> Bid:
        rows = (
            (self.cleaned_data[f"count_{row}"], self.cleaned_data[f"price_{row}"])
            for row in range(self.row_count)
        )
        return Bid(offers=tuple(SealedOffer(tranches, price) for tranches, price in rows if tranches))


def bid_form(view: BidderView, data: Any = None, *, start: Bid | None = None) -> BidForm:
    sealed = view.status.round is not None and view.status.round.is_sealed
    return (SealedBidForm if sealed else ClockBidForm)(data, view=view, start=start)


class BidSheetForm(forms.Form):
    pasted = long_text("Paste cells from a spreadsheet", rows=5, max_length=100_000, required=False)
    file = LimitedFileField(label="Or upload a CSV or Excel file", max_bytes=MAX_SHEET_BYTES, required=False)

    def clean(self) -> None:
        if not self.errors and bool(self.cleaned_data["pasted"]) == bool(self.cleaned_data["file"]):
            raise forms.ValidationError("Paste cells or choose a file: one of the two.")
