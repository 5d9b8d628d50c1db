"""What blocks round 1."""

from collections.abc import Iterator
from dataclasses import dataclass

from auctions.models import Auction
from auctions.products import product_faults
from formats.text import listed


@dataclass(frozen=True, slots=True)
class Check:
    title: str
    # Empty when the check is met.
    problem: str
    page: str


def setup_checks(auction: Auction) -> Iterator[Check]:
    products = list(auction.products.all())
    faults = [f"{p.code}: {fault}" for p in products for _, fault in product_faults(p, auction.rules)]
    if len(products) > 1 and not auction.rules.several_products:
        faults.append("This rulebook allows one product an auction.")
    yield Check("Products", " ".join(faults) if products else "Add at least one product.", "add-product")

    unpriced = [product.code for product in products if product.starting_price is None]
    yield Check("Starting prices", f"Not set for {listed(unpriced)}." if unpriced else "", "starting-prices")

    unpaid = sorted({p.customer_class for p in products if not auction.rules.formula_for(p.customer_class)})
    problem = f"The rules do not say what price is paid for {listed(unpaid)}." if unpaid else ""
    yield Check("Price formulas", problem, "edit-rules")

    can_bid = auction.bidders.filter(eligibility__gt=0).exists() and auction.load_cap > 0
    yield Check("Bidders", "" if can_bid else "No bidder is registered with any eligibility.", "bidders")
