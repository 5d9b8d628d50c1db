from typing import Any

from django import forms

from credit.models import CreditAssessment
from credit.terms.forms import typed
from formats.values.text import plain
from qualification.credit.ratings import AGENCIES, ratings_in
from qualification.models import Application
from tenants.models import Company
from tenants.pages.fields import AmountField, long_text


class RiseForm(forms.Form):
    rise = forms.DecimalField(
        label="If prices rose by, %", min_value=-100, max_value=1000, decimal_places=2, required=False
    )


def _rating(agency: str) -> forms.ChoiceField:
    name, scale = AGENCIES[agency]
    choices = [("", "Not rated"), *((each, each) for each in scale)]
    return forms.ChoiceField(label=f"{name} rating", choices=choices, required=False)


class AssessmentForm(forms.Form):
    guarantor = forms.CharField(
        label="Guarantor",
        max_length=120,
        required=False,
        help_text=(
            "If the supplier relies on a guarantor, enter the guarantor's ratings and net worth "
            "below, and "
            "record the guaranty with the collateral."
        ),
    )
    rating_sp, rating_moodys, rating_fitch = _rating("sp"), _rating("moodys"), _rating("fitch")
    # A phone's keypad for decimals has no minus sign.
    net_worth = AmountField(
        label="Tangible net worth, $", max_digits=15, decimal_places=2, widget=forms.TextInput
    )
    group = forms.CharField(
        label="Affiliate group",
        max_length=120,
        required=False,
        help_text="Suppliers in the same group share one limit.",
    )
    share_percent = forms.DecimalField(
        label="Share of the group's limit, %",
        min_value=0,
        max_value=100,
        decimal_places=2,
        required=False,
        help_text="Leave it blank for an equal share.",
    )
    note = long_text(
        "Source or reason", rows=2, max_length=500, required=False, help_text="The supplier does not see it."
    )

    def __init__(self, *args: Any, company: Company, **options: Any) -> None:
        super().__init__(*args, **options)
        if last := CreditAssessment.under(company=company).last():
            self.initial = {f"rating_{agency}": rating for agency, rating in last.ratings.items()} | {
                "guarantor": last.guarantor,
                "net_worth": typed(last.net_worth),
                "group": last.group,
                "share_percent": None if last.share_percent is None else plain(last.share_percent),
            }
        elif answers := _last_application(company):
            guarantor = answers.get("guarantor", "") if answers.get("relies_on") == "guarantor" else ""
            self.initial = {f"rating_{key}": rating for key, rating in ratings_in(answers).items()} | {
                "guarantor": guarantor
            }

    def values(self) -> dict[str, Any]:
        data = self.cleaned_data
        return {name: data[name] for name in data if not name.startswith("rating_")} | {
            "ratings": ratings_in(data)
        }


def _last_application(company: Company) -> dict[str, Any]:
    sent = Application.under(company=company).filter(part=1, submissions__number=1, auction__kind="real")
    last = sent.order_by("auction__date").last()
    return dict(last.submitted) if last else {}
