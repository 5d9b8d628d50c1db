"""Saving several products at once, from a sheet or through the API."""

from dataclasses import replace
from typing import Any

from auctions.amending import amendments
from auctions.changes import preparing
from auctions.models import Auction, Product
from auctions.products.capacity import DeliveryYear
from auctions.products.editing import store_product
from auctions.products.warnings import product_warnings
from tenants.actors import Actor
from tenants.errors import Refused
from tenants.safeguards.approvals import approvable
from tenants.safeguards.warnings import warn


class RefusedProducts(Refused):
    def __init__(self, refusals: dict[int, Refused]) -> None:
        # By each product's place in the list.
        self.refusals = refusals
        super().__init__(" ".join(refusal.message for refusal in refusals.values()))


@approvable
def save_products(
    actor: Actor, auction: Auction, products: list[dict[str, Any]], *, reason: str = ""
) -> tuple[int, int]:
    """Saves all of the products or none, and returns how many were added and how many were updated.

    An entry with an existing code updates that product, changing only the values that the entry gives.
    """
    with preparing(actor, auction) as change, amendments(change, reason):
        known = {product.code.casefold(): product for product in change.auction.products.all()}
        stored, refusals = [], {}
        for place, values in enumerate(products):
            product = known.get(values["code"].casefold()) or Product(
                auction=change.auction, code=values["code"]
            )
            try:
                store_product(change, product, values | {"code": product.code})
                _check_proxies(product, values.get("capacity_proxies", {}))
            except Refused as refusal:
                refusals[place] = refusal
            stored.append(product)
        if refusals:
            raise RefusedProducts(refusals)
        # A warning's link would lead to a product that is not saved yet, and away from the sheet.
        warn(change, (replace(warning, link="") for warning in product_warnings(change.auction, stored)))
    updated = sum(product.code.casefold() in known for product in stored)
    return len(stored) - updated, updated


def _check_proxies(product: Product, proxies: dict[str, str]) -> None:
    for year in sorted({DeliveryYear(int(starts)) for starts in proxies} - set(product.delivery_years)):
        raise Refused(
            f"{product} has no delivery in {year}, so it cannot have a capacity proxy for that year.",
            field="capacity_proxies",
        )
