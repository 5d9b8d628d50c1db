from typing import Any

from django import forms

from auctions.models import Auction
from settlement.reports.full_edition import CHECKLIST
from tenants.fields import AmountField, DayField, MomentField, ReasonForm, long_text, price_field, yes_or_no
from tenants.uploads import DOCUMENT_HELP


class AssessmentForm(forms.Form):
    assessment = long_text("Your assessment", rows=8, max_length=20_000, help_text="Explain any “No” above.")
    recommended_sanctions = long_text("Recommended sanctions", max_length=8000, required=False)

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields = {
            **{key: yes_or_no(statement, "Yes", "No") for key, statement in CHECKLIST.items()},
            **self.fields,
        }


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
        min_value=0,
        max_digits=12,
        decimal_places=2,
        initial=0,
        help_text="Drawn from the supplier's security first. More can be charged later.",
    )
    field_order = ["from_day", "costs"]


class DefaultForm(CostsForm):
    from_day = DayField(label="First day on which it does not serve")


class OfferAnswerForm(forms.Form):
    sometimes_required = ("price",)
    tranches = forms.IntegerField(min_value=0, help_text="Enter 0 to decline. Your answer is binding.")
    price = price_field("Your price, $/MWh", required=False, help_text="Needed unless you decline.")

    def __init__(self, *args: Any, names_price: bool, **options: Any) -> None:
        super().__init__(*args, **options)
        if not names_price:
            del self.fields["price"]


class HighestPriceForm(forms.Form):
    highest_price = price_field("The highest price that is in line with the market, $/MWh")
