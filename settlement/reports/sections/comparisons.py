"""Prices against the sealed benchmark, and against earlier auctions for the same load."""

from collections.abc import Iterator
from fractions import Fraction

from auctions.models import Product
from bidding.rounds.awards import average_price
from formats.values.text import count, moment, rounded
from formats.writing.spreadsheets import Value
from settlement.reports.benchmark import benchmark_of
from settlement.reports.earlier_prices import Earlier
from settlement.reports.facts import Facts
from settlement.reports.sections.summary import as_at_the_close
from settlement.reports.shape import Section, Table
from settlement.reports.titles import COMPARISONS

ABOVE, BELOW = "ABOVE", "BELOW"


def against_benchmark(facts: Facts) -> dict[str, str]:
    """For each product that has both a range and a price."""
    benchmark, found = benchmark_of(facts.auction), {}
    for product in facts.products:
        price = average_price(facts.awards_of(product))
        if benchmark and price and (span := benchmark.range_of(product)):
            found[product.code] = ABOVE if price > span[1] else BELOW if price < span[0] else "Within"
    return found


def comparisons_section(facts: Facts) -> Section:
    return Section(COMPARISONS, [*as_at_the_close(facts), *_benchmark(facts), *_earlier(facts)])


def _benchmark(facts: Facts) -> Iterator[str | Table]:
    benchmark = benchmark_of(facts.auction)
    if benchmark is None:
        yield from ["No benchmark range was sealed before round 1."] * facts.auction.has_clock
        return
    versions = len(facts.logged("benchmark.sealed"))
    replaced = f" It replaced {count(versions - 1, 'earlier version')}, kept in the audit log." * (
        versions > 1
    )
    yield (
        f"{facts.person(benchmark.by)} sealed this benchmark on "
        f"{moment(benchmark.at, facts.auction.tenant.zone)}, before round 1, as entry {benchmark.number} of "
        f"the audit log.{replaced} Its stated basis is: {benchmark.basis}"
    )
    verdicts = against_benchmark(facts)
    rows: list[list[Value]] = [
        [
            product.code,
            *(span or (None, None)),
            average_price(facts.awards_of(product)),
            verdicts.get(product.code, "No award" if span else "No range"),
        ]
        for product in facts.products
        for span in [benchmark.range_of(product)]
    ]
    header = ["Product", "Low, $/MWh", "High, $/MWh", "Price, $/MWh", "Compared with the range"]
    yield Table("Benchmark", header, rows, title="Prices compared with the benchmark")


def _earlier(facts: Facts) -> Iterator[str | Table]:
    earlier = facts.earlier_prices
    if not any(earlier.values()):
        yield "The auction system has no earlier approved price for these utilities and customer classes."
        return

    prices = {product.code: average_price(facts.awards_of(product)) for product in facts.products}

    def row(product: Product, then: Earlier | None) -> list[Value]:
        price = prices[product.code]
        if then is None:
            return [product.code, price, None, None, None, None]
        change = rounded(100 * (Fraction(price) / Fraction(then.price) - 1), 1) if price else None
        delivery = f"{then.product.first_day:%b %Y} – {then.product.last_day:%b %Y}"
        delivery += " (procured elsewhere)" * then.product.auction.is_imported
        return [product.code, price, then.price, change, then.product.auction.held_on, delivery]

    yield (
        "Each product is compared with the latest approved price for the same utility and customer class "
        "with the most similar delivery length. Market prices move between auctions, so a change does not by "
        "itself indicate a problem. The workbook has every earlier price."
    )
    if any(then.product.auction.is_imported for found in earlier.values() for then in found):
        yield "Prices that were procured elsewhere are as imported. The auction system cannot verify them."
    header = [
        "Product",
        "This auction, $/MWh",
        "Earlier auction, $/MWh",
        "Change, %",
        "Earlier auction held",
        "Earlier delivery period",
    ]
    nearest = [row(product, next(iter(earlier[product.code]), None)) for product in facts.products]
    yield Table("Earlier auctions", header, nearest, title="Prices compared with earlier auctions")
    every = [row(product, then) for product in facts.products for then in earlier[product.code]]
    yield Table("All earlier prices", header, every, workbook_only=True)
