"""The forms of the console's controls."""

from typing import Any

from django import forms

from bidding.clock.calculating import accepted_decisions
from bidding.engine.terms import Decisions
from bidding.fields import ComingMomentField, ComingMoments, announced_reason, typed_price
from bidding.models import Round
from bidding.start.forms import MinutesField
from tenants.pages.fields import long_text


class AnnouncedForm(forms.Form):
    reason = announced_reason()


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
        help_text="Leave blank to keep the round's length. An earlier end needs a minute's notice.",
    )

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        # A round that opened while the form was being filled in gets a refusal, not a silent omission.
        if "opens_at" not in self.initial and "opens_at" not in self.data:
            del self.fields["opens_at"]


class StaggerForm(ControlForm):
    seconds = MinutesField(
        label="Minutes between the end of the other auction's round and the end of this one"
    )


class ReopenForm(ControlForm):
    seconds = MinutesField(label="Additional bidding time, in minutes")


class DecisionsForm(forms.Form):
    round = forms.IntegerField(widget=forms.HiddenInput)
    reason = long_text(
        "Reason",
        max_length=500,
        rows=2,
        required=False,
        help_text="Required if you change anything. The reason goes in the audit log. Bidders see the "
        "change but not the reason.",
    )

    def __init__(self, *args: Any, round: Round, uncuttable: list[str], **options: Any) -> None:
        super().__init__(*args, **options)
        self.initial["round"] = round.number
        if round.review_data:
            accepted = accepted_decisions(round)
            self.initial["reason"] = round.review_data["reason"]
            self.initial.update({f"price_{code}": price for code, price in accepted.next_prices.items()})
            self.initial.update({f"target_{code}": target for code, target in accepted.new_targets.items()})
        self.products = sorted(round.board.prices) if round.board.has_clock else []
        for code in self.products:
            self.fields[f"price_{code}"] = typed_price(f"Next announced price of {code}")
            self.fields[f"target_{code}"] = forms.IntegerField(
                label=f"New tranche target of {code}", required=False, disabled=code in uncuttable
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
