"""Why each price is what it is, and why a tranche is unfilled, in plain words."""

from collections.abc import Iterator
from itertools import count

from auctions.models import Product
from bidding.mechanisms.report_parts import Exhibit, Figure, Story, report_of
from bidding.rounds.awards import average_price
from formats.values.text import money
from formats.writing.spreadsheets import Value
from settlement.reports.facts import Facts
from settlement.reports.sections.summary import as_at_the_close
from settlement.reports.shape import Chart, Section, Table
from settlement.reports.titles import PRICES

# Above the numbers of the charts by round.
_FIRST_CHART = 100


def short_of_supply(facts: Facts, product: Product) -> int:
    """The unfilled tranches that nobody offered. Any others fell to the reservation price."""
    return report_of(facts.auction.mechanism).short_of_supply(facts, product)


class Reasons:
    def __init__(self, facts: Facts) -> None:
        self.facts, self._story = facts, Story(facts)

    def of(self, product: Product) -> str:
        why_price = report_of(self.facts.auction.mechanism).why_price
        return " ".join(
            [*why_price(self._story, product), *map(self.facts.auction.worded, self._unfilled(product))]
        )

    def _unfilled(self, product: Product) -> Iterator[str]:
        facts = self.facts
        unfilled, short = (
            facts.rounds[-1].round.totals.unfilled[product.code],
            short_of_supply(facts, product),
        )
        if short:
            target = facts.final_targets[product.code]
            yield (
                f"Unfilled: {short}, because suppliers offered only {target - short} of the {target} sought."
            )
        if unfilled > short and product.reservation_price:
            yield (
                f"Unfilled: {unfilled - short}, because the price was above the reservation price of "
                f"{money(product.reservation_price)}, the most that could be paid."
            )


def prices_section(facts: Facts) -> Section:
    reasons, mechanism = Reasons(facts), report_of(facts.auction.mechanism)
    rows: list[list[Value]] = [
        [product.code, average_price(facts.awards_of(product)), reasons.of(product)]
        for product in facts.products
    ]
    parts: list[str | Table] = [
        mechanism.method,
        *as_at_the_close(facts),
        Table("Reasons", ["Product", "Price, $/MWh", "Explanation"], rows, title="Explanation of each price"),
    ]
    for part in mechanism.exhibits(facts):
        parts.append(part if isinstance(part, str) else _table(part))
    return Section(PRICES, parts)


def mechanism_sections(facts: Facts) -> list[Section]:
    numbers = count(_FIRST_CHART)

    def laid_out(part: str | Exhibit | Figure) -> str | Table | Chart:
        if isinstance(part, Figure):
            return Chart(next(numbers), part.caption, part.draw)
        return part if isinstance(part, str) else _table(part)

    chapters = report_of(facts.auction.mechanism).chapters(facts)
    return [Section(each.title, [*as_at_the_close(facts), *map(laid_out, each.parts)]) for each in chapters]


def _table(exhibit: Exhibit) -> Table:
    hidden = exhibit.workbook_only
    return Table(
        exhibit.name, exhibit.header, exhibit.rows, exhibit.if_empty, not hidden, workbook_only=hidden
    )
