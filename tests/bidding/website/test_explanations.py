"""Every sentence that explains a bid or a round is read back, and held to what the engine then did."""

import re
from collections import Counter
from decimal import Decimal
from random import Random
from types import SimpleNamespace

import pytest
from hypothesis import Phase as Generating
from hypothesis import given, settings

from bidding.engine.auction import end_round
from bidding.engine.mechanisms.rollback import stack_bids
from bidding.engine.state import BidderState, Board, Moves, Phase
from bidding.engine.terms import Bid, Decisions, Mechanism, SealedOffer
from bidding.website.explanations import explain_result, review_bid, why_won
from bidding.website.screen.bid_warnings import unlikely_steps
from bidding.website.screen.inaction import default_in_words
from bidding.website.screen.rows import lots_of_bid
from tests.engine.test_invariants import auctions

N, PRICE, PRODUCT = r"(\d+)(?: tranches?)?", r"\$([\d.]+)", r"(P\d)"


class Seen:
    """One bidder's round."""

    def __init__(self, outcome, bidder):
        self.board, self.bid = outcome.before.board, outcome.bids[bidder]
        self.before, self.after = outcome.before.positions[bidder], outcome.after.positions[bidder]
        self.moves = outcome.moves.get(bidder, Moves())
        self.awards = [award for award in outcome.awards if award.bidder == bidder]
        self.won = sum(award.tranches for award in self.awards)
        self.next = outcome.after.board
        self.supply = outcome.after.supply()
        self.is_default = bidder in outcome.defaulted
        # A lowered target caps eligibility, whatever was bid.
        self.ceiling = sum(self.next.targets.values())
        self.returned = sum(self.moves.rolled_back.values()) - sum(self.moves.switches_undone.values())
        changes = {p: n - self.before.held(p) for p, n in self.bid.tranches.items()}
        self.dropped = {p: -n for p, n in changes.items() if n < 0}
        self.added = {p: n for p, n in changes.items() if n > 0}
        self.fell_short = sum(sum(b.tranches.values()) for b in outcome.bids.values()) < self.ceiling

    def loses(self, given_up, returnable=0):
        kept = self.before.eligibility - given_up + self.returned
        return self.returned <= returnable and self.after.eligibility == min(kept, self.ceiling)

    @property
    def is_out(self):
        return not self.after.can_win and not self.won

    def rolled_back_within(self, text):
        named = {
            p: (int(n), Decimal(price))
            for n, p, price in re.findall(f"up to {N} on {PRODUCT} at {PRICE}", text)
        }
        return (
            all(
                n <= named[p][0]
                and max(self.after.lots.get(p, [0])) <= named[p][1] == self.board.previous_prices[p]
                for p, n in self.moves.rolled_back.items()
            )
            and {p: n for p, (n, _) in named.items()} == self.dropped
        )


def products_in(text):
    return set(re.findall(PRODUCT, text))


