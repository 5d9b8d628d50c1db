"""What every clock shares: its start, a bid of tranches, and its part of the record."""

from collections.abc import Callable
from typing import Any

from bidding.engine.bids import check_quantity, least_allowed
from bidding.engine.mechanisms.parts import Ending, RecordPart, RoundRules
from bidding.engine.narrative import text_table
from bidding.engine.record_shape import FORMAT, RecordShape
from bidding.engine.refusal import Refusal
from bidding.engine.state import BidderState, Board, Outcome, Phase, RoundEnd, State
from bidding.engine.terms import Bid, ClosingRule, Decrement, Product, Setup


def start(setup: Setup) -> State:
    board = Board(
        mechanism=setup.mechanism,
        round=1,
        phase=Phase.CLOCK,
        targets={product.id: product.target for product in setup.products},
        prices={p.id: p.starting_price for p in setup.products if p.starting_price is not None},
    )
    assert board.prices.keys() == board.targets.keys(), "a clock starts only with all its prices"
    return State(board, {bidder: BidderState(tranches) for bidder, tranches in setup.eligibility.items()})


def check_bid(board: Board, position: BidderState, bid: Bid) -> Bid:
    """A bid of tranches alone."""
    if bid.offers is not None:
        raise Refusal(
            "malformed", f"Round {board.round} is a clock round, so the bid must list tranches, not offers."
        )
    _check_tranches(board, position, bid)
    if bid.exit_price is not None:
        raise Refusal(
            "bad-exit-price",
            "This bid cannot have an exit price. An exit price applies only to withdrawn tranches.",
        )
    return Bid({product: bid.tranches.get(product, 0) for product in board.targets})


def default_bid(board: Board, position: BidderState) -> Bid:
    return Bid({product: least_allowed(board, position, product) for product in board.targets})


def round_rules(
    end: Callable[[Ending], RoundEnd],
    *,
    check_bid: Callable[[Board, BidderState, Bid], Bid] = check_bid,
    default_bid: Callable[[Board, BidderState], Bid] = default_bid,
) -> RoundRules:
    return RoundRules(
        check_bid=check_bid,
        default_bid=default_bid,
        end=end,
        narrate=_narrate,
    )


def _check_tranches(board: Board, position: BidderState, bid: Bid) -> None:
    for product in bid.tranches:
        if product not in board.targets:
            raise Refusal("unknown-product", f"This auction has no product {product!r}.", product=product)
    for product, quantity in bid.tranches.items():
        check_quantity(quantity, product)
    if bid.total > position.eligibility:
        raise Refusal(
            "over-eligibility",
            f"The bid totals {bid.total} tranches, above your eligibility of {position.eligibility}.",
        )
    for product, quantity in bid.tranches.items():
        if quantity > board.targets[product]:
            raise Refusal(
                "over-target",
                f"A bid of {quantity} on {product} is above its tranche target of {board.targets[product]}.",
                product=product,
            )
    for product in position.lots:
        least = least_allowed(board, position, product)
        if bid.tranches.get(product, 0) < least:
            raise Refusal(
                "price-did-not-fall",
                f"The announced price of {product} did not fall, so you must bid at least the {least} "
                "you hold.",
                product=product,
            )


def _narrate(outcome: Outcome) -> str:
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
    heads = ("Product", "Announced price", "Tranche target", "Bid", "Supply", "Next price", "Held by")
    lines = [f"Round {board.round}", text_table(heads, rows, numeric={1, 2, 3, 4, 5})]
    if outcome.defaulted:
        lines.append(f"  Default bid: {', '.join(sorted(outcome.defaulted))}")
    if free := [f"{bidder} {p.free}" for bidder, p in sorted(after.positions.items()) if p.free]:
        lines.append(f"  Free eligibility: {', '.join(free)}")
    return "\n".join(lines)


def _read_setup(shape: RecordShape) -> Setup:
    return Setup(
        mechanism=shape.mechanism,
        seed=bytes.fromhex(shape.seed),
        products=tuple(Product(**dict(product)) for product in shape.products),
        eligibility={bidder.id: bidder.eligibility for bidder in shape.bidders},
        decrements=tuple(Decrement(**dict(row)) for row in shape.decrements),
        closing=ClosingRule(**dict(shape.closing)) if shape.closing else None,
    )


def _write_setup(setup: Setup) -> dict[str, Any]:
    document: dict[str, Any] = {
        "products": [
            {"id": p.id, "target": p.target, "starting_price": str(p.starting_price)}
            | ({"reservation_price": str(p.reservation_price)} if p.reservation_price else {})
            for p in setup.products
        ],
        "bidders": [{"id": id, "eligibility": tranches} for id, tranches in setup.eligibility.items()],
        "decrements": [
            {
                "from_round": row.from_round,
                "from_excess": f"{row.from_excess:f}",
                "percent": f"{row.percent:f}",
            }
            for row in setup.decrements
        ],
    }
    if closing := setup.closing:
        document["closing"] = {
            "quiet_rounds": closing.quiet_rounds,
            "free_percent": f"{closing.free_percent:f}",
        }
    return document


RECORD = RecordPart(
    format=FORMAT,
    shape=RecordShape,
    read_setup=_read_setup,
    setup_keys=("products", "bidders", "decrements", "closing"),
    write_setup=_write_setup,
)
