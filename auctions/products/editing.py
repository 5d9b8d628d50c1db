"""An auction's products and their starting prices."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from django.db.models import Sum

from auctions.amending import amendments, has_reason
from auctions.calendar.date_warnings import price_notice
from auctions.calendar.scheduling import calendar_of
from auctions.changes import AuctionChange, preparing
from auctions.models import Auction, Product
from auctions.notices import tell_bidders
from auctions.products.announced_figures import RANGES
from auctions.products.warnings import price_warnings, warn_of_products
from auctions.registration import apply_load_cap
from auctions.rulebooks.rules import Rules
from auctions.rulebooks.wording import worded
from auctions.utilities.keeping import with_buyer
from formats.values.text import count, money
from tenants.actors import Actor
from tenants.errors import Refused
from tenants.safeguards.approvals import approvable
from tenants.safeguards.warnings import warn

MAX_PRODUCTS = 200
MAX_TRANCHES = 10_000
_FIXED_ONCE_ANNOUNCED = {
    "code": "its code cannot be changed",
    "target": "its tranche target can be raised only with a reason, and lowered only through “Lower targets”",
    **dict.fromkeys(
        ("min_price", "max_price"),
        "its starting-price range can be changed only through “Extraordinary event”",
    ),
}
_FIXED_BY_A_REBID = {"utility", "customer_class", "first_day", "last_day", "class_tranches"}


def product_faults(product: Product, rules: Rules) -> Iterator[tuple[str, str]]:
    """Each field that conflicts with another field or with the rules, and the error message for it."""
    low, high, start = product.min_price, product.max_price, product.starting_price
    if not rules.has_clock:
        # A range may be left from an earlier format.
        low = high = None
    if product.last_day < product.first_day:
        yield "last_day", "Delivery cannot end before it starts."
    if product.target > product.class_tranches:
        yield (
            "target",
            f"The tranche target of {product.target} exceeds the "
            f"{count(product.class_tranches, 'tranche')} in the customer class.",
        )
    if (low is None) != (high is None):
        yield (
            "min_price" if low is None else "max_price",
            "Enter both the minimum and the maximum starting price, or neither.",
        )
    elif low and high and low > high:
        yield "min_price", f"The minimum, {money(low)}, is above the maximum, {money(high)}."
    elif low and high and start and not low <= start <= high:
        yield "starting_price", f"{money(start)} is outside the range of {money(low)} to {money(high)}."
    if reservation := product.reservation_price:
        if not rules.reservation_prices:
            yield "reservation_price", worded("This auction's rules do not allow reservation prices.", rules)
        elif start and start < reservation:
            fault = f"{money(start)} is below the reservation price of {money(reservation)}."
            yield "starting_price", worded(fault, rules)
        elif high and high < reservation:
            yield (
                "reservation_price",
                f"{money(reservation)} is above the maximum starting price, {money(high)}.",
            )
    if (product.summer_factor is None) != (product.other_factor is None):
        yield (
            "other_factor" if product.summer_factor else "summer_factor",
            "Enter both seasonal factors, or neither.",
        )
    elif product.summer_factor and not rules.summer_months:
        yield "summer_factor", "This auction's rules do not use seasonal factors."


@approvable
def save_product(
    actor: Actor,
    auction: Auction,
    values: dict[str, Any],
    *,
    product: Product | None = None,
    reason: str = "",
) -> Product:
    with preparing(actor, auction) as change, amendments(change, reason):
        product = auction.products.get(pk=product.pk) if product else Product(auction=auction)
        store_product(change, product, values)
        warn_of_products(change, [product])
    return product


def own_products(auction: Auction) -> list[Product]:
    """The auction's products, except those made up entirely of tranches carried from earlier auctions."""
    products = auction.products.annotate(carried=Sum("rebids__remaining", default=0)).order_by("code")
    return [product for product in products if product.target > product.carried]


def has_too_many_products(auction: Auction, rules: Rules) -> bool:
    if rules.several_products:
        return False
    return len(own_products(auction) if rules.rebid_own_product else auction.products.all()) > 1


def store_product(
    change: AuctionChange, product: Product, values: dict[str, Any], *, is_carried: bool = False
) -> None:
    """`is_carried` is for a product that an open position is about to be put into."""
    with amendments(change):
        _store(change, product, values)
        if not is_carried and has_too_many_products(change.auction, change.auction.rules):
            raise Refused("The rules allow only one product per auction.")


