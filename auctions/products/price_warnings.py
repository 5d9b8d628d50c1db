"""Warnings about a product's prices and seasonal factors."""

from collections.abc import Iterator
from decimal import Decimal

from auctions.models import Product
from formats.values.text import listed, money, percent, plain
from tenants.safeguards.magnitudes import span, stands_apart
from tenants.safeguards.warnings import InputWarning

_PRICES = {
    "min_price": "minimum starting price",
    "max_price": "maximum starting price",
    "starting_price": "starting price",
}
_FACTORS = Decimal("0.7"), Decimal("1.5")
# Each factor's season, and the ratio beyond which it no longer passes for a difference between classes.
_SEASONS = {"summer_factor": ("summer", Decimal("1.2")), "other_factor": ("non-summer", Decimal("1.15"))}


def is_premium(product: Product) -> bool:
    """Its price is paid on top of the whole spot price, and so is far smaller than a price of energy."""
    formula = product.auction.rules.formula_for(product.customer_class)
    return bool(formula and formula.spot_percent == 100)


def likely_prices(product: Product) -> tuple[int, int]:
    return (1, 100) if is_premium(product) else (20, 300)


def _unlikely(product: Product) -> list[str]:
    low, high = likely_prices(product)
    return [name for name in _PRICES if (price := getattr(product, name)) and not low <= price <= high]


def _level(product: Product) -> Decimal | None:
    return None if _unlikely(product) else product.max_price or product.starting_price


def product_price_warnings(
    product: Product, siblings: list[Product], earlier: list[Product]
) -> Iterator[InputWarning]:
    low, high = product.min_price, product.max_price
    if names := _unlikely(product):
        figures = listed(
            f"a {product.auction.worded(_PRICES[name])} of {money(getattr(product, name))}" for name in names
        )
        usual = span(likely_prices(product), lambda price: money(price, 0))
        yield InputWarning(
            "price-unlikely",
            f"{product} has {figures}. Prices in $/MWh are seldom outside {usual}.",
            names[0],
        )
        return
    if low and high and high > low * (4 if is_premium(product) else 2):
        message = (
            f"{product} has a range of {money(low)} to {money(high)}: the maximum is "
            f"{high / low:.1f} times the minimum."
        )
        yield InputWarning("range-wide", message, "max_price")
    elif level := _level(product):
        yield from _price_apart(product, level, siblings, earlier)
    yield from _reservation(product)


def _price_apart(
    product: Product, level: Decimal, siblings: list[Product], earlier: list[Product]
) -> Iterator[InputWarning]:
    name = "max_price" if product.max_price else "starting_price"
    for others, times, whose in (
        (siblings, Decimal("1.6"), "the auction's other products have"),
        (earlier, Decimal(2), "earlier auctions for the same utility and class had"),
    ):
        levels = [
            one for other in others if is_premium(other) == is_premium(product) and (one := _level(other))
        ]
        if stands_apart(level, levels, times):
            message = (
                f"{product} has a {product.auction.worded(_PRICES[name])} of {money(level)}, where {whose} "
                f"{span(levels, money)}."
            )
            yield InputWarning("price-apart", message, name, about=f"{product} {money(level)}")
            return


def _reservation(product: Product) -> Iterator[InputWarning]:
    price, low, high, start = (
        product.reservation_price,
        product.min_price,
        product.max_price,
        product.starting_price,
    )
    if not price:
        return
    worded = product.auction.worded
    name = worded("reservation price")
    if low and high:
        is_low, beside = price < low * Decimal("0.75"), f"its range of {money(low)} to {money(high)}"
    elif start:
        is_low, beside = price < start * Decimal("0.6"), worded(f"its starting price of {money(start)}")
    else:
        least, most = likely_prices(product)
        if price > most:
            message = f"{product} has a {name} of {money(price)}. Few are above {money(most, 0)}."
            yield InputWarning("price-unlikely", message, "reservation_price")
        is_low, beside = price < least, f"the usual minimum of {money(least, 0)}"
    if is_low:
        yield InputWarning(
            "reservation-low",
            f"{product} has a {name} of {money(price)}, far below {beside}. No tranches are "
            f"procured above the {name}.",
            "reservation_price",
            about=f"{product} {money(price)}",
        )


