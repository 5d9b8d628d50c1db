"""The opening of the bid window, and a legal bid, with the checks in the rules' order."""

from decimal import Decimal

from bidding.engine.money import CENT, MAX_PRICE, round_up
from bidding.engine.refusal import Refusal
from bidding.engine.state import BidderState, Board, Phase, State
from bidding.engine.terms import Bid, SealedOffer, Setup


def start(setup: Setup) -> State:
    board = Board(
        mechanism=setup.mechanism,
        round=1,
        phase=Phase.SEALED,
        targets={product.id: product.target for product in setup.products},
        prices={},
        ceilings={p.id: p.starting_price for p in setup.products if p.starting_price is not None},
    )
    positions = {
        bidder: BidderState(tranches, limits=setup.limits.get(bidder, ()))
        for bidder, tranches in setup.eligibility.items()
    }
    return State(board, positions)


def check_bid(board: Board, position: BidderState, bid: Bid) -> Bid:
    """The bid as it counts has one offer for each product and price, in that order."""
    if bid.offers is None:
        raise Refusal("malformed", "A bid must list offers, each with a product, tranches and a price.")
    for offer in bid.offers:
        _check_product(board, offer)
    for offer in bid.offers:
        _check_quantity(offer)
    merged: dict[tuple[str, Decimal], SealedOffer] = {}
    for offer in bid.offers:
        key = str(offer.product), _legal_price(board, offer)
        tranches = offer.tranches + (merged[key].tranches if key in merged else 0)
        # A bid that was stored is already as it counts, and a large RFP need not hold it twice.
        is_unchanged = tranches == offer.tranches and offer.price.same_quantum(CENT)
        merged[key] = offer if is_unchanged else SealedOffer(tranches, key[1], offer.product)
    legal = Bid(offers=tuple(merged[key] for key in sorted(merged)))
    _check_totals(board, position, legal.by_product)
    return legal


def _check_product(board: Board, offer: SealedOffer) -> None:
    if offer.product is None:
        raise Refusal("unknown-product", "Each offer must name its product.")
    if offer.product not in board.targets:
        message = f"This auction has no product {offer.product[:80]!r}."
        raise Refusal("unknown-product", message, product=offer.product)


def _check_quantity(offer: SealedOffer) -> None:
    if type(offer.tranches) is not int or offer.tranches < 1:
        message = "An offer must be for a whole number of tranches, 1 or more."
        raise Refusal("bad-quantity", message, product=offer.product)


def _legal_price(board: Board, offer: SealedOffer) -> Decimal:
    price, ceiling = round_up(offer.price), board.ceilings.get(str(offer.product))
    if not CENT <= price <= (ceiling or MAX_PRICE):
        most = f"its price ceiling of ${ceiling}" if ceiling else f"${MAX_PRICE:,}"
        raise Refusal(
            "bad-offer-price",
            f"An offer on {offer.product} must be from $0.01 to {most}. You entered ${price}.",
            product=offer.product,
        )
    return price


def _check_totals(board: Board, position: BidderState, offered: dict[str, int]) -> None:
    if (total := sum(offered.values())) > position.eligibility:
        raise Refusal(
            "over-eligibility",
            f"The bid totals {total} tranches, above your eligibility of {position.eligibility}.",
        )
    for product, tranches in offered.items():
        if tranches > (target := board.targets[product]):
            raise Refusal(
                "over-target",
                f"You offer {tranches} tranches of {product}, above its tranche target of {target}.",
                product=product,
            )
    for limit in position.limits:
        if (total := sum(offered.get(product, 0) for product in limit.products)) > limit.most:
            raise Refusal(
                "over-limit",
                f"Your offers on {', '.join(limit.products)} total {total}, above your limit of "
                f"{limit.most}.",
            )
