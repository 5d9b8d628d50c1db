from typing import Any

from django import forms

from auctions.selectors import named_bidders
from settlement.models import Review
from settlement.reports.full_report import CHECKLIST
from tenants.pages.fields import (
    long_text,
    yes_or_no,
)

_NOBODY = "none"


class AssessmentForm(forms.Form):
    docket = forms.CharField(label="Docket number", max_length=100, required=False)
    author = forms.CharField(label="Author, who signs the report", max_length=120)
    recommendation = forms.ChoiceField(
        label="What you recommend", choices=Review.Recommendation, widget=forms.RadioSelect
    )
    grounds = long_text(
        "Why, in a sentence or two",
        max_length=400,
        required=False,
        help_text="For page one. Needed unless you recommend accepting it all; name any product to be "
        "rejected.",
    )
    assessment = long_text("Your assessment", rows=8, max_length=20_000, help_text="Explain any “No” above.")
    recommended_sanctions = long_text(
        "Recommended sanctions",
        max_length=8000,
        required=False,
        help_text="Leave it empty if there are none.",
    )
    sometimes_required = ("grounds",)

    def __init__(self, *args: Any, review: Review | None = None, author: str = "", **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields |= {key: yes_or_no(statement, "Yes", "No") for key, statement in CHECKLIST.items()}
        if review:
            self.initial = _as_entered(review) | {"author": review.author or author}
            self.fields["utility_affiliates"] = forms.MultipleChoiceField(
                label="Bidders that are affiliated with a utility",
                choices=[
                    (_NOBODY, "None of them"),
                    *((b.code, str(b)) for b in named_bidders(review.auction)),
                ],
                widget=forms.CheckboxSelectMultiple,
                help_text="The report gives the share won by the others.",
            )
        last = ["assessment", "recommended_sanctions", "recommendation", "grounds"]
        self.order_fields(["docket", "author", "utility_affiliates", *CHECKLIST, *last])

    def clean_utility_affiliates(self) -> list[str]:
        codes = self.cleaned_data["utility_affiliates"]
        if _NOBODY in codes and len(codes) > 1:
            raise forms.ValidationError("Tick “None of them” or some bidders, but not both.")
        return sorted(set(codes) - {_NOBODY})

    def clean(self) -> None:
        data = self.cleaned_data
        if (
            data.get("recommendation") not in (None, Review.Recommendation.ACCEPT)
            and data.get("grounds") == ""
        ):
            self.add_error("grounds", "Say what should be rejected, and why.")

    def values(self) -> dict[str, Any]:
        """For `save_assessment`."""
        data = dict(self.cleaned_data)
        checklist = {key: data.pop(key) for key in CHECKLIST}
        return data | {"checklist": checklist}


def _as_entered(review: Review) -> dict[str, Any]:
    values = {name: getattr(review, name) for name in Review.OWN_PART}
    if review.utility_affiliates == []:
        values["utility_affiliates"] = [_NOBODY]
    return values | {key: "yes" if answer else "no" for key, answer in review.checklist.items()}
