"""A legal bid, and the default bid. Both need only the board and the bidder's own position."""

from decimal import Decimal

from bidding.engine.money import CENT, round_half_up, round_up
from bidding.engine.refusal import Refusal
from bidding.engine.state import BidderState, Board, Phase
from bidding.engine.terms import Bid, Mechanism, SealedOffer


def check_bid(board: Board, position: BidderState, bid: Bid) -> Bid:
    """The bid as it will count, with its prices rounded; or a `Refusal` for its first fault."""
    if board.phase is Phase.CLOSED:
        raise Refusal("auction-closed", "The auction has closed.")
    if board.phase is Phase.SEALED:
        return _check_offers(board, position, bid)
    if bid.offers is not None:
        raise Refusal("malformed", f"Round {board.round} is a clock round: it takes tranches, not offers.")
    _check_tranches(board, position, bid)
    return Bid(
        tranches={product: bid.tranches.get(product, 0) for product in board.targets},
        exit_price=_check_exit_price(board, position, bid),
    )


def default_bid(board: Board, position: BidderState) -> Bid:
    if board.phase is Phase.SEALED:
        return Bid(offers=(SealedOffer(position.must_offer, previous_price(board)),))
    withdraws = board.mechanism is Mechanism.EXIT_PRICE and position.total_held > 0
    return Bid(
        tranches={product: least_allowed(board, position, product) for product in board.targets},
        exit_price=previous_price(board) if withdraws else None,
    )


def least_allowed(board: Board, position: BidderState, product: str) -> int:
    return 0 if product in board.ticked else position.held(product)


def previous_price(board: Board) -> Decimal:
    """The price before the latest tick, in an auction of one product."""
    (price,) = board.previous_prices.values()
    return price


def _check_tranches(board: Board, position: BidderState, bid: Bid) -> None:
    for product in bid.tranches:
        if product not in board.targets:
            raise Refusal("unknown-product", f"This auction has no product {product!r}.", product=product)
    for product, quantity in bid.tranches.items():
        _check_quantity(quantity, product)
    if bid.total > position.eligibility:
        raise Refusal(
            "over-eligibility",
            f"The bid totals {bid.total} tranches, above your eligibility of {position.eligibility}.",
        )
    for product, quantity in bid.tranches.items():
        if quantity > board.targets[product]:
            raise Refusal(
                "over-target",
                f"A bid of {quantity} on {product} is above its target of {board.targets[product]}.",
                product=product,
            )
    for product in position.lots:
        least = least_allowed(board, position, product)
        if bid.tranches.get(product, 0) < least:
            raise Refusal(
                "price-did-not-fall",
                f"The price of {product} did not fall, so you must bid at least the {least} you hold.",
                product=product,
            )


def _check_quantity(quantity: object, product: str | None) -> None:
    if type(quantity) is not int or quantity < 0:
        raise Refusal("bad-quantity", "Tranches are whole numbers, zero or more.", product=product)


def _check_exit_price(board: Board, position: BidderState, bid: Bid) -> Decimal | None:
    if board.mechanism is not Mechanism.EXIT_PRICE or bid.total >= position.total_held:
        if bid.exit_price is not None:
            raise Refusal("bad-exit-price", "This bid takes no exit price: only a withdrawal names one.")
        return None
    (price,) = board.prices.values()
    allowed = f"above ${price} and at most ${previous_price(board)}"
    if bid.exit_price is None:
        withdrawn = position.total_held - bid.total
        raise Refusal("bad-exit-price", f"Withdrawing {withdrawn} needs an exit price, {allowed}.")
    exit_price = round_half_up(bid.exit_price)
    if not price < exit_price <= previous_price(board):
        raise Refusal("bad-exit-price", f"The exit price must be {allowed}; ${exit_price} is not.")
    return exit_price


def _check_offers(board: Board, position: BidderState, bid: Bid) -> Bid:
    if not position.must_offer:
        raise Refusal(
            "not-in-sealed-round",
            f"Only bidders that dropped tranches in round {board.round - 1} bid in the sealed round.",
        )
    offers = bid.offers or ()
    for offer in offers:
        _check_quantity(offer.tranches, None)
    offered = sum(offer.tranches for offer in offers)
    if offered != position.must_offer:
        raise Refusal(
            "wrong-offer-count",
            f"You must price exactly the {position.must_offer} you dropped; these offers total {offered}.",
        )
    rounded = [SealedOffer(offer.tranches, round_up(offer.price)) for offer in offers]
    for offer in rounded:
        if not CENT <= offer.price <= previous_price(board):
            raise Refusal(
                "bad-offer-price",
                f"An offer must be from $0.01 to ${previous_price(board)}; ${offer.price} is not.",
            )
    return Bid(offers=tuple(sorted((o for o in rounded if o.tranches), key=lambda o: o.price)))
