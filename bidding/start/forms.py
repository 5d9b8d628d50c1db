from decimal import Decimal
from typing import Any

from django import forms

from auctions.models import Auction
from auctions.setup.forms import PhraseForm
from bidding.fields import ComingMomentField, ComingMoments, announced_reason
from bidding.models import Plan
from bidding.start.starting import CRITERIA
from tenants.pages.fields import Sectioned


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


class PlanForm(Sectioned, forms.Form):
    in_pairs = True
    sometimes_required = ("calculating_seconds",)
    sections = {
        "early_rounds": "Rounds",
        "early_round_seconds": "Early rounds",
        "round_seconds": "Later rounds",
        "recess_from": "Overnight recess",
        "review": "Review",
        "cut_ratio": "When tranche targets can no longer be reduced",
        "reason": "Reason for the change",
    }

    early_rounds = forms.IntegerField(label="Number of longer early rounds", min_value=0, max_value=100)
    early_round_seconds = MinutesField(label="Length of an early round, in minutes")
    early_gap_seconds = MinutesField(label="Break after an early round, in minutes")
    round_seconds = MinutesField(label="Length of a later round, in minutes")
    gap_seconds = MinutesField(label="Break after a later round, in minutes")
    recess_from = _time_field(
        "Recess starts at", "No round opens during the recess. Leave both times blank for no recess."
    )
    recess_until = _time_field("Bidding resumes the next business day at")
    review = forms.ChoiceField(label="Review results before they are published", choices=Plan.Review)
    calculating_seconds = MinutesField(
        label="Calculating phase, in minutes",
        min_value=Decimal(0),
        required=False,
        help_text="If you review only some rounds, the results of every round wait this long, so bidders "
        "cannot tell which rounds you review. Complete your review within this time. Enter 0 for "
        "no calculating phase.",
    )
    cut_ratio = forms.DecimalField(
        label="When tranches bid ÷ tranche target reaches",
        required=False,
        min_value=1,
        max_digits=5,
        decimal_places=2,
        help_text="Measured for each product, including default bids. Below this ratio, interest counts as "
        "thin. The ratio is fixed when the auction starts and is not shown to bidders. Leave "
        "blank to allow reductions in any round.",
    )
    cut_needs_reservation = forms.BooleanField(
        label="…and the announced price is at or below the reservation price", required=False
    )

    def __init__(self, *args: Any, auction: Auction, **options: Any) -> None:
        super().__init__(*args, **options)
        if not auction.is_preparing:
            self.fields["reason"] = announced_reason()
            for name in CRITERIA:
                self.fields[name].disabled = True
        if not auction.has_clock:
            self._keep_only_the_window(auction)

    def _keep_only_the_window(self, auction: Auction) -> None:
        self.sections = {}
        self.fields = {
            name: self.fields[name] for name in ("round_seconds", "review", "reason") if name in self.fields
        }
        self.fields["round_seconds"] = MinutesField(
            label="Length of the bid window, in minutes", disabled=not auction.is_preparing
        )
        self.fields["review"] = forms.ChoiceField(
            label="Review the awards before they are published",
            choices=[(Plan.Review.BEFORE_CLOSE, "Yes"), (Plan.Review.NEVER, "No")],
        )

    def clean(self) -> None:
        if self.cleaned_data.get("calculating_seconds", 0) is None:
            # Left empty, it stays as it is.
            del self.cleaned_data["calculating_seconds"]
        evening, morning = self.cleaned_data.get("recess_from"), self.cleaned_data.get("recess_until")
        if (evening is None) != (morning is None):
            self.add_error("recess_until", "Enter both recess times, or leave both blank.")
        elif evening is not None and morning is not None and morning >= evening:
            self.add_error(
                "recess_until", "Bidding must resume at an earlier time of day than the recess starts."
            )


class StartForm(ComingMoments, PhraseForm):
    opens_at = ComingMomentField(
        label="Round 1 opens at", required=False, help_text="Leave blank to open round 1 now."
    )

    def __init__(self, *args: Any, auction: Auction, **options: Any) -> None:
        super().__init__(*args, **options)
        if auction.phrase:
            del self.fields["phrase"]
