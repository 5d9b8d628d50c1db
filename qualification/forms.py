from typing import Any

from django import forms
from django.db.models import Q

from auctions.calendar import calendar_of
from auctions.forms import RegistrationForm
from auctions.models import Auction
from auctions.product_fields import ProductTable
from formats.text import hour, money
from qualification.guaranties import may_be_asked, rate_by_the_rules
from qualification.models import Application, Instrument, InstrumentChange, Sanction
from qualification.questions import sections_of
from qualification.sanctions import kinds_open
from qualification.security import MONEY_KINDS
from tenants.fields import AmountField, DayField, MomentField, Sectioned, long_text, price_field, yes_or_no
from tenants.models import SUPPLIERS, Company
from tenants.uploads import DOCUMENT_HELP

PEOPLE_A_REQUEST = 4


class AccountRequestForm(Sectioned, forms.Form):
    sections = {
        "company_name": "Company",
        "name_0": "You",
        **{f"name_{n}": f"Colleague {n}" for n in range(1, PEOPLE_A_REQUEST)},
    }

    company_name = forms.CharField(label="Legal name", max_length=120)
    phone = forms.CharField(max_length=40, help_text="The manager may call to confirm the request.")

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        for n in range(PEOPLE_A_REQUEST):
            self.fields[f"name_{n}"] = forms.CharField(label="Name", max_length=120, required=n == 0)
            self.fields[f"email_{n}"] = forms.EmailField(label="Email", max_length=254, required=n == 0)
            if n:
                self.fields[f"views_{n}"] = forms.BooleanField(
                    label="May only view, not apply or bid", required=False
                )

    def clean(self) -> dict[str, Any]:
        data, people = self.cleaned_data, []
        for n in range(PEOPLE_A_REQUEST):
            name, email = data.get(f"name_{n}"), data.get(f"email_{n}")
            if name and email:
                people.append(
                    {"name": name, "email": email, "role": SUPPLIERS[bool(data.get(f"views_{n}"))].value}
                )
            elif (name or email) and f"email_{n}" not in self.errors and f"name_{n}" not in self.errors:
                self.add_error(
                    f"email_{n}" if name else f"name_{n}", "Give both a name and an email address."
                )
        return data | {"people": people}


class RefusalForm(forms.Form):
    reason = long_text("Reason", max_length=500, help_text="Sent to those concerned.")


