from typing import Any

from django import forms

from qualification.applications.questions import sections_of
from qualification.models import Application
from tenants.pages.fields import (
    MomentField,
    long_text,
    yes_or_no,
)


class RefusalForm(forms.Form):
    reason = long_text("Reason", max_length=500, help_text="This reason is sent to the people affected.")


class DeficiencyForm(forms.Form):
    def __init__(self, *args: Any, application: Application, **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields |= {s.key: long_text(s.title, rows=2, required=False) for s in sections_of(application)}
        self.fields["answer_by"] = MomentField(
            label="Extend the deadline to",
            required=False,
            help_text="Leave blank to use the deadline shown above.",
        )


class DecisionForm(forms.Form):
    accept = yes_or_no("Decision", "Accept", "Reject")
    eligibility = forms.IntegerField(
        label="Initial eligibility",
        min_value=1,
        required=False,
        help_text="Lower the eligibility only to fit a shared cap or the security received.",
    )
    reason = long_text(
        "Reason", required=False, help_text="A reason is required for a rejection, and the applicant sees it."
    )

    def __init__(self, *args: Any, part: int, **options: Any) -> None:
        super().__init__(*args, **options)
        if part == 1:
            del self.fields["eligibility"]


class DecisionCorrectionForm(forms.Form):
    accept = yes_or_no("Correct decision", "Accept", "Reject")
    eligibility = forms.IntegerField(
        label="Initial eligibility, if accepted", min_value=1, max_value=100_000, required=False
    )
    due_at = MomentField(
        label="Extended Part 2 deadline, if accepted",
        required=False,
        help_text="Required if Part 2 has closed and the applicant has not filed. It applies to "
        "this applicant only.",
    )
    grounds = long_text("Grounds, if rejected", required=False, help_text="The applicant sees these grounds.")

    def __init__(self, *args: Any, part: int, with_deadline: bool, **options: Any) -> None:
        super().__init__(*args, **options)
        if part == 1 or with_deadline:
            del self.fields["eligibility"]
        if not with_deadline:
            del self.fields["due_at"]


class EnquiryForm(forms.Form):
    question = long_text("Information requested", rows=5)
    due_at = MomentField(label="Answer by")
