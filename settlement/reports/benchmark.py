"""The expected prices, sealed in the log before round 1 so that they cannot be fitted to the result."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal

from auctions.changes import preparing
from auctions.models import Auction, Product
from auctions.products.price_warnings import likely_prices
from formats.values.text import money
from tenants.actors import Actor
from tenants.errors import Refused
from tenants.models import AuditEntry
from tenants.safeguards.warnings import InputWarning, warn

Range = tuple[Decimal, Decimal]


@dataclass(frozen=True, slots=True)
class Benchmark:
    number: int
    at: datetime
    by: str
    basis: str
    ranges: list[dict[str, str]]

    def range_of(self, product: Product) -> Range | None:
        """A range lapses if its product's delivery is changed."""
        for row in self.ranges:
            if _identity(product).items() <= row.items():
                return Decimal(row["low"]), Decimal(row["high"])
        return None


def _identity(product: Product) -> dict[str, str]:
    return {
        "product": str(product.pk),
        "first_day": str(product.first_day),
        "last_day": str(product.last_day),
    }


def benchmark_of(auction: Auction) -> Benchmark | None:
    """For the manager, and for the regulator once the auction is over."""
    entry = AuditEntry.of(auction.tenant).filter(chain=auction.chain, action="benchmark.sealed").last()
    if entry is None:
        return None
    content = entry.content
    return Benchmark(
        entry.number, entry.at, content["actor"], content["data"]["basis"], content["data"]["ranges"]
    )


def seal_benchmark(actor: Actor, auction: Auction, ranges: dict[str, Range], *, basis: str) -> None:
    """By product's code. Until round 1 it can be replaced, and the log keeps each version."""
    with preparing(actor, auction) as change:
        if not change.auction.is_real:
            raise Refused("A rehearsal has no report, and so no benchmark.")
        products = {product.code: product for product in change.auction.products.all()}
        if not ranges:
            raise Refused("Enter a range for at least one product.")
        if not basis.strip():
            raise Refused("Enter the source of the figures.", field="basis")
        for code, (low, high) in ranges.items():
            if code not in products:
                raise Refused(f"This auction has no product {code}.")
            if not 0 < low <= high:
                message = (
                    f"The low end, {money(low)}, must be above zero and at most the high end, {money(high)}."
                )
                raise Refused(message, field=f"low_{code}")
        warn(
            change, [warning for code, span in ranges.items() for warning in _warnings(products[code], *span)]
        )
        rows = [
            {"code": code, "low": f"{low:.2f}", "high": f"{high:.2f}", **_identity(products[code])}
            for code, (low, high) in ranges.items()
        ]
        change.log("benchmark.sealed", ranges=rows, basis=basis)


def _warnings(product: Product, low: Decimal, high: Decimal) -> Iterator[InputWarning]:
    has, field = f"{product} has a benchmark of {money(low)} to {money(high)}", f"low_{product.code}"
    least, most = likely_prices(product)
    start = product.starting_price or product.max_price
    if start and not (start / 4 <= low and high <= start * 2):
        yield InputWarning("benchmark-apart", f"{has}, far from a starting price of {money(start)}.", field)
    elif not start and (low < least or high > most):
        yield InputWarning("benchmark-apart", f"{has}. Prices are seldom outside ${least} to ${most}.", field)
