"""Warnings about capacity proxies."""

from collections import defaultdict
from collections.abc import Iterator

from auctions.models import Product
from auctions.products.capacity import why_unlikely
from formats.values.text import listed, money
from tenants.safeguards.warnings import InputWarning


def proxy_warnings(product: Product, every: list[Product]) -> Iterator[InputWarning]:
    """A utility's zone has one capacity price per year, whatever the product."""
    in_zone = defaultdict(set)
    for other in (other for other in every if other.utility == product.utility):
        for year, price in other.proxies:
            in_zone[year].add(price)
    for year, price in product.proxies:
        field, link = (
            f"{year.starts}_{product.code}",
            product.auction.tenant.url("capacity-proxies", product.auction_id),
        )
        if why := why_unlikely(price):
            says = f"{product}'s capacity proxy for {year} is {money(price)}."
            yield InputWarning("proxy-unlikely", f"{says} {why}", field, link)
        elif len(in_zone[year]) > 1:
            prices = listed(map(money, sorted(in_zone[year])))
            yield InputWarning(
                "proxies-differ",
                f"{product.utility}'s products have proxies of {prices} for {year}.",
                field,
                link,
            )
