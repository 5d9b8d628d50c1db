"""Price and supply by round."""

from collections.abc import Iterable

from bidding.models import Round
from bidding.staff_view import RoundTotals
from formats.charts import Line, line_chart


def price_chart(rounds: Iterable[Round], products: Iterable[str] | None = None) -> str:
    boards = [round.board for round in rounds if not round.is_sealed]
    codes = products or (sorted(boards[0].prices) if boards else [])
    lines = (
        Line(code, tuple((board.round, float(board.prices[code])) for board in boards)) for code in codes
    )
    return line_chart(tuple(lines), "Round", "Price, $/MWh")


def supply_chart(rounds: list[RoundTotals]) -> str:
    clock = [totals for totals in rounds if not totals.round.is_sealed]
    lines = (
        Line("Tranches bid", tuple((totals.round.number, totals.bid) for totals in clock)),
        Line("Target", tuple((totals.round.number, totals.target) for totals in clock), reference=True),
    )
    return line_chart(lines, "Round", "Tranches, all products", from_zero=True)
