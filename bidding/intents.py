"""What a second person is shown before approving a start, an override or a cancellation."""

from collections.abc import Iterator
from datetime import datetime

from django.forms.models import model_to_dict

from auctions.models import Auction
from auctions.selectors import named_bidders
from bidding.engine.state import Outcome
from bidding.engine.terms import Decisions
from bidding.models import Round
from bidding.stored import plan_of
from formats.text import count, listed, moment, money
from tenants.notices import overseers_in_words
from tenants.slips.intents import Amendment, Intent, digest


def to_start(auction: Auction, opens_at: datetime | None) -> Intent:
    opening = f"on {moment(opens_at, auction.tenant.zone)}" if opens_at else "as soon as this is approved"
    plan = model_to_dict(plan_of(auction), exclude=["id"])
    return Intent(
        f"Start {auction.name}",
        follows=[f"Round 1 opens {opening}.", "Rules, products, bidders and reservation prices are frozen."],
        told=["Every Registered Bidder."],
        facts=list(_set_up(auction)),
        basis=digest([auction.rule_values, auction.date, plan, list(auction.products.values())]),
    )


def _set_up(auction: Auction) -> Iterator[tuple[str, str]]:
    yield "Rulebook", f"{auction.rulebook_name}, {auction.mechanism}"
    yield "Observer's phrase", auction.phrase
    for product in auction.products.all():
        limit = f", reservation price {money(product.reservation_price)}" if product.reservation_price else ""
        price = money(product.starting_price or 0)
        yield product.code, f"{product.description}: {count(product.target, 'tranche')} from {price}{limit}"
    for bidder in named_bidders(auction):
        yield str(bidder), f"Eligibility {bidder.eligibility}"


def to_override(auction: Auction, round: Round, decisions: Decisions, outcome: Outcome) -> Intent:
    board = round.board
    cuts = [
        Amendment(f"{code}, target", str(board.targets[code]), str(target))
        for code, target in sorted(decisions.new_targets.items())
    ]
    prices = [
        Amendment(f"{code}, price", money(board.prices[code]), money(price))
        for code, price in sorted(decisions.next_prices.items())
    ]
    awarded = count(sum(award.tranches for award in outcome.awards), "tranche")
    then = f"the auction closes with {awarded} awarded" if outcome.closed else "bidding goes on"
    when = " once its calculating phase is over" if round.results_at else ""
    return Intent(
        f"Publish round {round.number} of {auction.name} with an override or a cut",
        [*cuts, *prices],
        [f"The round's results are published{when}, and {then}."],
        ["Every bidder, without the reason."],
    )


def to_cancel(auction: Auction) -> Intent:
    overseers = overseers_in_words(auction.tenant) if auction.is_real else []
    told = [f"{listed(['Every Registered Bidder', *overseers])}, with the reason."]
    return Intent(
        f"Cancel {auction.name}",
        follows=[
            "Nothing is awarded, and this cannot be undone.",
            *(["Bidding goes on until this is approved, unless the auction is paused."] * auction.is_live),
        ],
        told=told + ["Every supplier and the information site."] * bool(auction.announced_at),
        basis=auction.status,
    )
