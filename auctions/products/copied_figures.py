"""Warnings about figures that a cloned auction copied from its original, which may be out of date."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from auctions.models import Auction, Product
from auctions.products.announced_figures import FACTORS, MW, RANGES
from formats.values.text import listed
from tenants.models import AuditEntry
from tenants.safeguards.warnings import InputWarning

_NAMES = {RANGES: RANGES.name, MW: "tranche sizes", FACTORS: FACTORS.name}


def left_for_later(clone: Auction) -> dict[str, None]:
    """The fields that start empty, since they are not known when the auction is announced."""
    ranges = RANGES.fields if clone.rules.ranges_due == "before-part-2" else ()
    return dict.fromkeys([*ranges, *(FACTORS.fields if FACTORS.may_follow(clone) else ())])


def copied_figures(auction: Auction) -> Iterator[InputWarning]:
    log = AuditEntry.in_chain(auction.chain).filter(action__in=("auction.created", "product.saved"))
    created, *saved = [entry.content["data"] for entry in log.order_by("number")] or [{}]
    if "clone_of" not in created:
        return
    codes = defaultdict(list)
    copies = saved[: created["products_copied"]]
    for product in auction.products.all():
        for name in dict.fromkeys(name for copy in copies for name in _unchanged(product, copy)):
            codes[name].append(product.code)
    for name, theirs in codes.items():
        which = "every product" if len(theirs) == auction.products.count() > 1 else listed(theirs)
        yield InputWarning(
            "figures-copied",
            f"The {name} of {which} are still those of “{created['clone_of']}”, and will be published.",
            link=auction.tenant.url("auction", auction.pk),
        )


def _unchanged(product: Product, copy: dict[str, Any]) -> Iterator[str]:
    if (
        copy["code"] != product.code
        and (copy["utility"].casefold(), copy["customer_class"].casefold()) != product.load_key
    ):
        return
    for kind, name in _NAMES.items():
        if all(copy[field] and Decimal(copy[field]) == getattr(product, field) for field in kind.fields):
            yield name
    if any(
        Decimal(copy["capacity_proxies"].get(str(year.starts), 0)) == price for year, price in product.proxies
    ):
        yield "capacity proxies"
