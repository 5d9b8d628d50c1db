"""The `sealed-bid` mechanism: a clock, then one sealed round if it overshoots."""

from collections import defaultdict
from dataclasses import replace
from decimal import Decimal

from bidding.engine.bids import check_quantity, previous_price
from bidding.engine.draw import Draw, Tranche
from bidding.engine.mechanisms import clock
from bidding.engine.mechanisms.parts import MechanismRules, RoundRules
from bidding.engine.mechanisms.single import clock_round, stack_wins
from bidding.engine.money import CENT, round_up
from bidding.engine.narrative import text_table
from bidding.engine.refusal import Refusal
from bidding.engine.state import Award, BidderState, Board, Outcome, Phase, RoundEnd, State
from bidding.engine.terms import Bid, SealedOffer


def end_clock_round(state: State, bids: dict[str, Bid], *, new_targets: dict[str, int]) -> RoundEnd:
    last = clock_round(state, bids, new_targets)
    if last.shortfall < 0:
        return last.go_on()
    winners = stack_wins(last.positions, last.product, last.price)
    if last.shortfall == 0 or state.board.round == 1:
        return last.close(winners)
    if len(last.dropped) == 1:
        (bidder,) = last.dropped
        extra = Award(last.product, bidder, previous_price(state.board), last.shortfall)
        return last.close([*winners, extra])
    positions = {b: replace(p, must_offer=last.dropped.get(b, 0)) for b, p in last.positions.items()}
    return RoundEnd(Phase.SEALED, last.targets, positions)


def _check_offers(board: Board, position: BidderState, bid: Bid) -> Bid:
    if not position.must_offer:
        raise Refusal(
            "not-in-sealed-round",
            f"Only bidders that dropped tranches in round {board.round - 1} bid in the sealed round.",
        )
    offers = bid.offers or ()
    for offer in offers:
        check_quantity(offer.tranches, None)
    offered = sum(offer.tranches for offer in offers)
    if offered != position.must_offer:
        raise Refusal(
            "wrong-offer-count",
            f"You must price exactly the {position.must_offer} you dropped. These offers total {offered}.",
        )
    rounded = [SealedOffer(offer.tranches, round_up(offer.price)) for offer in offers]
    for offer in rounded:
        if not CENT <= offer.price <= previous_price(board):
            raise Refusal(
                "bad-offer-price",
                f"An offer must be from $0.01 to ${previous_price(board)}. You entered ${offer.price}.",
            )
    return Bid(offers=tuple(sorted((o for o in rounded if o.tranches), key=lambda o: o.price)))


def _default_offers(board: Board, position: BidderState) -> Bid:
    return Bid(offers=(SealedOffer(position.must_offer, previous_price(board)),))


def end_sealed_round(
    state: State, bids: dict[str, Bid], *, draw: Draw, new_targets: dict[str, int]
) -> RoundEnd:
    """The cheapest offers fill the shortfall, each at its own price."""
    ((product, clock_price),) = state.board.prices.items()
    if new_targets:
        raise Refusal(
            "bad-target", "A tranche target cannot be reduced in the sealed round.", product=product
        )
    winners = stack_wins(state.positions, product, clock_price)
    shortfall = state.board.targets[product] - state.supply()[product]
    for price, tranches in sorted(_offered_by_price(product, bids).items()):
        if shortfall <= 0:
            break
        winners += [Award(product, b, price, n) for b, n in draw.choose("tie", tranches, shortfall).items()]
        shortfall -= len(tranches)
    positions = {bidder: replace(position, must_offer=0) for bidder, position in state.positions.items()}
    return RoundEnd(Phase.CLOSED, state.board.targets, positions, tuple(winners))


def _offered_by_price(product: str, bids: dict[str, Bid]) -> dict[Decimal, list[Tranche]]:
    by_price = defaultdict(list)
    for bidder, bid in bids.items():
        prices = sorted(offer.price for offer in bid.offers or () for _ in range(offer.tranches))
        for n, price in enumerate(prices, start=1):
            by_price[price].append(Tranche(product, bidder, n))
    return by_price


def _narrate(outcome: Outcome) -> str:
    rows = [
        (bidder, offer.tranches, offer.price, "default" if bidder in outcome.defaulted else "")
        for bidder, bid in sorted(outcome.bids.items())
        for offer in bid.offers or ()
    ]
    table = text_table(("Bidder", "Tranches", "Offer", ""), rows, numeric={1, 2})
    return f"Round {outcome.before.board.round} (sealed)\n{table}"


RULES = MechanismRules(
    start=clock.start,
    rounds={
        Phase.CLOCK: clock.round_rules(
            lambda ending: end_clock_round(ending.state, ending.bids, new_targets=ending.new_targets)
        ),
        Phase.SEALED: RoundRules(
            check_bid=_check_offers,
            default_bid=_default_offers,
            end=lambda ending: end_sealed_round(
                ending.state, ending.bids, draw=ending.draw, new_targets=ending.new_targets
            ),
            narrate=_narrate,
        ),
    },
    record=clock.RECORD,
)
