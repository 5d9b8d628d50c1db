"""What blocks round 1."""

from collections.abc import Iterator
from dataclasses import dataclass

from auctions.calendar import calendar_of, warnings
from auctions.models import Auction, Product
from auctions.products import product_faults
from formats.text import day, listed, percent
from tenants.now import now


@dataclass(frozen=True, slots=True)
class Check:
    title: str
    # Empty when the check is met.
    problem: str
    page: str
    # False for something that is due but would not stop round 1.
    blocks: bool = True

    @property
    def stops_start(self) -> bool:
        return self.blocks and bool(self.problem)


def setup_checks(auction: Auction) -> Iterator[Check]:
    products = list(auction.products.all())
    faults = [f"{p.code}: {fault}" for p in products for _, fault in product_faults(p, auction.rules)]
    if len(products) > 1 and not auction.rules.several_products:
        faults.append("This rulebook allows one product an auction.")
    yield Check("Products", " ".join(faults) if products else "Add at least one product.", "add-product")

    if doubts := auction.is_real and list(_delivery_doubts(auction, products)):
        yield Check("Delivery", " ".join(doubts), "auction", blocks=False)
    unpriced = [product.code for product in products if product.starting_price is None]
    yield Check("Starting prices", f"Not set for {listed(unpriced)}." if unpriced else "", "starting-prices")

    if products and not unpriced:
        untold = "" if auction.prices_announced_at else "Registered Bidders have not been told."
        yield Check("Starting prices announced", untold, "starting-prices", blocks=False)

    calendar = calendar_of(auction)
    if calendar is None:
        problem = "Needed only if suppliers are to apply here."
        yield Check("Calendar", "" if auction.bidders.exists() else problem, "edit-calendar", blocks=False)
    else:
        new = [
            warning for warning in warnings(calendar, auction) if warning not in calendar.accepted_warnings
        ]
        yield Check("Calendar", " ".join(new), "edit-calendar", blocks=False)
        untold = (
            "" if auction.announced_at else f"Due on {day(calendar.targets)}. Nobody can apply until then."
        )
        yield Check("Announcement", untold, "announce", blocks=False)

    unpaid = sorted({p.customer_class for p in products if not auction.rules.formula_for(p.customer_class)})
    problem = f"The rules do not say what price is paid for {listed(unpaid)}." if unpaid else ""
    yield Check("Price formulas", problem, "edit-rules")

    if products and not auction.load_cap:
        rounds_down = (
            f"{auction.rules.load_cap_percent}% of the target rounds down to 0. Raise it in the rules."
        )
        yield Check("Load cap", rounds_down, "edit-rules")
    can_bid = auction.bidders.filter(eligibility__gt=0).exists()
    yield Check("Bidders", "" if can_bid else "No bidder is registered with any eligibility.", "bidders")


def _delivery_doubts(auction: Auction, products: list[Product]) -> Iterator[str]:
    on, lead = max(auction.date, now().astimezone(auction.tenant.zone).date()), auction.rules.rebid_lead_days
    if begun := [product.code for product in products if product.first_day <= on]:
        yield f"Delivery of {listed(begun)} does not start after the auction."
    rebids = auction.products.filter(rebids__isnull=False).distinct()
    if lead and (soon := [product.code for product in rebids if (product.first_day - on).days < lead]):
        yield f"A rebid needs {lead} days before delivery, which {listed(soon)} no longer has."
    # The share bought rises only on a product's first day.
    over_bought = {}
    for product in products:
        together = [
            other
            for other in products
            if other.load_key == product.load_key and other.first_day <= product.first_day <= other.last_day
        ]
        if (share := sum(other.target * other.tranche_share for other in together)) > 1:
            over_bought[listed(other.code for other in together)] = share
    for codes, share in over_bought.items():
        yield f"{codes} together buy {percent(share, 0)} of one class's load."