def takes_factors(product: Product) -> bool:
    rules = product.auction.rules
    formula = rules.formula_for(product.customer_class)
    return bool(rules.summer_months and formula and formula.seasonal)


def factor_warnings(product: Product) -> Iterator[InputWarning]:
    summer, other = product.summer_factor, product.other_factor
    if not (summer and other):
        return
    has = f"{product} has factors of {plain(summer)} in summer and {plain(other)} in other months"
    months = len(set(product.auction.rules.summer_months))
    average = (summer * months + other * (12 - months)) / 12
    if not takes_factors(product):
        if not summer == other == 1:
            message = f"{has}, but the rules apply none to the class {product.customer_class}."
            yield InputWarning("factors-unused", message, "summer_factor")
    elif _FACTORS[0] <= summer < other <= _FACTORS[1]:
        yield InputWarning(
            "factors-swapped", f"{has}. Summer's is usually the higher: are they swapped?", "summer_factor"
        )
    elif not all(_FACTORS[0] <= one <= _FACTORS[1] for one in (summer, other)) or abs(average - 1) > Decimal(
        "0.1"
    ):
        message = f"{has}, which over a year pay {percent(average, 0)} of the auction's price."
        yield InputWarning(
            "factors-unlikely",
            message,
            "summer_factor" if abs(summer - 1) > abs(other - 1) else "other_factor",
        )


def factors_apart(
    product: Product, siblings: list[Product], earlier: list[Product]
) -> Iterator[InputWarning]:
    if not takes_factors(product):
        return
    for name, (season, times) in _SEASONS.items():
        for others, whose in (
            (siblings, "the auction's other products have"),
            (earlier, "earlier auctions for the same utility and class had"),
        ):
            factor = getattr(product, name)
            known = [one for other in others if takes_factors(other) and (one := getattr(other, name))]
            if not (factor and stands_apart(factor, known, times)):
                continue
            # When only two figures disagree, the likely error is the one that is further from 1.
            if len(known) > 1 or abs(factor - 1) > abs(known[0] - 1):
                usual = span(known, lambda one: plain(Decimal(one)))
                message = f"{product} has a {season} factor of {plain(factor)}, where {whose} {usual}."
                yield InputWarning(
                    "factors-apart", message, name, about=f"{product} {season} {plain(factor)}"
                )
                return


def _named(codes: list[str], products: list[Product]) -> str:
    return f"any of the {len(codes)} products" if len(codes) == len(products) > 4 else listed(codes)


def missing_factors(products: list[Product]) -> Iterator[InputWarning]:
    if codes := [p.code for p in products if takes_factors(p) and not p.summer_factor]:
        yield InputWarning(
            "factors-missing",
            f"The rules pay by season, but there are no seasonal factors for {_named(codes, products)}. "
            "Invoices will pay the price × 1 in every month.",
            "summer_factor",
        )


def missing_reservations(products: list[Product]) -> Iterator[InputWarning]:
    """They are set last: with the starting prices, or without a clock once there are bidders."""
    if not products or not (auction := products[0].auction).rules.reservation_prices:
        return
    are_due = not auction.has_clock and auction.bidders.exists()
    priced = [p for p in products if (p.starting_price if auction.has_clock else are_due)]
    if codes := [product.code for product in priced if not product.reservation_price]:
        limit = "up to the starting price" if auction.has_clock else "up to any price ceiling"
        yield InputWarning(
            "reservation-missing",
            f"The rules provide for {auction.worded('reservation prices')}, but there is none for "
            f"{_named(codes, products)}. Tranches may be bought at any price {limit}.",
            "reservation_price",
        )
