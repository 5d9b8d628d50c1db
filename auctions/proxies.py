"""The capacity prices on which products are bid while the real ones are unknown."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from decimal import Decimal

from auctions.capacity import DeliveryYear, why_unlikely
from auctions.changes import preparing
from auctions.models import Auction, Product
from auctions.notices import tell_bidders
from auctions.publicity import publicise
from formats.text import listed, money
from tenants.actors import Actor
from tenants.errors import Refused
from tenants.slips.warnings import Doubt, warn


def set_proxies(actor: Actor, auction: Auction, proxies: Mapping[str, Mapping[int, Decimal]]) -> None:
    """By product code, and then by the year in which the delivery year starts. Other products keep theirs."""
    with preparing(actor, auction) as change:
        products = {product.code: product for product in change.auction.products.all()}
        changed = []
        for code, prices in proxies.items():
            if code not in products:
                raise Refused(f"There is no product {code}.")
            product, before = products[code], products[code].proxies
            for year in map(DeliveryYear, prices):
                if year not in product.delivery_years:
                    raise Refused(f"{code} delivers nothing in {year}.")
            product.capacity_proxies = {str(year): f"{price:.2f}" for year, price in prices.items()}
            if product.proxies != before:
                changed.append(product)
        if not changed:
            return
        warn(change, _doubts(changed, list(products.values())))
        for product in changed:
            product.save(update_fields=["capacity_proxies"])
        stated = {product.code: product.proxy_text or "none" for product in changed}
        change.log("proxies.set", proxies=stated)
        announce = publicise if change.auction.announced_at else tell_bidders
        announce(change, "capacity proxies", "\n".join(f"{code}: {text}" for code, text in stated.items()))


def _doubts(changed: list[Product], products: list[Product]) -> Iterator[Doubt]:
    for product in changed:
        for year, price in product.proxies:
            if why := why_unlikely(price):
                says = f"{product}'s capacity proxy for {year} is {money(price)}."
                yield Doubt("proxy-unlikely", f"{says} {why}", f"{year.starts}_{product.code}")
    by_zone = defaultdict(set)
    for product in products:
        for year, price in product.proxies:
            by_zone[product.utility, year].add(price)
    for (utility, year), prices in by_zone.items():
        if len(prices) > 1:
            spelt = listed(map(money, sorted(prices)))
            yield Doubt("proxies-differ", f"{utility}'s products have proxies of {spelt} for {year}.")
