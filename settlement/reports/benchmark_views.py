"""Sealing the benchmark."""

from typing import Any
from uuid import UUID

from django import forms
from django.http import Http404, HttpRequest, HttpResponse

from auctions.models import Auction
from auctions.pages import auction_form, by_product
from auctions.products.fields import ProductTable
from auctions.selectors import real_auction_for
from formats.values.text import moment
from settlement.reports.benchmark import Benchmark, benchmark_of, seal_benchmark
from tenants.access import allow
from tenants.actors import Actor
from tenants.models import Role
from tenants.pages.actions import bound
from tenants.pages.fields import long_text, price_field


class BenchmarkForm(ProductTable, forms.Form):
    field_columns = {"low": "Low, $/MWh", "high": "High, $/MWh"}
    basis = long_text(
        "Basis",
        max_length=2000,
        help_text="Where the figures come from, such as forward prices on a given day.",
    )

    def __init__(self, *args: Any, auction: Auction, sealed: Benchmark | None, **options: Any) -> None:
        super().__init__(*args, **options)
        self.products = list(auction.products.all())
        self.fields["basis"].initial = sealed.basis if sealed else ""
        for product in self.products:
            span = (sealed.range_of(product) if sealed else None) or (None, None)
            for (end, heading), price in zip(self.field_columns.items(), span, strict=True):
                self.fields[f"{end}_{product.code}"] = price_field(
                    f"{product.code}: {heading}", required=False, initial=price
                )

    def clean(self) -> None:
        for product in self.products:
            names = [f"{end}_{product.code}" for end in self.field_columns]
            if any(name in self.errors for name in names):
                continue
            low, high = (self.cleaned_data[name] for name in names)
            if (low is None) != (high is None):
                self.add_error(names[high is None], "Enter both ends of the range, or neither.")
            elif low and low > high:
                self.add_error(names[0], f"This is above the high end, ${high}.")


@allow(Role.MANAGER)
def seal(request: HttpRequest, actor: Actor, auction_id: UUID) -> HttpResponse:
    auction = real_auction_for(actor, auction_id)
    if not auction.has_clock:
        # There, "benchmark" means the price that excludes offers, and a range could be mistaken for it.
        raise Http404
    sealed = benchmark_of(auction)

    def save(data: dict[str, Any]) -> None:
        highs = by_product(data, "high")
        ranges = {code: (low, highs[code]) for code, low in by_product(data, "low").items() if low}
        seal_benchmark(actor, auction, ranges, basis=data["basis"])

    state = f" These figures were sealed on {moment(sealed.at, actor.tenant.zone)}." if sealed else ""
    return auction_form(
        request,
        auction,
        bound(request, BenchmarkForm, auction=auction, sealed=sealed),
        save,
        title="Benchmark range",
        intro="Enter the range in which you expect each clearing price. The report compares the results with "
        "it. The benchmark does not affect the bidding, and only managers see it until the auction is over. "
        f"You can replace it until you start the auction; the audit log keeps every version.{state}",
        submit="Seal the benchmark",
        done="The benchmark is sealed.",
    )