CLAIMS = {
    "You give up no eligibility.": lambda s: s.loses(0),
    f"You give up {N} of eligibility permanently.": lambda s, n: s.loses(n),
    f"You give up {N} of eligibility, unless rolled back.": lambda s, n: s.loses(n, sum(s.dropped.values())),
    f"You give up {N} of eligibility; a rollback could return {N}.": lambda s, n, most: s.loses(n, most),
    "This bid is zero and gives up all your eligibility.": lambda s: s.bid.total == 0,
    "You will be out of the auction.": lambda s: s.is_out,
    "You are then out of the auction, unless tranches are rolled back to you.": lambda s: (
        s.is_out != bool(s.moves.rolled_back)
    ),
    "You then win nothing, unless this round falls short of the tranche target.": lambda s: (
        s.is_out or s.fell_short
    ),
    f"This is a large reduction: {N} of your {N} of eligibility.": lambda s, n, of: (
        of == s.before.eligibility == n + s.bid.total
    ),
    f"You bid {N} on {N} products?.": lambda s, n, on: (n, on) == (s.bid.total, len(s.added)),
    "You bid the same tranches that you hold.": lambda s: not s.dropped and not s.added,
    "You change (P.*).": lambda s, text: (
        {p: int(to) - int(was) for p, was, to in re.findall(r"(P\d) (\d+) → (\d+)", text)}
        == s.added | {p: -n for p, n in s.dropped.items()}
    ),
    f"You switch {N} from (.*) to (.*).": lambda s, n, away, to: (
        sum(s.moves.switches_undone.values()) <= n <= min(sum(s.dropped.values()), sum(s.added.values()))
        and (products_in(away), products_in(to)) == (set(s.dropped), set(s.added))
    ),
    f"You use {N} of your free eligibility.": lambda s, n: (
        n == s.bid.total - s.before.total_held <= s.before.free
    ),
    f"Free eligibility that you do not bid lapses: {N}.": lambda s, n: (
        s.after.eligibility <= s.before.eligibility - n
    ),
    "If a product falls short of its tranche target, tranches that you drop may be rolled back and "
    "could win: (.*).": (Seen.rolled_back_within),
    "A switched tranche that is rolled back is removed from its new product.": lambda s: all(
        s.after.held(p) <= s.bid.tranches[p] - n for p, n in s.moves.switches_undone.items()
    ),
    f"You withdraw {N} with an exit price of {PRICE}.": lambda s, n, price: (
        n == sum(s.dropped.values()) and (s.won <= s.bid.total or s.awards[0].price >= price)
    ),
    "If this round falls short of the tranche target, you may still win what you withdrew, at that "
    "price or higher.": lambda s: s.won <= s.bid.total or s.fell_short,
    f"If this round falls short of the tranche target, you may still win the {N} that you drop, at "
    f"{PRICE} or at a "
    "lower price that you name in a sealed final round.": lambda s, n, price: (
        s.after.must_offer in (0, n) and s.won <= s.bid.total + n and all(a.price <= price for a in s.awards)
    ),
    "The lowest offers fill the shortfall, and each winning offer is paid its own price.": lambda s: all(
        a.price in {*s.board.prices.values(), *(offer.price for offer in s.bid.offers)} for a in s.awards
    ),
    "A random draw breaks ties.": lambda s: s.board.phase is Phase.SEALED,
    f"Your last clock bid of {N} stands at {PRICE}, whatever you offer.": lambda s, n, price: (
        sum(a.tranches for a in s.awards if a.price == price) >= n == s.before.total_held
    ),
    # The default bid.
    f"the default bid offers your {N} at {PRICE}.": lambda s, n, price: (
        s.bid.offers == (SealedOffer(n, price),)
    ),
    "the default bid is zero and puts you out of the auction.": lambda s: s.is_out,
    f"the default bid keeps the {N} that you hold.": lambda s, n: s.bid.total == n and not s.dropped,
    "the default bid drops all your tranches.": lambda s: s.bid.total == 0,
    "They may still win if supply falls short.": lambda s: s.is_out or s.fell_short,
    f"the default bid drops all {N} that you hold, unless rolled back.": lambda s, n: (
        sum(s.dropped.values()) == n and s.after.total_held <= s.returned
    ),
    f"the default bid drops {N} of the {N} that you hold, unless rolled back.": lambda s, n, held: (
        (s.bid.total, s.before.total_held) == (held - n, held)
    ),
    f"Free eligibility of {N} lapses.": lambda s, n: s.after.eligibility <= s.before.eligibility - n,
    # The round's result.
    "You did not confirm a bid, so the default bid was entered for you.": lambda s: s.is_default,
    f"{PRODUCT} would have fallen short of its tranche target, so {N} that you dropped "
    f"(?:was|were) rolled back at {PRICE}.": (
        lambda s, p, n, price: (
            s.after.lots.get(p, {}).get(price, 0) + s.moves.displaced.get(p, 0) == n <= s.dropped[p]
        )
    ),
    "That rollback undid your switch of (.*).": lambda s, text: all(
        s.after.held(p) + s.moves.displaced.get(p, 0) == s.bid.tranches[p] - int(n)
        for n, p in re.findall(f"{N} to {PRODUCT}", text)
    ),
    f"{PRODUCT} had more supply than its tranche target, which displaced {N} that you held "
    "at the higher price.": lambda s, p, n: s.supply[p] + n > s.next.targets[p],
    f"You have {N} of free eligibility.": lambda s, n: n == s.after.eligibility - s.after.total_held,
    "Free eligibility lapses unless you bid it, on any product, in the next round.": lambda s: s.after.free,
    "Supply fell short of the tranche target.": lambda s: s.fell_short,
    f"In the sealed final round, enter an offer for the {N} that you dropped.": lambda s, n: (
        s.next.phase is Phase.SEALED and n == sum(s.dropped.values())
    ),
    "You have no eligibility left, so you are out of the auction.": lambda s: s.is_out,
    # An award.
    "The announced price of the final round.": lambda s: s.award.price == s.board.prices[s.award.product],
    f"The final announced price was {PRICE}, "
    "but rolled-back tranches set the clearing price.": lambda s, clock: (
        clock == s.board.prices[s.award.product] < s.award.price == s.board.previous_prices[s.award.product]
    ),
    f"Supply fell short at {PRICE}, "
    "so the highest exit price needed is the clearing price.": lambda s, clock: (
        s.fell_short and clock < s.award.price
    ),
    f"This includes {N} that you withdrew.": lambda s, n: s.won - s.bid.total == n <= sum(s.dropped.values()),
    "Your last clock bid, at that round's announced price.": lambda s: (
        s.after.lots == {"P0": {s.award.price: s.award.tranches}}
    ),
    f"Supply fell short at {PRICE}, "
    "so tranches that you dropped win at the previous announced price.": lambda s, clock: (
        s.fell_short
        and s.award.tranches <= s.dropped["P0"]
        and s.award.price == s.board.previous_prices["P0"]
    ),
    "A sealed offer, paid its own price.": lambda s: s.award.price in {offer.price for offer in s.bid.offers},
}