class DeficiencyForm(forms.Form):
    def __init__(self, *args: Any, application: Application, **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields |= {s.key: long_text(s.title, rows=2, required=False) for s in sections_of(application)}
        self.fields["answer_by"] = MomentField(
            label="Extend the deadline to",
            required=False,
            help_text="Leave this empty for the deadline shown above.",
        )


class DecisionForm(forms.Form):
    accept = yes_or_no("Decision", "Accept", "Reject")
    eligibility = forms.IntegerField(
        label="Initial eligibility",
        min_value=1,
        required=False,
        help_text="Lower it only to fit a shared cap or the security received.",
    )
    reason = long_text(
        "Reason", required=False, help_text="Needed for a rejection, and told to the applicant."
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
        label="Its own Part 2 deadline, if accepted",
        required=False,
        help_text="Required if it still has to file and Part 2 has closed. It is for this applicant only.",
    )
    grounds = long_text("Grounds, if rejected", required=False, help_text="The applicant is told these.")

    def __init__(self, *args: Any, part: int, with_deadline: bool, **options: Any) -> None:
        super().__init__(*args, **options)
        if part == 1 or with_deadline:
            del self.fields["eligibility"]
        if not with_deadline:
            del self.fields["due_at"]


class AssessmentForm(forms.Form):
    needs_reference = forms.BooleanField(
        label="A bank's letter of reference is required with Part 2", required=False
    )
    needs_guaranty = forms.BooleanField(
        label="The guarantor's letter of intent to provide a guaranty is required with Part 2", required=False
    )
    guaranty_per_tranche = AmountField(
        label="Letter of intent: amount a tranche, $",
        min_value=0,
        max_digits=12,
        decimal_places=2,
        required=False,
    )
    assessed_cap = forms.IntegerField(
        label="Credit cap, in tranches",
        min_value=0,
        max_value=10_000,
        required=False,
        help_text="Leave empty to follow the ratings.",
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
            hint = f"Leave empty for the rulebook's {money(rate, 0)}."
        elif rules.guaranty_has_amount:
            hint = (
                "The supply agreement's independent credit requirement, less the pre-bid security of "
                f"{money(rules.security_per_tranche, 0)}."
            )
        else:
            hint = "Leave empty for a letter with no stated amount."
        self.fields["guaranty_per_tranche"].help_text = hint


class InstrumentForm(forms.Form):
    kind = forms.ChoiceField(choices=Instrument.Kind)
    amount = AmountField(label="Amount, $", min_value=0, max_digits=14, decimal_places=2, required=False)
    issuer = forms.CharField(max_length=120, required=False)
    expires_on = DayField(required=False)
    received_at = MomentField(
        label="Received",
        required=False,
        help_text="When it arrived. Leave this empty if it has just arrived.",
    )


class SecuredRegistrationForm(Sectioned, RegistrationForm):
    sections = {"company": "Bidder", "kind": "Pre-bid security received with it"}

    def __init__(self, *args: Any, auction: Auction, **options: Any) -> None:
        super().__init__(*args, auction=auction, **options)
        if auction.is_real and (rate := auction.rules.security_per_tranche):
            kinds = [("", "None, or already recorded"), *((kind.value, kind.label) for kind in MONEY_KINDS)]
            self.fields |= InstrumentForm().fields
            self.fields["kind"] = forms.ChoiceField(choices=kinds, required=False)
            self.fields["amount"].help_text = f"The rules ask for {money(rate, 0)} a tranche."

    def clean(self) -> None:
        if not self.cleaned_data.get("kind") and any(map(self.cleaned_data.get, InstrumentForm.base_fields)):
            self.add_error("kind", "Say whether it is cash or a letter of credit.")


class ProposalForm(forms.Form):
    kind = forms.ChoiceField(
        label="Instrument",
        choices=[
            c for c in InstrumentChange.Kind.choices if c[0] != InstrumentChange.Kind.ALTERNATE_GUARANTY
        ],
    )
    wording = long_text(
        "The change",
        rows=5,
        max_length=8000,
        help_text="If accepted, all applicants see these words, so do not name your company.",
    )
    file = forms.FileField(
        label="Redlined copy",
        required=False,
        help_text=f"Seen only by the manager and the utility. {DOCUMENT_HELP}",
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
    accepted = yes_or_no("Decision", "Accept, for all bidders", "Refuse")
    comment = long_text("Comment to the proposer", required=False)


class GuarantyDecisionForm(forms.Form):
    accepted = yes_or_no("Decision", "Accept, for this supplier alone", "Refuse")
    comment = long_text(
        "Comment to the supplier",
        required=False,
        help_text="If you refuse, say what a revised form would need.",
    )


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
        label="Altered security a tranche, $", min_value=0, max_digits=12, decimal_places=2, required=False
    )
    reason = long_text("Reason", help_text="Told to each member.")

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


class EnquiryForm(forms.Form):
    question = long_text("What you need to know", rows=5)
    due_at = MomentField(label="Answer by")


class AnswerForm(forms.Form):
    answer = long_text("Your statement", rows=6, max_length=8000)
    file = forms.FileField(label="Supporting document", required=False, help_text=DOCUMENT_HELP)


class SanctionForm(forms.Form):
    kind = forms.ChoiceField(label="Sanction", choices=Sanction.Kind)
    until = DayField(label="Last day of a debarment", required=False, help_text="Leave empty for no end.")
    reason = long_text(
        "Reason", help_text="Told to the company. It goes into the log and the commission's report."
    )

    def __init__(self, *args: Any, auction: Auction | None = None, **options: Any) -> None:
        super().__init__(*args, **options)
        if auction:
            kinds = [("", "Choose…"), *((kind.value, kind.label) for kind in kinds_open(auction))]
            self.fields["kind"] = forms.ChoiceField(label="Sanction", choices=kinds)


class ExtraordinaryEventForm(ProductTable, forms.Form):
    field_columns = {"min": "Minimum, $/MWh", "max": "Maximum, $/MWh"}

    reason = long_text("What has happened", help_text="Published on the information site.")
    offers_due = DayField(label="New offers are due on")

    def __init__(self, *args: Any, auction: Auction, **options: Any) -> None:
        super().__init__(*args, **options)
        if calendar := calendar_of(auction):
            self.fields["offers_due"].label = f"New offers are due at {hour(calendar.closes(2).time())} on"
        self.products = list(auction.products.all())
        for product in self.products:
            self.fields[f"min_{product.code}"] = price_field(
                f"{product.code}: minimum starting price", initial=product.min_price
            )
            self.fields[f"max_{product.code}"] = price_field(
                f"{product.code}: maximum starting price", initial=product.max_price
            )
