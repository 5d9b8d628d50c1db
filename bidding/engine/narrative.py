"""A replayed auction as plain-text tables."""

from collections.abc import Iterable, Sequence

from bidding.engine.mechanisms import round_rules
from bidding.engine.state import Award, Outcome


def narrate(outcomes: Sequence[Outcome]) -> str:
    parts = [round_rules(outcome.before.board).narrate(outcome) for outcome in outcomes]
    if outcomes and outcomes[-1].closed:
        last = outcomes[-1]
        closed = f"Closed after round {len(outcomes)}" if outcomes[0].before.board.has_clock else "Closed"
        parts.append(f"{closed}\n{awards_table(last.awards, last.unfilled)}")
        parts += [f"{p}: reservation price not met." for p, met in last.reservation_met.items() if not met]
    else:
        parts.append(f"Still open: round {len(outcomes) + 1} is next.")
    return "\n\n".join(parts)


def awards_table(awards: Iterable[Award], unfilled: dict[str, int]) -> str:
    rows: list[Sequence[object]] = [(a.product, a.bidder, a.tranches, a.price) for a in awards]
    rows += [(product, "(unfilled)", tranches, "") for product, tranches in unfilled.items() if tranches]
    return text_table(("Product", "Winner", "Tranches", "$/MWh"), rows, numeric={2, 3})


def text_table(heads: Sequence[str], rows: Iterable[Sequence[object]], *, numeric: set[int]) -> str:
    cells = [list(heads), *([str(cell) for cell in row] for row in rows)]
    widths = [max(len(cell) for cell in column) for column in zip(*cells, strict=True)]
    lines = (
        "  ".join(c.rjust(widths[i]) if i in numeric else c.ljust(widths[i]) for i, c in enumerate(row))
        for row in cells
    )
    return "\n".join(f"  {line}".rstrip() for line in lines)
