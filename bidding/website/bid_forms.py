"""Step one of a bid: what every mechanism's form is made from."""

from collections import Counter
from decimal import Decimal
from functools import cached_property
from html import escape
from typing import Any

from django import forms
from django.utils.safestring import SafeString

from bidding.engine.terms import Bid
from bidding.mechanisms.page_parts import round_pages
from bidding.website.bidder_view import BidderView
from formats.reading.records import MAX_SHEET_BYTES
from tenants.errors import Refused
from tenants.pages.fields import AmountField, LimitedFileField, long_text

WHOLE_NUMBER = {"required": "Enter a number, or 0 for none.", "invalid": "Enter a whole number."}


def price_field(label: str, untouched: Decimal | None = None, **options: Any) -> forms.DecimalField:
    # The rules round a finer price themselves, so more than two places are let through.
    widget = forms.TextInput({"inputmode": "decimal", "autocomplete": "off", "aria-label": label})
    widget.attrs["data-untouched"] = str(untouched or "")
    invalid = {"invalid": "Enter a price such as 61.25."}
    return AmountField(
        label=label, required=False, max_digits=15, widget=widget, error_messages=invalid, **options
    )


def offer_field_name(product: str, tranche: int) -> str:
    return f"offer_{tranche}_{product}"


def fields_of(bid: Bid) -> dict[str, str]:
    """The values that a form would hold for this bid."""
    fields = {f"tranches_{product}": str(tranches) for product, tranches in bid.tranches.items()}
    priced: Counter[str] = Counter()
    for row, offer in enumerate(bid.offers or ()):
        if offer.product is None:
            fields |= {f"count_{row}": str(offer.tranches), f"price_{row}": str(offer.price)}
            continue
        for _ in range(offer.tranches):
            priced[offer.product] += 1
            fields[offer_field_name(offer.product, priced[offer.product])] = str(offer.price)
    return fields | ({"exit_price": str(bid.exit_price)} if bid.exit_price else {})


class TranchesInput(forms.TextInput):
    """Text, as a number box would take the arrow keys and drop a mistyped figure unseen.

    It has no template: rendering one for each product was a quarter of the bidding page's time.
    """

    mode = "numeric"

    def render(self, name: str, value: Any, attrs: Any = None, renderer: Any = None) -> SafeString:
        shown = {"name": name, "value": self.format_value(value)}
        pairs = (self.build_attrs(self.attrs, attrs) | shown).items()
        written = " ".join(f'{key}="{escape(str(text))}"' for key, text in pairs if text is not None)
        return SafeString(f'<input inputmode="{self.mode}" {written}>')


class PriceInput(TranchesInput):
    mode = "decimal"

    def __init__(self, attrs: dict[str, Any]) -> None:
        super().__init__({name: value for name, value in attrs.items() if name != "inputmode"})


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


def bid_form(view: BidderView, data: Any = None, *, start: Bid | None = None) -> BidForm:
    assert view.board is not None
    form: BidForm = round_pages(view.board).form(data, view=view, start=start)
    return form


class BidSheetForm(forms.Form):
    pasted = long_text("Paste cells from a spreadsheet", rows=5, max_length=100_000, required=False)
    file = LimitedFileField(label="Or upload a CSV or Excel file", max_bytes=MAX_SHEET_BYTES, required=False)

    def clean(self) -> None:
        if not self.errors and bool(self.cleaned_data["pasted"]) == bool(self.cleaned_data["file"]):
            raise forms.ValidationError("Paste cells or choose a file, but not both.")