def hold_to_the_engine(seen, texts, tally):
    for sentence in (s for text in texts if text for s in re.split(r"(?<=\.) ", text)):
        found = [(pattern, match) for pattern in CLAIMS if (match := re.fullmatch(pattern, sentence))]
        assert len(found) == 1, f"no single check for: {sentence}"
        pattern, match = found[0]
        figures = [Decimal(g) if re.fullmatch(r"[\d.]+", g) else g for g in match.groups()]
        assert CLAIMS[pattern](seen, *figures), sentence
        tally[pattern] += 1


def check_round(outcome, bidder, tally):
    seen = Seen(outcome, bidder)
    review = review_bid(seen.board, seen.before, seen.bid)
    result = SimpleNamespace(position=seen.after, moves=seen.moves, defaulted=seen.is_default, bid=seen.bid)
    texts = [*review.remarks, review.warning, review.changes]
    texts += explain_result(seen.board, result, closed=outcome.closed)
    texts += [default_in_words(seen.board, seen.before)] if seen.is_default else []
    hold_to_the_engine(seen, texts, tally)
    for award in seen.awards:
        seen.award, (product, _, price, tranches) = award, award
        hold_to_the_engine(seen, [why_won(seen.board, seen.after, product, price, tranches)], tally)


def test_every_explanation_is_true():
    tally = Counter()

    @settings(max_examples=150, phases=[Generating.generate])
    @given(auctions())
    def check(auction):
        record, outcomes = auction
        luck = Random(record.setup.seed)
        for played, outcome in zip(record.rounds, outcomes, strict=True):
            # The same round with one bidder silent, as the default bid would otherwise be rare.
            silent = luck.choice(list(outcome.bids)) if outcome.bids else None
            others = {bidder: bid for bidder, bid in played.bids.items() if bidder != silent}
            if silent:
                check_round(end_round(record.setup, outcome.before, others, Decisions()), silent, tally)
            for bidder in outcome.bids:
                check_round(outcome, bidder, tally)

    check()
    assert [pattern for pattern in CLAIMS if not tally[pattern]] == []


@settings(max_examples=60)
@given(auctions())
def test_a_bid_is_shown_at_the_prices_at_which_the_engine_stacks_it(auction):
    for outcome in auction[1]:
        state = outcome.before
        if state.board.mechanism is not Mechanism.ROLLBACK:
            return
        for product, stack in stack_bids(state, outcome.bids).items():
            for bidder, bid in outcome.bids.items():
                stacked = Counter({stack.price: stack.at_price[bidder]})
                stacked += Counter({stack.higher_price: stack.at_higher_price[bidder]})
                shown = lots_of_bid(state.board, state.positions[bidder], product, bid.tranches[product])
                assert shown == stacked


def board_of(mechanism, phase, before):
    return Board(mechanism, 5, phase, {"P": 9}, {"P": Decimal("56.00")}, {"P": Decimal(before)}, ("P",))


@pytest.mark.parametrize(
    ("price", "warning"),
    [
        ("5.75", "offer of $5.75 is 90% below the announced price of $56.00"),
        ("47.50", "15% below"),
        ("57.50", ""),
        ("54", ""),
    ],
)
def test_an_offer_far_from_the_clock_is_warned_of(price, warning):
    board = board_of(Mechanism.SEALED_BID, Phase.SEALED, "58.00")
    said = review_bid(
        board, BidderState(0, must_offer=2), Bid(offers=(SealedOffer(2, Decimal(price)),))
    ).warning
    assert warning in said if warning else said == ""


@pytest.mark.parametrize(("price", "is_warned_of"), [("75.00", True), ("57.00", False), ("80.00", False)])
def test_an_exit_price_far_from_the_clock_is_warned_of(price, is_warned_of):
    board = board_of(Mechanism.EXIT_PRICE, Phase.CLOCK, "80.00")
    held = BidderState(9, lots={"P": {Decimal("80.00"): 9}})
    assert bool(review_bid(board, held, Bid({"P": 8}, Decimal(price))).warning) == is_warned_of


@pytest.mark.parametrize(
    ("prices", "clock", "warnings"),
    [
        (["60", "55"], 70, []),
        (["60", "5.50"], 70, ["P: $5.50 is 92% below the product's price of $70.00."]),
        (["600", "55"], 70, ["P: $600.00 is 757% above the product's price of $70.00."]),
        (
            ["72"],
            70,
            [
                "Every step is above its product's price, so this standing bid gives up as much "
                "eligibility as the rules allow."
            ],
        ),
        (["60", "55", "5"], None, ["P: $5.00 is 91% below your usual price of $55.00."]),
    ],
)
def test_a_standing_bid_far_from_the_clock_is_warned_of(prices, clock, warnings):
    schedule = {"P": [SealedOffer(9 - n, Decimal(price)) for n, price in enumerate(prices)]}
    assert list(unlikely_steps(schedule, {"P": Decimal(clock)} if clock else {})) == warnings
