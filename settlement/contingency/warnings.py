"""Warnings about offers of open positions."""

from collections.abc import Iterator
from decimal import Decimal

from auctions.models import Product
from auctions.products.price_warnings import likely_prices
from bidding.mechanisms.page_parts import pages_of
from formats.values.text import money
from tenants.safeguards.magnitudes import span, stands_apart
from tenants.safeguards.warnings import InputWarning


def hides_awards(product: Product) -> bool:
    return not product.auction.is_imported and pages_of(product.auction.mechanism).hides_awards


def entered_price_warnings(product: Product, price: Decimal, usual: Decimal | None) -> Iterator[InputWarning]:
    """For a price that the manager sets because the awards are confidential."""
    if product.awards.filter(price=price).exists():
        message = (
            f"{money(price)} is a winner's own price for {product}, and the offers would show it to that "
            "winner's rivals."
        )
        yield InputWarning("award-revealed", message, "price")
    elif usual and stands_apart(price, [usual], Decimal("1.6")):
        message = f"{product} is offered at {money(price)}, far from its price of {money(usual)} in the RFP."
        yield InputWarning("price-apart", message, "price")


def highest_price_warnings(
    product: Product, highest: Decimal, auction_price: Decimal | None
) -> Iterator[InputWarning]:
    if auction_price and stands_apart(highest, [auction_price], Decimal("1.6")):
        message = (
            f"Offers for {product} would be accepted up to {money(highest)}, while the price in its "
            "auction was "
            f"{money(auction_price)}."
        )
        yield InputWarning("price-apart", message, "highest_price")


def revealed_reservation(product: Product, price: Decimal) -> Iterator[InputWarning]:
    """Not where winners already hold it as the clearing price, which shows nothing new."""
    is_known = product.code not in product.auction.rejected and product.awards.filter(price=price).exists()
    if price == product.reservation_price and (hides_awards(product) or not is_known):
        name = product.auction.worded("reservation price")
        message = (
            f"The offers for {product} show its {name} of {money(price)}, which suppliers have not been told."
        )
        yield InputWarning("reservation-revealed", message, "price")


def lower_price_warnings(product: Product, price: Decimal, highest: Decimal) -> Iterator[InputWarning]:
    if stands_apart(price, [highest], Decimal("1.6")):
        message = f"{product} is offered at {money(price)}, while the rules allow up to {money(highest)}."
        yield InputWarning("price-apart", message, "price")


def _rejections(product: Product) -> Iterator[tuple[Decimal, Product]]:
    """The lowest price rejected for this product, and for each whose tranches were carried into it."""
    if product.code in product.auction.rejected and (prices := [each.price for each in product.awards.all()]):
        yield min(prices), product
    for carried in product.rebids.select_related("product__auction"):
        yield from _rejections(carried.product)


def rejected_price(product: Product, price: Decimal, field: str) -> Iterator[InputWarning]:
    lowest = min(_rejections(product), key=lambda rejection: rejection[0], default=None)
    if lowest and price >= lowest[0]:
        message = (
            f"This would contract tranches of {product} at {money(price)}, though the commission rejected "
            f"{money(lowest[0])} for {lowest[1]} in {lowest[1].auction}."
        )
        yield InputWarning("price-rejected", message, field)


def offer_cautions(product: Product, price: Decimal) -> Iterator[str]:
    """For the supplier alone, since its offer is sealed. The yardsticks are public ones."""
    has_range = product.auction.announced_at and product.min_price and product.max_price
    public = [price for price in (product.min_price, product.max_price) if price] if has_range else []
    low, high = likely_prices(product)
    if stands_apart(price, public, Decimal("1.5")):
        yield (
            f"Your price of {money(price)} is far from the auction's starting range of {span(public, money)}."
        )
    elif not low <= price <= high:
        yield f"Your price is {money(price)}. Prices in $/MWh are seldom outside ${low} to ${high}."
