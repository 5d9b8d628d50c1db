"""The forms of the console, the help desk and messages."""

from decimal import Decimal
from typing import Any

from django import forms

from auctions.forms import PhraseForm
from auctions.models import Auction, Bidder
from bidding.backup import callers_of
from bidding.calculating import accepted_decisions
from bidding.engine.terms import Decisions
from bidding.fields import ComingMomentField, ComingMoments, typed_price
from bidding.messages import MAX_MESSAGE_LENGTH
from bidding.models import BACKUP_CHANNELS, Plan, Round
from bidding.starting import CRITERIA
from formats.records import MAX_SHEET_BYTES
from tenants.fields import LimitedFileField, Sectioned, long_text


class MinutesField(forms.DecimalField):
    """Typed in minutes, held in seconds."""

    def __init__(self, min_value: Decimal = Decimal("0.01"), **options: Any) -> None:
        super().__init__(min_value=min_value, max_value=2880, decimal_places=2, **options)

    def prepare_value(self, value: Any) -> Any:
        return f"{value / 60:.2f}".rstrip("0").rstrip(".") if isinstance(value, int) else value

    def clean(self, value: Any) -> int | None:
        minutes = super().clean(value)
        return None if minutes is None else round(Decimal(minutes) * 60)


def _time_field(label: str, help_text: str = "") -> forms.TimeField:
    widget = forms.TimeInput({"type": "time"}, format="%H:%M")
    return forms.TimeField(label=label, help_text=help_text, required=False, widget=widget)


def _announced_reason() -> forms.CharField:
    return long_text(
        "Reason", max_length=500, rows=2, help_text="Shown to all bidders, and kept in the audit log."
    )


class PlanForm(Sectioned, forms.Form):
    in_pairs = True
    sometimes_required = ("calculating_seconds",)
    sections = {
        "early_rounds": "Rounds",
        "early_round_seconds": "Early rounds",
        "round_seconds": "Later rounds",
        "recess_from": "Overnight recess",
        "review": "Review",
        "cut_ratio": "End of the discretion to lower a target",
        "reason": "Why",
    }

    early_rounds = forms.IntegerField(label="Number of longer early rounds", min_value=0, max_value=100)
    early_round_seconds = MinutesField(label="An early round, in minutes")
    early_gap_seconds = MinutesField(label="The gap after it, in minutes")
    round_seconds = MinutesField(label="A later round, in minutes")
    gap_seconds = MinutesField(label="The gap after it, in minutes")
    recess_from = _time_field("No round opens from", "Leave both empty for no recess.")
    recess_until = _time_field("Bidding goes on the next business day at")
    review = forms.ChoiceField(label="Review results before they go out", choices=Plan.Review)
    calculating_seconds = MinutesField(
        label="Calculating phase, in minutes",
        min_value=Decimal(0),
        required=False,
        help_text="If you review only some rounds, every round's results wait this long, so that "
        "bidders cannot tell which. You review within this time. Enter 0 for no phase.",
    )
    cut_ratio = forms.DecimalField(
        label="When tranches bid ÷ target reaches",
        required=False,
        min_value=1,
        max_digits=5,
        decimal_places=2,
        help_text="For each product, counting default bids. Below this, interest is thin. Fixed at round 1 "
        "and kept from bidders. If empty, the discretion never ends.",
    )
    cut_needs_reservation = forms.BooleanField(
        label="…and the price is at or under the reservation price", required=False
    )

    def __init__(self, *args: Any, auction: Auction, **options: Any) -> None:
        super().__init__(*args, **options)
        if not auction.is_preparing:
            self.fields["reason"] = _announced_reason()
            for name in CRITERIA:
                self.fields[name].disabled = True

    def clean(self) -> None:
        if self.cleaned_data.get("calculating_seconds", 0) is None:
            # Left empty, it stays as it is.
            del self.cleaned_data["calculating_seconds"]
        evening, morning = self.cleaned_data.get("recess_from"), self.cleaned_data.get("recess_until")
        if (evening is None) != (morning is None):
            self.add_error("recess_until", "Give both times, or neither.")
        elif evening is not None and morning is not None and morning >= evening:
            self.add_error(
                "recess_until", "The morning's time must be earlier in the day than the evening's."
            )


