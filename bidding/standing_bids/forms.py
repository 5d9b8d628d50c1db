"""The form for a standing bid's schedule."""

from typing import Any

from django import forms

from auctions.models import Auction, Product
from bidding.engine.terms import SealedOffer
from bidding.fields import typed_price
from bidding.standing_bids import schedules

STEPS_A_PRODUCT = 4


class ScheduleForm(forms.Form):
    def __init__(self, *args: Any, auction: Auction, schedule: schedules.Schedule, **options: Any) -> None:
        super().__init__(*args, **options)
        self.products = list(auction.products.all())
        for product in self.products:
            steps = schedule.get(product.code, [])
            for n in range(STEPS_A_PRODUCT):
                step = steps[n] if n < len(steps) else None
                count = forms.IntegerField(
                    label=f"{product.code}, step {n + 1}: tranches",
                    min_value=1,
                    max_value=product.target,
                    required=False,
                )
                price = typed_price(f"{product.code}, step {n + 1}: down to")
                count.initial, price.initial = (step.tranches, step.price) if step else (None, None)
                for kind, field in (("count", count), ("price", price)):
                    field.widget = forms.TextInput({"inputmode": "decimal", "aria-label": field.label})
                    self.fields[f"{kind}_{product.code}_{n}"] = field

    def groups_by_product(self) -> list[tuple[Product, list[tuple[forms.BoundField, forms.BoundField]]]]:
        return [
            (p, [(self[f"count_{p.code}_{n}"], self[f"price_{p.code}_{n}"]) for n in range(STEPS_A_PRODUCT)])
            for p in self.products
        ]

    def clean(self) -> dict[str, Any]:
        schedule: schedules.Schedule = {product.code: [] for product in self.products}
        for code, steps in schedule.items():
            for n in range(STEPS_A_PRODUCT):
                count, price = (self.cleaned_data.get(f"{kind}_{code}_{n}", 0) for kind in ("count", "price"))
                if (count is None) != (price is None) and (count or price):
                    self.add_error(
                        f"{'price' if count else 'count'}_{code}_{n}",
                        "Enter both the tranches and the price.",
                    )
                elif count and price and steps and (count >= steps[-1].tranches or price >= steps[-1].price):
                    self.add_error(
                        f"price_{code}_{n}",
                        "Each step needs fewer tranches and a lower price than the one before.",
                    )
                elif count and price:
                    steps.append(SealedOffer(count, price))
        if not self.errors and not any(schedule.values()):
            raise forms.ValidationError("Enter at least one step.")
        return {"schedule": schedule}
