from typing import Any

from django import forms

from auctions.models import Auction
from formats.values.text import money
from qualification.credit.guaranties import may_be_asked, rate_by_the_rules
from qualification.models import Application, InstrumentChange
from tenants.files.uploads import DOCUMENT_HELP
from tenants.pages.fields import (
    AmountField,
    long_text,
    yes_or_no,
)


class AssessmentForm(forms.Form):
    needs_reference = forms.BooleanField(
        label="A bank's letter of reference is required with Part 2", required=False
    )
    needs_guaranty = forms.BooleanField(
        label="The guarantor's letter of intent to provide a guaranty is required with Part 2", required=False
    )
    guaranty_per_tranche = AmountField(
        label="Letter of intent amount ($ per tranche)",
        min_value=0,
        max_digits=12,
        decimal_places=2,
        required=False,
    )
    assessed_cap = forms.IntegerField(
        label="Credit cap (tranches)",
        min_value=0,
        max_value=10_000,
        required=False,
        help_text="Leave blank to use the cap that the credit ratings give.",
    )
    assessment = long_text("Reasoning", required=False, help_text="The applicant sees this if you set a cap.")

    def __init__(self, *args: Any, application: Application | None = None, **options: Any) -> None:
        super().__init__(*args, **options)
        if application is None or not may_be_asked(application):
            del self.fields["needs_guaranty"], self.fields["guaranty_per_tranche"]
            return
        rules, rate = application.auction.rules, rate_by_the_rules(application)
        if rules.guarantor_letter:
            del self.fields["needs_guaranty"]
        if rate is not None:
            hint = f"Leave blank to use the rulebook's {money(rate, 0)}."
        elif rules.guaranty_has_amount:
            hint = (
                f"Enter the independent credit requirement in the {rules.agreement_name}, less the pre-bid "
                "security of "
                f"{money(rules.security_per_tranche, 0)}."
            )
        else:
            hint = "Leave blank for a letter with no stated amount."
        self.fields["guaranty_per_tranche"].help_text = hint


class ProposalForm(forms.Form):
    kind = forms.ChoiceField(
        label="Instrument",
        choices=[
            c for c in InstrumentChange.Kind.choices if c[0] != InstrumentChange.Kind.ALTERNATE_GUARANTY
        ],
    )
    wording = long_text(
        "Proposed wording",
        rows=5,
        max_length=8000,
        help_text="All applicants see the wording of an accepted change, so do not name your company.",
    )
    file = forms.FileField(
        label="Redlined copy",
        required=False,
        help_text=f"Only the manager and the utility see this file. {DOCUMENT_HELP}",
    )

    def __init__(self, *args: Any, auction: Auction | None = None, **options: Any) -> None:
        super().__init__(*args, **options)
        if auction and not auction.rules.guaranty_changes:
            letters = (InstrumentChange.Kind.PRE_BID_LETTER, InstrumentChange.Kind.SUPPLIER_LETTER)
            self.fields["kind"] = forms.ChoiceField(
                label="Instrument",
                choices=[(kind.value, kind.label) for kind in letters],
                help_text="This auction's rules allow no changes to the form of guaranty.",
            )


class ProposalDecisionForm(forms.Form):
    accepted = yes_or_no("Decision", "Accept for all bidders", "Reject")
    comment = long_text("Comment to the proposer", required=False)


class GuarantyDecisionForm(forms.Form):
    accepted = yes_or_no("Decision", "Accept for this supplier only", "Reject")
    comment = long_text(
        "Comment to the supplier",
        required=False,
        help_text="If you reject the form, explain what a revised form would need.",
    )
