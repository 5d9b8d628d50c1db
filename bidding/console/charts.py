"""Price and supply by round."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from math import ceil

from bidding.console.staff_view import RoundTotals
from bidding.models import Round
from formats.writing.charts import Line, Panel, line_chart, panel_chart

_LINES_TOGETHER = 6
_PRICE_AXES = "Round", "Announced price, $/MWh"


def price_chart(rounds: Iterable[Round], products: Iterable[str] | None = None) -> str:
    clock = [round for round in rounds if round.board.has_clock]
    codes = products or (sorted(clock[0].board.prices) if clock else [])
    lines = tuple(Line(code, tuple((r.number, float(r.board.prices[code])) for r in clock)) for code in codes)
    if not clock or len(lines) <= _LINES_TOGETHER:
        return line_chart(lines, *_PRICE_AXES)
    utilities = dict(clock[0].auction.products.values_list("code", "utility"))
    return panel_chart(tuple(_panels(lines, utilities)), *_PRICE_AXES)


def _panels(lines: tuple[Line, ...], utilities: dict[str, str]) -> Iterator[Panel]:
    """One for each utility, or several of like size if it has many products."""
    by_utility = defaultdict(list)
    for line in lines:
        by_utility[utilities[line.name]].append(line)
    for utility, own in by_utility.items():
        size = ceil(len(own) / ceil(len(own) / _LINES_TOGETHER))
        yield from (Panel(utility, tuple(own[start : start + size])) for start in range(0, len(own), size))


def supply_chart(rounds: list[RoundTotals]) -> str:
    clock = [totals for totals in rounds if totals.round.board.has_clock]
    lines = (
        Line("Tranches bid", tuple((totals.round.number, totals.bid) for totals in clock)),
        Line("Tranche target", tuple((t.round.number, t.announced_target) for t in clock), reference=True),
    )
    return line_chart(lines, "Round", "Tranches, all products", from_zero=True)
