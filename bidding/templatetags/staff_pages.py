"""A finished round's figures, arranged for the staff's tables."""

from dataclasses import dataclass

from django import template

from bidding.console.staff_view import BidderRow, RoundDetail, StackRow, SupplyLine

register = template.Library()


@dataclass(frozen=True, slots=True)
class Cell:
    bid: int
    held: int


@register.filter
def bid_grid(detail: RoundDetail) -> list[tuple[BidderRow, list[Cell]]]:
    """A row for each bidder, and in it a cell for each product."""
    return [(row, [_cell(row, line.product) for line, _ in detail.stacks]) for row in detail.bidders]


def _cell(row: BidderRow, product: str) -> Cell:
    assert row.result.bid is not None
    return Cell(row.result.bid.tranches[product], sum(row.result.position.lots.get(product, {}).values()))


@register.filter
def changes_by_rule(row: StackRow) -> str:
    moves = {
        "rolled back": row.rolled_back,
        "switched back out": row.switches_undone,
        "displaced": row.displaced,
    }
    return ", ".join(f"{tranches} {what}" for what, tranches in moves.items() if tranches)


@register.filter
def line_for(detail: RoundDetail | None, product: str) -> SupplyLine | None:
    return next((line for line in detail.lines if line.product == product), None) if detail else None
