from decimal import Decimal
from typing import Any

from django import forms

from auctions.models import Auction
from auctions.rulebooks.rule_form import RulesForm
from bidding.engine.record_shape import MAX_BIDDERS, MAX_TARGET
from bidding.rehearsal.simulations import MAX_RUNS
from tenants.pages.fields import Sectioned


class SimulationForm(Sectioned, forms.Form):
    sections = {"name": "The variant", "fewest_bidders": "Bidders, chosen at random for each run"}

    name = forms.CharField(label="Variant name", max_length=30)
    price_change = forms.DecimalField(
        label="Change to the starting prices, %",
        min_value=-50,
        max_value=200,
        decimal_places=1,
        initial=Decimal(0),
    )
    runs = forms.IntegerField(min_value=10, max_value=MAX_RUNS, initial=500)
    fewest_bidders = forms.IntegerField(min_value=1, max_value=MAX_BIDDERS)
    most_bidders = forms.IntegerField(min_value=1, max_value=MAX_BIDDERS)
    smallest = forms.IntegerField(label="Smallest eligibility", min_value=1, max_value=MAX_TARGET)
    largest = forms.IntegerField(label="Largest eligibility", min_value=1, max_value=MAX_TARGET)
    lowest_cost = forms.IntegerField(
        label="Lowest cost, % of the auction's starting price", min_value=1, max_value=200, initial=62
    )
    highest_cost = forms.IntegerField(
        label="Highest cost, % of the auction's starting price", min_value=1, max_value=200, initial=80
    )

    def __init__(self, *args: Any, auction: Auction, **options: Any) -> None:
        super().__init__(*args, **options)
        self.rules_form = RulesForm(rules=auction.rules)
        self.fields["decrements"] = self.rules_form.fields["decrements"]
        self.order_fields(["name", "decrements"])
        sizes = list(auction.bidders.values_list("eligibility", flat=True))
        fewest, most = (len(sizes), len(sizes)) if sizes else (6, 12)
        own = {
            "decrements": self.rules_form.initial["decrements"],
            "fewest_bidders": fewest,
            "most_bidders": most,
            "smallest": min(sizes, default=max(1, auction.load_cap // 5)),
            "largest": max(sizes, default=max(1, auction.load_cap // 2)),
        }
        self.initial = own | dict(self.initial)

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        for low, high in (
            ("fewest_bidders", "most_bidders"),
            ("smallest", "largest"),
            ("lowest_cost", "highest_cost"),
        ):
            if low in data and high in data and data[low] > data[high]:
                self.add_error(high, "This cannot be less than the figure above.")
        if "decrements" not in data:
            return data
        # The table is checked just as the rulebook's own form checks it.
        checked = RulesForm(
            {**self.rules_form.initial, "decrements": data["decrements"]},
            rules=self.rules_form.before,
        )
        if checked.is_valid():
            return data | {"table": checked.cleaned_data["rules"].decrements}
        self.add_error("decrements", checked.errors["decrements"])
        return data
