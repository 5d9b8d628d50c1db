"""A bidder's finished rounds as a grid: rounds down, products across."""

from dataclasses import dataclass
from decimal import Decimal

from auctions.models import Product
from bidding.website.bidder_view import BidderView, ReportLine, RoundReport
from bidding.website.screen.rows import lots_in_words


@dataclass(frozen=True, slots=True)
class Cell:
    price: str
    fell: bool
    bid: int
    held: int
    # Tranches held above the round's price.
    higher: str


def grid_of(view: BidderView, products: list[Product]) -> list[tuple[RoundReport, list[Cell]]]:
    """The latest round first. A sealed round has no cells."""
    rows, before = [], dict[str, Decimal]()
    for report in view.reports():
        lines = {line.product: line for line in report.lines}
        cells = [] if report.sealed else [_cell(lines[p.code], before.get(p.code)) for p in products]
        rows.append((report, cells))
        before = {line.product: line.price for line in report.lines}
    return rows[::-1]


def _cell(line: ReportLine, price_before: Decimal | None) -> Cell:
    return Cell(
        price=f"{line.price:,}",
        fell=price_before is not None and line.price < price_before,
        bid=line.bid or 0,
        held=sum(tranches for _, tranches in line.lots),
        higher=lots_in_words({price: tranches for price, tranches in line.lots if price > line.price}),
    )
