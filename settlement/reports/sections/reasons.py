"""Why each price is what it is, and why a tranche is unfilled, in plain words."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal

from auctions.models import Product
from bidding.console.staff_view import SupplyLine
from bidding.engine.drawings import drawings_of
from bidding.engine.refusal import Refusal
from bidding.engine.terms import Mechanism
from bidding.rounds.awards import average_price
from bidding.rounds.state import record_of
from formats.values.text import count, listed, money
from formats.writing.spreadsheets import Value
from settlement.reports.facts import Facts
from settlement.reports.sections.summary import as_at_the_close
from settlement.reports.shape import Section, Table
from settlement.reports.titles import PRICES

_CLOCK = (
    "In each round, suppliers say how many tranches they will serve at that round's price. While they offer "
    "more than the target, the price falls. "
)
_ENDINGS = {
    Mechanism.ROLLBACK: "If a fall leaves a product short, enough of the tranches that were just dropped are "
    "rolled back: kept, at the earlier and higher price. New bids at the lower price can displace them. At "
    "the close, all of a product's winners are paid the highest price among the tranches that remain.",
    Mechanism.SEALED_BID: "If a fall leaves the product short, the suppliers that just dropped tranches "
    "price them in one sealed round. The cheapest offers fill the gap, each at its own price. The tranches "
    "still bid are paid the last round's price.",
    Mechanism.EXIT_PRICE: "A supplier that withdraws tranches names the lowest price at which it would still "
    "serve them: its exit price. If a fall leaves the product short, the cheapest withdrawals fill the "
    "gap, and all winners are paid the highest exit price that was needed.",
}


@dataclass(frozen=True, slots=True)
class LastOffer:
    """A sealed offer, or a withdrawal in the last round at its exit price."""

    bidder: str
    price: Decimal
    tranches: int
    is_default: bool
    won: int


def last_offers(facts: Facts) -> list[LastOffer]:
    """Cheapest first. Empty unless the target had to be filled from them."""
    last, code = facts.rounds[-1], facts.products[0].code
    named: Counter[tuple[Decimal, bool, str]] = Counter()
    for bidder, result in facts.results[-1].items():
        for offer in (result.bid.offers or ()) if result.bid else ():
            named[offer.price, result.defaulted, bidder] += offer.tranches
        if result.bid and result.bid.exit_price and last.lines[0].excess < 0:
            dropped = facts.results[-2][bidder].position.held(code) - result.bid.total
            named[result.bid.exit_price, result.defaulted, bidder] = dropped
    # What each bidder was awarded beyond the tranches that it was still bidding.
    beyond: Counter[tuple[str, Decimal | None]] = Counter()
    for award in facts.awards:
        beyond[award.bidder.code, award.price if last.round.is_sealed else None] += award.tranches
    for bidder, result in facts.results[-1].items():
        beyond[bidder, last.lines[0].price if last.round.is_sealed else None] -= result.position.held(code)
    return [
        LastOffer(
            bidder, price, n, is_default, max(0, beyond[bidder, price if last.round.is_sealed else None])
        )
        for (price, is_default, bidder), n in sorted(named.items())
    ]


def short_of_supply(facts: Facts, product: Product) -> int:
    """The unfilled tranches that nobody offered. Any others fell to the reservation price."""
    if facts.auction.mechanism != Mechanism.ROLLBACK and len(facts.rounds) > 1:
        return 0
    return -next(line.excess for line in facts.rounds[-1].lines if line.product == product.code)


class Reasons:
    def __init__(self, facts: Facts) -> None:
        self.facts, self.offers = facts, last_offers(facts)
        self.lines: defaultdict[str, dict[int, SupplyLine]] = defaultdict(dict)
        for totals in facts.rounds:
            for line in () if totals.round.is_sealed else totals.lines:
                self.lines[line.product][totals.round.number] = line
        # Each round, purpose and product in which a draw chose between bidders.
        self.draws: set[tuple[int, str, str]] = set()
        # A record that does not replay is reported under Verification.
        with suppress(Refusal):
            for number, drawings in drawings_of(record_of(facts.auction)):
                self.draws |= {
                    (number, each.purpose, each.tranches[0].product)
                    for each in drawings
                    if 0 < each.taken < len(each.tranches) and len({t.bidder for t in each.tranches}) > 1
                }

    def of(self, product: Product) -> str:
        is_rollback = self.facts.auction.mechanism == Mechanism.ROLLBACK
        ending = self._rollback(product) if is_rollback else self._single(product)
        return " ".join([*self._descent(product), *ending, *self._unfilled(product)])

    def _descent(self, product: Product) -> Iterator[str]:
        lines = self.lines[product.code]
        first, last = lines[1], lines[max(lines)]
        if falls := [number for number, line in lines.items() if line.next_price]:
            yield (
                f"The price fell {count(len(falls), 'time')}, from {money(first.price)} to "
                f"{money(last.price)}, which it reached in round {falls[-1] + 1}."
            )
        else:
            yield f"No round ended with more than the target, so the price stayed at {money(first.price)}."
        title = self.facts.auction.rules.manager_title
        for entry in self.facts.logged("round.decided"):
            if price := entry.data.get("next_prices", {}).get(product.code):
                yield f"The {title} set round {entry.data['round'] + 1}'s price, {money(Decimal(price))}."
        for number, line in lines.items():
            if line.target < line.target_was:
                yield (
                    f"The {title} cut the target from {line.target_was} to {line.target} after round "
                    f"{number}."
                )

    def _rollback(self, product: Product) -> Iterator[str]:
        facts, code = self.facts, product.code
        lines = self.lines[code]
        last = lines[max(lines)]
        reached = min(number for number, line in lines.items() if line.price == last.price)
        returned = sum(r.moves.rolled_back.get(code, 0) for r in facts.results[reached - 1].values())
        higher = {
            facts.names[bidder]: (price, tranches)
            for bidder, result in facts.results[-1].items()
            for price, tranches in result.position.lots.get(code, {}).items()
            if price > last.price
        }
        if returned:
            drawn = ", chosen with a draw" if (reached, "rollback", code) in self.draws else ""
            yield (
                f"Supply then fell short, so the rules rolled back {count(returned, 'tranche')} to "
                f"{money(lines[reached - 1].price)}{drawn}."
            )
        if higher:
            left, price = sum(n for _, n in higher.values()), max(price for price, _ in higher.values())
            which = f"{left} of them" if left < returned else "it" if left == 1 else "them"
            yield (
                f"{listed(sorted(higher))} still held {which} at the close, so the final price is "
                f"{money(price)}."
            )
        elif returned:
            yield f"None was left at that price by the close, so the final price is {money(last.price)}."
        elif last.supply == last.target:
            yield f"At the close, the {count(last.target, 'tranche')} bid at that price matched the target."

    def _single(self, product: Product) -> Iterator[str]:
        facts, lines = self.facts, self.lines[product.code]
        last = lines[max(lines)]
        if not last.excess:
            yield f"At that price, the {count(last.target, 'tranche')} bid matched the target."
            return
        if len(lines) == 1:
            return
        yield f"At that price suppliers bid {count(last.bid, 'tranche')}, {-last.excess} short of the target."
        if not self.offers:
            before = facts.results[-2]
            (dropper,) = (
                facts.names[bidder]
                for bidder, result in facts.results[-1].items()
                if result.position.total_held < before[bidder].position.total_held
            )
            price = money(lines[len(lines) - 1].price)
            yield f"Only {dropper} had dropped any, so the gap fell to it at {price}, with no sealed round."
            return
        prices = [offer.price for offer in self.offers for _ in range(offer.tranches)]
        lowest, marginal, lost = prices[0], prices[-last.excess - 1], len(prices) + last.excess
        if facts.rounds[-1].round.is_sealed:
            span = money(marginal) if lowest == marginal else f"{money(lowest)} to {money(marginal)}"
            yield f"In the sealed round, the cheapest offers that cover the gap asked {span}."
        else:
            yield f"The highest exit price needed to cover the gap made the final price {money(marginal)}."
        if lost:
            yield f"Offers for {count(lost, 'more tranche')} lost."
        if (len(facts.rounds), "tie", product.code) in self.draws:
            yield f"Suppliers tied at {money(marginal)}, and a draw chose between their tranches."
        elif lost and prices[-last.excess] == marginal and len(self._tied(marginal)) > 1:
            yield f"Suppliers tied at {money(marginal)}, where a default bid's withdrawal comes last."

    def _tied(self, price: Decimal) -> set[str]:
        return {offer.bidder for offer in self.offers if offer.price == price}

    def _unfilled(self, product: Product) -> Iterator[str]:
        facts = self.facts
        unfilled, short = (
            facts.rounds[-1].round.totals.unfilled[product.code],
            short_of_supply(facts, product),
        )
        if short:
            target = facts.final_targets[product.code]
            yield (
                f"Unfilled: {short}, because suppliers offered only {target - short} of the {target} sought."
            )
        if unfilled > short and product.reservation_price:
            yield (
                f"Unfilled: {unfilled - short}, because the price was above the reservation price of "
                f"{money(product.reservation_price)}, the most that could be paid."
            )


def prices_section(facts: Facts) -> Section:
    reasons = Reasons(facts)
    rows: list[list[Value]] = [
        [product.code, average_price(facts.awards_of(product)), reasons.of(product)]
        for product in facts.products
    ]
    parts: list[str | Table] = [
        _CLOCK + _ENDINGS[Mechanism(facts.auction.mechanism)],
        *as_at_the_close(facts),
        Table("Reasons", ["Product", "Price", "Why"], rows),
    ]
    if reasons.offers:
        parts.append(_offers_table(facts, reasons.offers))
    if moves := list(_moves(facts)):
        header = ["Round", "Product", "Bidder", "Rolled back", "Switches undone", "Displaced"]
        parts += [
            "The workbook lists every rollback and displacement, by round and bidder.",
            Table("Rollbacks", header, moves, workbook_only=True),
        ]
    return Section(PRICES, parts)


def _offers_table(facts: Facts, offers: list[LastOffer]) -> Table:
    rows: list[list[Value]] = [
        [
            facts.names[offer.bidder] + (" (default bid)" if offer.is_default else ""),
            offer.price,
            offer.tranches,
            offer.won,
            offer.tranches - offer.won,
        ]
        for offer in offers
    ]
    name = "Sealed offers" if facts.rounds[-1].round.is_sealed else "Exit prices in the last round"
    return Table(name, ["Bidder", "Asked, $/MWh", "Tranches", "Won", "Lost"], rows, captioned=True)


def _moves(facts: Facts) -> Iterator[list[Value]]:
    for number, results in enumerate(facts.results, start=1):
        for bidder, result in results.items():
            kinds = (result.moves.rolled_back, result.moves.switches_undone, result.moves.displaced)
            for code in sorted({code for kind in kinds for code in kind}):
                yield [number, code, facts.names[bidder], *(kind.get(code, 0) for kind in kinds)]
