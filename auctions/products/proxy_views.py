"""The manager's form for the products' capacity proxies."""

from typing import Any
from uuid import UUID

from django import forms
from django.http import HttpRequest, HttpResponse

from auctions.models import Auction
from auctions.pages import auction_form
from auctions.products.batches import save_products
from auctions.products.fields import ProductTable
from auctions.selectors import auction_for
from tenants.access import allow
from tenants.actors import Actor
from tenants.models import Role
from tenants.pages.actions import bound
from tenants.pages.fields import price_field


class ProxiesForm(ProductTable, forms.Form):
    def __init__(self, *args: Any, auction: Auction, **options: Any) -> None:
        super().__init__(*args, **options)
        self.products = list(auction.products.all())
        self.years = sorted({year for product in self.products for year in product.delivery_years})
        self.field_columns = {str(year.starts): str(year) for year in self.years}
        for product in self.products:
            for year in self.years:
                self.fields[f"{year.starts}_{product.code}"] = price_field(
                    f"{product.code}, {year}, $/MW-day",
                    initial=dict(product.proxies).get(year),
                    required=False,
                    disabled=year not in product.delivery_years,
                )

    def changed_products(self) -> list[dict[str, Any]]:
        changed = []
        for product in self.products:
            typed = ((year, self.cleaned_data[f"{year.starts}_{product.code}"]) for year in self.years)
            if (proxies := [(year, price) for year, price in typed if price]) != product.proxies:
                stored = {str(year.starts): f"{price:.2f}" for year, price in proxies}
                changed.append({"code": product.code, "capacity_proxies": stored})
        return changed


@allow(Role.MANAGER)
def edit(request: HttpRequest, actor: Actor, auction_id: UUID) -> HttpResponse:
    auction = auction_for(actor, auction_id)
    form = bound(request, ProxiesForm, auction=auction)
    return auction_form(
        request,
        auction,
        form,
        lambda _: save_products(actor, auction, form.changed_products()),
        title="Capacity proxies, in $/MW-day",
        intro="Enter a proxy price for each delivery year (June to May) whose capacity price is not yet "
        "known, and leave the other years blank. Bidders see the proxies. Invoices settle the difference "
        "between the proxy and the final capacity price.",
        submit="Save capacity proxies",
        done="The capacity proxies have been saved.",
        repeatable=True,
    )
