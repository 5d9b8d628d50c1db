from typing import Any

from django import forms

from auctions.selectors import named_bidders
from settlement.models import Review
from settlement.reports.full_report import CHECKLIST
from settlement.reports.sections.filing import caption_of
from tenants.pages.fields import (
    long_text,
    yes_or_no,
)

_NOBODY = "none"


class AssessmentForm(forms.Form):
    commission = forms.CharField(max_length=120, required=False, help_text="Its full name, for the caption.")
    matter = long_text(
        "Matter",
        rows=2,
        max_length=400,
        required=False,
        help_text="The title of the proceeding, as it appears in the commission's docket.",
    )
    firm = forms.CharField(label="Author's firm", max_length=120, required=False)
    docket = forms.CharField(label="Docket number", max_length=100, required=False)
    author = forms.CharField(label="Author, who signs the report", max_length=120)
    recommendation = forms.ChoiceField(
        label="Your recommendation", choices=Review.Recommendation, widget=forms.RadioSelect
    )
    grounds = long_text(
        "Grounds for the recommendation",
        max_length=400,
        required=False,
        help_text="One or two sentences for page one. They are required unless you recommend accepting all "
        "of the results. Name any product that should be rejected.",
    )
    assessment = long_text("Your assessment", rows=8, max_length=20_000, help_text="Explain any “No” above.")
    recommended_sanctions = long_text(
        "Recommended sanctions",
        max_length=8000,
        required=False,
        help_text="Leave this empty if there are none.",
    )
    sometimes_required = ("grounds",)

    def __init__(self, *args: Any, review: Review | None = None, author: str = "", **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields |= {key: yes_or_no(statement, "Yes", "No") for key, statement in CHECKLIST.items()}
        if review:
            caption = caption_of(review.auction, review)
            self.initial = _as_entered(review) | {"author": review.author or author}
            self.initial |= {"commission": caption.commission, "matter": caption.matter}
            self.fields["utility_affiliates"] = forms.MultipleChoiceField(
                label="Bidders that are affiliated with a utility",
                choices=[
                    (_NOBODY, "None of them"),
                    *((b.code, str(b)) for b in named_bidders(review.auction)),
                ],
                widget=forms.CheckboxSelectMultiple,
                help_text="The report gives the share won by unaffiliated bidders.",
            )
        last = ["assessment", "recommended_sanctions", "recommendation", "grounds"]
        self.order_fields(
            ["commission", "matter", "docket", "author", "firm", "utility_affiliates", *CHECKLIST, *last]
        )

    def clean_matter(self) -> str:
        """It is often pasted from a filing, with that page's line breaks."""
        return " ".join(self.cleaned_data["matter"].split())

    def clean_utility_affiliates(self) -> list[str]:
        codes = self.cleaned_data["utility_affiliates"]
        if _NOBODY in codes and len(codes) > 1:
            raise forms.ValidationError("Select either “None of them” or some bidders, but not both.")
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
