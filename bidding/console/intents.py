"""What a second person is shown before approving an override or a cancellation."""

from auctions.models import Auction
from bidding.engine.state import Outcome
from bidding.engine.terms import Decisions
from bidding.models import Round
from formats.values.text import count, listed, money
from tenants.notices.sending import overseers_in_words
from tenants.safeguards.intents import Amendment, Intent


def to_override(auction: Auction, round: Round, decisions: Decisions, outcome: Outcome) -> Intent:
    board = round.board
    cuts = [
        Amendment(f"{code}, tranche target", str(board.targets[code]), str(target))
        for code, target in sorted(decisions.new_targets.items())
    ]
    prices = [
        Amendment(f"{code}, announced price", money(board.prices[code]), money(price))
        for code, price in sorted(decisions.next_prices.items())
    ]
    awarded = count(sum(award.tranches for award in outcome.awards), "tranche")
    then = f"the auction closes with {awarded} awarded" if outcome.closed else "bidding continues"
    when = " once its calculating phase is over" if round.results_at else ""
    return Intent(
        f"Publish round {round.number} of {auction.name} with a price override or a tranche target reduction",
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
            "No tranches are awarded, and this cannot be undone.",
            *(["Bidding continues until this is approved, unless the auction is paused."] * auction.is_live),
        ],
        told=told + ["Every supplier and the Information Website."] * bool(auction.announced_at),
        basis=auction.status,
    )
