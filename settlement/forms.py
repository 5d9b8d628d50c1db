from typing import Any

from django import forms

from auctions.models import Auction
from auctions.selectors import named_bidders
from settlement.models import Review
from settlement.reports.full_edition import CHECKLIST
from tenants.fields import (
    AmountField,
    DayField,
    HourField,
    MomentField,
    ReasonForm,
    long_text,
    price_field,
    yes_or_no,
)
from tenants.uploads import DOCUMENT_HELP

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


class OrderForm(forms.Form):
    order = forms.CharField(label="The order's docket number or title", max_length=200)
    filed_at = MomentField(
        label="When it was filed",
        help_text="From the commission's docket. This counts against the window, whenever you enter it.",
    )
    file = forms.FileField(label="A copy of the order", required=False, help_text=DOCUMENT_HELP)

    def __init__(self, *args: Any, auction: Auction, **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields["rejected"] = forms.MultipleChoiceField(
            label="Products that it rejects",
            choices=[
                (product.code, f"{product.code}: {product.description}") for product in auction.products.all()
            ],
            widget=forms.CheckboxSelectMultiple,
            required=False,
            help_text="The rest are accepted.",
        )


class SignedCopyForm(forms.Form):
    file = forms.FileField(label="The signed agreement", help_text=DOCUMENT_HELP)


class CostsForm(ReasonForm):
    costs = AmountField(
        label="Costs to charge, $",
        max_digits=12,
        decimal_places=2,
        initial=0,
        # A phone's decimal keypad has no minus sign.
        widget=forms.TextInput,
        help_text="Drawn from the supplier's security first. Enter a negative amount if the utility owes the "
        "supplier. More can be charged later.",
    )
    field_order = ["from_day", "costs"]


class DefaultForm(CostsForm):
    from_day = DayField(label="First day on which it does not serve")


class ForfeitureForm(ReasonForm):
    decision = forms.ChoiceField(
        label="What becomes of the security",
        choices=[("forfeit", "Forfeit all of it"), ("waive", "Do not forfeit it")],
        widget=forms.RadioSelect,
    )
    field_order = ["decision"]


class OfferAnswerForm(forms.Form):
    sometimes_required = ("price",)
    tranches = forms.IntegerField(min_value=0, help_text="Enter 0 to decline. Your answer is binding.")
    price = price_field("Your price, $/MWh", required=False, help_text="Needed unless you decline.")

    def __init__(self, *args: Any, names_price: bool, **options: Any) -> None:
        super().__init__(*args, **options)
        if not names_price:
            del self.fields["price"]


class OfferHourForm(forms.Form):
    hour = HourField(
        label="Answers are due at",
        required=False,
        help_text="On the second business day after each offer goes out. Leave it empty for noon.",
    )


class OfferPriceForm(OfferHourForm):
    field_order = ["price"]

    price = price_field(
        "A lower price, $/MWh",
        required=False,
        help_text="Leave it empty to offer the price that the rules set.",
    )


class HighestPriceForm(forms.Form):
    highest_price = price_field("The highest price that is in line with the market, $/MWh")