def _store(change: AuctionChange, product: Product, values: dict[str, Any]) -> None:
    is_new, values = product._state.adding, with_buyer(change, product, values)
    changed = {name for name, value in values.items() if is_new or getattr(product, name) != value}
    if change.auction.announced_at and not is_new:
        may_rise = values.get("target", 0) > product.target and has_reason()
        free = ({"target"} if may_rise else set()) | (set() if product.max_price else set(RANGES.fields))
        for name in sorted(changed & _FIXED_ONCE_ANNOUNCED.keys() - free):
            raise Refused(f"{product.code} has been announced, so {_FIXED_ONCE_ANNOUNCED[name]}.", field=name)
    if not is_new and product.rebids.exists():
        for name in sorted(changed & _FIXED_BY_A_REBID):
            raise Refused(
                "This value cannot be changed, because the product includes tranches carried from an "
                "earlier auction.",
                field=name,
            )
    if not is_new and (rise := values.get("target", 0) - product.target) > 0:
        product.held_back = max(0, product.held_back - rise)
    for name, value in values.items():
        setattr(product, name, value)
    if changed & {"first_day", "last_day"}:
        # A proxy goes with the delivery year that it was for.
        years = {str(year.starts) for year in product.delivery_years}
        product.capacity_proxies = {
            year: price for year, price in product.capacity_proxies.items() if year in years
        }
    needs_range = change.auction.has_clock and change.auction.announced_at and product.max_price is None
    if needs_range and not RANGES.products(change.auction):
        raise Refused(
            "Enter a starting-price range. Every product needs one, because the ranges have been announced.",
            field="max_price",
        )
    for field, fault in product_faults(product, change.auction.rules):
        raise Refused(fault, field=field)
    others = change.auction.products.exclude(pk=product.pk)
    if others.filter(code__iexact=product.code).exists():
        raise Refused(f"There is already a product with the code {product.code}.", field="code")
    if others.count() >= MAX_PRODUCTS:
        raise Refused(f"An auction can have at most {MAX_PRODUCTS} products.")
    product.save()
    change.log("product.saved", **{"code": product.code, **values})
    if "starting_price" in changed:
        withdraw_prices(change)


@approvable
def remove_product(actor: Actor, product: Product, *, reason: str = "") -> None:
    with preparing(actor, product.auction) as change:
        with amendments(change, reason):
            if change.auction.announced_at and not has_reason():
                raise Refused("An announced product cannot be removed without a reason.")
            if change.auction.announced_at and change.auction.products.count() == 1:
                raise Refused("This is the auction's only product. Cancel the auction instead.")
            change.log("product.removed", code=product.code)
            change.auction.products.filter(pk=product.pk).delete()
        if change.auction.announced_at:
            apply_load_cap(change)


def announce_prices(actor: Actor, auction: Auction, prices: dict[str, Decimal]) -> None:
    with preparing(actor, auction) as change:
        if not change.auction.has_clock:
            raise Refused("Price ceilings are published with the products, and need no announcement.")
        for product in auction.products.all():
            product.starting_price = prices[product.code]
            for _, fault in product_faults(product, change.auction.rules):
                raise Refused(fault, field=f"price_{product.code}")
            product.save(update_fields=["starting_price"])
        change.auction.prices_announced_at = change.now
        change.auction.save(update_fields=["prices_announced_at"])
        notice = price_notice(change.auction, calendar_of(auction), change.auction.date)
        warn(change, [*price_warnings(change.auction), *notice])
        change.log("prices.announced", prices=prices)
        lines = "\n".join(f"{code}: {money(price)}/MWh" for code, price in prices.items())
        tell_bidders(
            change,
            "starting prices",
            f"Round 1 will open at the following starting prices, which are confidential.\n\n{lines}",
        )


@approvable
def set_reservation_prices(
    actor: Actor, auction: Auction, prices: dict[str, Decimal | None], *, reason: str = ""
) -> None:
    """By product's code. The audit log keeps each version, and the start fixes the last."""
    with preparing(actor, auction) as change, amendments(change, reason):
        changed = [p for p in change.auction.products.all() if prices.get(p.code) != p.reservation_price]
        for product in changed:
            # Both verifiers take a product's terms from its latest entry in the log.
            terms = {"target": product.target, "starting_price": product.starting_price}
            store_product(change, product, terms | {"reservation_price": prices.get(product.code)})
        warn(change, price_warnings(change.auction))


def withdraw_prices(change: AuctionChange) -> None:
    """If starting prices were announced, marks them unannounced and tells the Registered Bidders."""
    if not change.auction.prices_announced_at:
        return
    change.auction.prices_announced_at = None
    change.auction.save(update_fields=["prices_announced_at"])
    change.log("prices.withdrawn")
    tell_bidders(
        change, "starting prices withdrawn", "The starting prices have changed and will be announced again."
    )
