"""What the manager should know before lowering a target or setting a price."""

from collections.abc import Iterator

from auctions.models import Auction
from bidding.engine.state import Outcome, Phase
from bidding.engine.terms import Decisions
from bidding.models import Round
from bidding.rounds.results import Tally
from bidding.rounds.state import published_rounds
from formats.values.text import count, listed, money, percent, plain
from tenants.safeguards.warnings import InputWarning


def newly_thin(auction: Auction, tally: Tally) -> list[str]:
    """Products that are thin for the first time. One stop for each is enough to cut early.

    A round whose results went out before the manager had reviewed them was no stop.
    """
    thin, ratio = tally.thin(), tally.plan.cut_ratio or 0
    for earlier in published_rounds(auction).filter(awaits_review=False) if thin else ():
        thin = [code for code in thin if earlier.totals.bid[code] >= ratio * earlier.board.targets[code]]
    return thin


def thin_interest(tally: Tally) -> str:
    """Empty if no product's is."""
    bid, targets = tally.tranches_bid(), tally.round.board.targets
    figures = [f"{code} ({bid[code]} bid for {targets[code]})" for code in tally.thin()]
    if not figures or tally.plan.cut_ratio is None:
        return ""
    return (
        f"Interest is thin in {listed(figures)}: under {plain(tally.plan.cut_ratio)} times the tranche "
        "target. If you plan to reduce a tranche target, do so early."
    )


def cut_warnings(
    auction: Auction, tally: Tally, outcome: Outcome, decisions: Decisions
) -> Iterator[InputWarning]:
    if decisions.new_targets:
        yield from _late_cuts(tally, decisions)
        yield from (
            InputWarning("cut-above-load-cap", text) for text in _above_the_load_cap(auction, outcome)
        )


def steep_prices(auction: Auction, round: Round, decisions: Decisions) -> Iterator[InputWarning]:
    """Prices that fall further than any row of the table would take them."""
    most = max(row.percent for row in auction.rules.decrements)
    for product, price in decisions.next_prices.items():
        if 100 * (fall := 1 - price / round.board.prices[product]) > most:
            yield InputWarning(
                "override-steep",
                f"{product} would fall by {percent(fall, 1)}, to {money(price)}. "
                f"The largest decrement in the table is {plain(most)}%. A price cannot go back up.",
                f"price_{product}",
            )


def decision_warnings(
    auction: Auction, tally: Tally, outcome: Outcome, decisions: Decisions
) -> list[InputWarning]:
    return [*cut_warnings(auction, tally, outcome, decisions), *steep_prices(auction, tally.round, decisions)]


def _late_cuts(tally: Tally, decisions: Decisions) -> Iterator[InputWarning]:
    board = tally.round.board
    bid = tally.tranches_bid()
    for code, target in sorted(decisions.new_targets.items()):
        if board.round > 1 and bid[code] >= board.targets[code]:
            yield InputWarning(
                "cut-late",
                f"{code} is fully subscribed in round {board.round}, with {bid[code]} bid for "
                f"{board.targets[code]}. Reducing its tranche target to {target} gives up "
                f"{count(board.targets[code] - target, 'tranche')} that bidders are offering.",
                f"target_{code}",
            )
        elif 3 * target < min(bid[code], board.targets[code]):
            message = (
                f"The tranche target of {code} falls from {board.targets[code]} to {target}, with "
                f"{bid[code]} bid."
            )
            yield InputWarning("cut-deep", message, f"target_{code}")


def _above_the_load_cap(auction: Auction, outcome: Outcome) -> Iterator[str]:
    """The cap binds initial eligibility, which a cut lowers only to the new total."""
    after, rules = outcome.after, auction.rules
    total = sum(after.board.targets.values())
    cap = rules.load_cap(total)
    if after.board.phase is Phase.CLOSED:
        verb, most = "would", dict.fromkeys(after.positions, 0)
        for award in outcome.awards:
            most[award.bidder] += award.tranches
    else:
        verb, most = "could", {code: position.most_winnable for code, position in after.positions.items()}
    by_company = {bidder.company: most[bidder.code] for bidder in auction.bidders.select_related("company")}
    shares = [(company.name, tranches) for company, tranches in by_company.items()]
    for group in auction.groups.filter(shares_caps=True):
        members = [member for member in group.members.all() if by_company.get(member)]
        if len(members) > 1:
            shares.append((f"{listed(map(str, members))} together", sum(by_company[m] for m in members)))
    if above := [f"{name} {verb} win {min(n, total)}" for name, n in sorted(shares) if min(n, total) > cap]:
        yield (
            f"The load cap is {rules.load_cap_percent}%, which is {cap} of the {count(total, 'tranche')} "
            f"left after this reduction. The cap limits only initial eligibility, so {listed(above)}."
        )
