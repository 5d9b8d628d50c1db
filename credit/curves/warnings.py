"""What is unlikely about a forward curve."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from statistics import median

from credit.valuation.quotes import SIDES, Quote, monthly_prices, months_in_words
from formats.values.text import day, money, percent
from tenants.safeguards.warnings import InputWarning

STALE_BUSINESS_DAYS = 2
_JUMP = Decimal("0.25")
_LOWEST_LIKELY, _HIGHEST_LIKELY = 15, 500


def seems_in_cents(on_peak_prices: Sequence[Decimal]) -> bool:
    return bool(on_peak_prices) and median(on_peak_prices) < _LOWEST_LIKELY


def price_warnings(subject: str, quotes: list[Quote], field: str | None = None) -> Iterator[InputWarning]:
    prices = [each.on_peak for each in quotes if each.on_peak is not None]
    if prices and (seems_in_cents(prices) or median(prices) > _HIGHEST_LIKELY):
        hint = "The prices may be in ¢/kWh" if seems_in_cents(prices) else "Check the unit"
        message = f"{subject}: the median on-peak price is {money(median(prices))} per MWh. {hint}."
        yield InputWarning("curve-unit", message, field)
    pairs = [(each.on_peak, each.off_peak) for each in quotes if each.on_peak and each.off_peak]
    if 2 * (inverted := sum(on_peak < off_peak for on_peak, off_peak in pairs)) > len(pairs):
        message = (
            f"{subject}: the off-peak price is above the on-peak price in {inverted} of {len(pairs)} quotes. "
            "The columns may be swapped."
        )
        yield InputWarning("curve-inverted", message, field)


def jump_warnings(
    subject: str, quotes: list[Quote], earlier_on: date, earlier: list[Quote]
) -> Iterator[InputWarning]:
    before = monthly_prices(earlier)
    moves = [
        (abs(price / old - 1), month, side, old, price)
        for month, prices in monthly_prices(quotes).items()
        for side, price in prices.items()
        if (old := before.get(month, {}).get(side)) and abs(price / old - 1) > _JUMP
    ]
    if moves:
        _, month, side, old, price = max(moves)
        message = (
            f"{subject}: prices for {months_in_words(move[1] for move in moves)} moved by more than "
            f"{percent(_JUMP, 0)} since the curve of {day(earlier_on)}. The largest move is {month:%B %Y} "
            f"{SIDES[side]}, from {money(old)} to {money(price)}."
        )
        yield InputWarning("curve-jump", message)
