"""Prices are exact decimals in $/MWh, to the cent."""

from decimal import ROUND_CEILING, ROUND_HALF_UP, Decimal

CENT = Decimal("0.01")
MAX_PRICE = Decimal("99999.99")


def round_half_up(price: Decimal) -> Decimal:
    return _to_cent(price, ROUND_HALF_UP)


def round_up(price: Decimal) -> Decimal:
    return _to_cent(price, ROUND_CEILING)


def _to_cent(price: Decimal, rounding: str) -> Decimal:
    # An absurd price would overflow `quantize`; left as it is, it fails the caller's range check.
    return price.quantize(CENT, rounding) if price.copy_abs() <= MAX_PRICE else price
