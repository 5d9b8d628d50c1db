from typing import Any

from django import forms
from django.db.models import Q
from django.forms.models import model_to_dict

from auctions.models import Auction
from qualification.associations.cases import USUAL_QUESTIONS
from qualification.associations.models import AssociationCase, Comment
from tenants.models import Company
from tenants.pages.fields import (
    AmountField,
    MomentField,
    long_text,
)


class CaseForm(forms.Form):
    grounds = long_text("Why they may be associated", help_text="The applicants do not see this.")

    def __init__(self, *args: Any, auction: Auction, **options: Any) -> None:
        super().__init__(*args, **options)
        submitted = auction.applications.filter(part=1, submissions__number=1)
        self.fields["members"] = forms.ModelMultipleChoiceField(
            Company.of(auction.tenant).filter(pk__in=submitted.values("company")),
            label="Applicants",
            widget=forms.CheckboxSelectMultiple,
        )
        self.order_fields(["members"])


class AskForm(forms.Form):
    question = long_text(
        "Questions",
        rows=10,
        initial=USUAL_QUESTIONS,
        help_text="Each applicant is asked separately. Until the Part 1 decisions are sent, it is "
        "not told who else has applied unless you name them here.",
    )
    due_at = MomentField(label="Answer by")

    def __init__(self, *args: Any, case: AssociationCase, **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields["members"] = forms.ModelMultipleChoiceField(
            case.members.all(),
            label="Applicants to ask",
            widget=forms.CheckboxSelectMultiple,
            initial=[company.pk for company in case.members.all()],
        )
        self.order_fields(["members"])


class CommentForm(forms.Form):
    comment = long_text(
        "Your comment",
        rows=4,
        max_length=4000,
        help_text="Up to 4,000 characters. It cannot be edited later.",
    )


class ViewForm(CommentForm):
    field_order = ["stance"]

    stance = forms.ChoiceField(
        label="Your view",
        choices=[("", "No view yet, only a comment or a question"), *Comment.Stance.choices],
        widget=forms.RadioSelect,
        required=False,
    )


def first_draft(case: AssociationCase) -> dict[str, Any]:
    """A ruling's form opens with the case's members, and with the terms of a ruling that it would replace."""
    earlier = list(case.auction.groups.filter(members__in=case.members.all()).distinct())
    members = {*case.members.all(), *(company for group in earlier for company in group.members.all())}
    draft = model_to_dict(earlier[0], exclude=["id", "auction"]) if len(earlier) == 1 else {}
    excluded = [company.pk for group in earlier for company in group.excluded.all()]
    return draft | {"members": sorted(company.pk for company in members), "excluded": excluded}


class GroupForm(forms.Form):
    affiliates = forms.BooleanField(
        label="They are affiliates",
        required=False,
        help_text="This carries over to later auctions, until another ruling on them says otherwise.",
    )
    shares_caps = forms.BooleanField(
        label="One load cap and one credit cap apply across the group", required=False
    )
    security_per_tranche = AmountField(
        label="Adjusted pre-bid security ($ per tranche)",
        min_value=0,
        max_digits=12,
        decimal_places=2,
        required=False,
    )
    reason = long_text("Reason", help_text="Each member of the group sees this reason.")

    def __init__(self, *args: Any, auction: Auction, **options: Any) -> None:
        super().__init__(*args, **options)
        concerned = Q(applications__auction=auction, applications__submissions__number=1)
        if auction.rules.affiliates_share_credit_cap:
            # An affiliate that sits this auction out uses the cap too.
            concerned |= Q(registrations__auction__kind=Auction.Kind.REAL)
            concerned |= Q(pk__in=auction.association_cases.values("members"))
        applicants = Company.of(auction.tenant).filter(concerned).distinct()
        for name, label in (("members", "Associated bidders"), ("excluded", "Exclude from the auction")):
            self.fields[name] = forms.ModelMultipleChoiceField(
                applicants, label=label, widget=forms.CheckboxSelectMultiple, required=False
            )
        self.order_fields(["members", "affiliates", "shares_caps", "security_per_tranche", "excluded"])
