"""A replayed auction as plain-text tables."""

from collections.abc import Iterable, Sequence

from bidding.engine.state import Award, Outcome, Phase


def narrate(outcomes: Sequence[Outcome]) -> str:
    parts = [_clock_round(o) if o.before.board.phase is Phase.CLOCK else _sealed_round(o) for o in outcomes]
    if outcomes and outcomes[-1].closed:
        last = outcomes[-1]
        parts.append(f"Closed after round {len(outcomes)}\n{awards_table(last.awards, last.unfilled)}")
        parts += [f"{p}: reservation price not met." for p, met in last.reservation_met.items() if not met]
    else:
        parts.append(f"Still open: round {len(outcomes) + 1} is next.")
    return "\n\n".join(parts)


def awards_table(awards: Iterable[Award], unfilled: dict[str, int]) -> str:
    rows: list[Sequence[object]] = [(a.product, a.bidder, a.tranches, a.price) for a in awards]
    rows += [(product, "(unfilled)", tranches, "") for product, tranches in unfilled.items() if tranches]
    return text_table(("Product", "Winner", "Tranches", "$/MWh"), rows, numeric={2, 3})


def _clock_round(outcome: Outcome) -> str:
    board, after = outcome.before.board, outcome.after
    supply = after.supply()
    rows = []
    for product, price in board.prices.items():
        bid = sum(bid.tranches[product] for bid in outcome.bids.values())
        stack = ", ".join(
            f"{bidder} {tranches}" + (f" at {lot_price}" if lot_price != price else "")
            for bidder, position in sorted(after.positions.items())
            for lot_price, tranches in sorted(position.lots.get(product, {}).items())
        )
        next_price = after.board.prices[product] if product in after.board.ticked else ""
        rows.append((product, price, after.board.targets[product], bid, supply[product], next_price, stack))
    heads = ("Product", "Price", "Target", "Bid", "Stack", "Next", "Held by")
    lines = [f"Round {board.round}", text_table(heads, rows, numeric={1, 2, 3, 4, 5})]
    if outcome.defaulted:
        lines.append(f"  Default bid: {', '.join(sorted(outcome.defaulted))}")
    if free := [f"{bidder} {p.free}" for bidder, p in sorted(after.positions.items()) if p.free]:
        lines.append(f"  Free eligibility: {', '.join(free)}")
    return "\n".join(lines)


def _sealed_round(outcome: Outcome) -> str:
    rows = [
        (bidder, offer.tranches, offer.price, "default" if bidder in outcome.defaulted else "")
        for bidder, bid in sorted(outcome.bids.items())
        for offer in bid.offers or ()
    ]
    table = text_table(("Bidder", "Tranches", "Offer", ""), rows, numeric={1, 2})
    return f"Round {outcome.before.board.round} (sealed)\n{table}"


def text_table(heads: Sequence[str], rows: Iterable[Sequence[object]], *, numeric: set[int]) -> str:
    cells = [list(heads), *([str(cell) for cell in row] for row in rows)]
    widths = [max(len(cell) for cell in column) for column in zip(*cells, strict=True)]
    lines = (
        "  ".join(c.rjust(widths[i]) if i in numeric else c.ljust(widths[i]) for i, c in enumerate(row))
        for row in cells
    )
    return "\n".join(f"  {line}".rstrip() for line in lines)