class StartForm(ComingMoments, PhraseForm):
    opens_at = ComingMomentField(
        label="Round 1 opens at", required=False, help_text="Leave empty to open it now."
    )

    def __init__(self, *args: Any, auction: Auction, **options: Any) -> None:
        super().__init__(*args, **options)
        if auction.phrase:
            del self.fields["phrase"]


class AnnouncedForm(forms.Form):
    reason = _announced_reason()


class ControlForm(AnnouncedForm):
    round = forms.IntegerField(widget=forms.HiddenInput)
    field_order = ["minutes", "seconds", "opens_at", "closes_at"]


class PauseForm(ControlForm):
    minutes = forms.IntegerField(
        label="Expected length, in minutes", min_value=1, max_value=10_000, initial=15
    )


class RetimeForm(ComingMoments, ControlForm):
    opens_at = ComingMomentField(label="Opens at", required=False)
    closes_at = ComingMomentField(
        label="Ends at",
        required=False,
        help_text="Leave empty to keep the round's length. An earlier end must be at least a minute away.",
    )

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        # A round that opened while the form was being filled in gets a refusal, not a silent omission.
        if "opens_at" not in self.initial and "opens_at" not in self.data:
            del self.fields["opens_at"]


class ReopenForm(ControlForm):
    seconds = MinutesField(label="Reopen for, in minutes")


class DecisionsForm(forms.Form):
    round = forms.IntegerField(widget=forms.HiddenInput)
    reason = long_text(
        "Reason",
        max_length=500,
        rows=2,
        required=False,
        help_text="Needed if you change anything. Kept in the audit log; bidders are told the "
        "change, not the reason.",
    )

    def __init__(self, *args: Any, round: Round, uncuttable: list[str], **options: Any) -> None:
        super().__init__(*args, **options)
        self.initial["round"] = round.number
        if round.review_data:
            accepted = accepted_decisions(round)
            self.initial["reason"] = round.review_data["reason"]
            self.initial |= {f"price_{code}": price for code, price in accepted.next_prices.items()}
            self.initial |= {f"target_{code}": target for code, target in accepted.new_targets.items()}
        self.products = [] if round.is_sealed else sorted(round.board.prices)
        for code in self.products:
            self.fields[f"price_{code}"] = typed_price(f"Next price of {code}")
            self.fields[f"target_{code}"] = forms.IntegerField(
                label=f"New target of {code}", required=False, disabled=code in uncuttable
            )
        for field in self.fields.values():
            if isinstance(field.widget, forms.NumberInput):
                field.widget.attrs["aria-label"] = field.label

    def rows(self) -> list[tuple[str, forms.BoundField, forms.BoundField]]:
        return [(code, self[f"price_{code}"], self[f"target_{code}"]) for code in self.products]

    def decisions(self) -> Decisions:
        def filled(prefix: str) -> dict[str, Any]:
            values = {code: self.cleaned_data[f"{prefix}_{code}"] for code in self.products}
            return {code: value for code, value in values.items() if value is not None}

        return Decisions(new_targets=filled("target"), next_prices=filled("price"))


class MessageForm(forms.Form):
    text = long_text("Message", max_length=MAX_MESSAGE_LENGTH)


class CallerForm(forms.Form):
    def __init__(self, *args: Any, bidder: Bidder, **options: Any) -> None:
        super().__init__(*args, **options)
        self.callers = callers_of(bidder)
        self.fields["channel"] = forms.ChoiceField(
            label="The bid came by", choices=[(channel.value, channel.label) for channel in BACKUP_CHANNELS]
        )
        self.fields["caller"] = forms.ChoiceField(
            choices=[("", "Choose…"), *((key, str(caller)) for key, caller in self.callers.items())],
            help_text="Ask for their name; do not read out this list. Nobody else may bid.",
        )
        self.fields["passphrase"] = forms.CharField(
            label="Phone passphrase",
            max_length=100,
            widget=forms.TextInput({"autocomplete": "off"}),
            help_text="Never ask for a password. For a fax or an email, call the sender back.",
        )


class BidSheetForm(forms.Form):
    pasted = long_text("Paste cells from a spreadsheet", rows=5, max_length=100_000, required=False)
    file = LimitedFileField(label="Or upload a CSV or Excel file", max_bytes=MAX_SHEET_BYTES, required=False)

    def clean(self) -> None:
        if not self.errors and bool(self.cleaned_data["pasted"]) == bool(self.cleaned_data["file"]):
            raise forms.ValidationError("Paste cells or choose a file: one of the two.")
