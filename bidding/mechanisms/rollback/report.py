"""What the report says of a price that rollbacks may have set."""

from collections.abc import Iterator

from auctions.models import Product
from bidding.mechanisms.clock.report import METHOD, descent, short_in_last_round
from bidding.mechanisms.report_parts import ClosedAuction, Exhibit, Report, Story
from formats.values.text import count, listed, money
from formats.writing.spreadsheets import Value


def _why_price(story: Story, product: Product) -> Iterator[str]:
    yield from descent(story, product)
    facts, code = story.facts, product.code
    lines = story.lines[code]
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
        drawn = ", chosen by random draw" if (reached, "rollback", code) in story.draws else ""
        yield (
            f"Supply then fell short, so the rules rolled back {count(returned, 'tranche')} to "
            f"{money(lines[reached - 1].price)}{drawn}."
        )
    if higher:
        left, price = sum(n for _, n in higher.values()), max(price for price, _ in higher.values())
        which = f"{left} of them" if left < returned else "it" if left == 1 else "them"
        yield (
            f"{listed(sorted(higher))} still held {which} at the close, "
            f"so the clearing price is {money(price)}."
        )
    elif returned:
        yield f"None was left at that price by the close, so the clearing price is {money(last.price)}."
    elif last.supply == last.target:
        yield f"At the close, the {count(last.target, 'tranche')} bid at that price matched the target."


def _exhibits(facts: ClosedAuction) -> Iterator[str | Exhibit]:
    if moves := list(_moves(facts)):
        header = ["Round", "Product", "Bidder", "Rolled back", "Switches undone", "Displaced"]
        yield "The workbook lists every rollback and displacement, by round and bidder."
        yield Exhibit("Rollbacks", header, moves, workbook_only=True)


def _moves(facts: ClosedAuction) -> Iterator[list[Value]]:
    for number, results in enumerate(facts.results, start=1):
        for bidder, result in results.items():
            kinds = (result.moves.rolled_back, result.moves.switches_undone, result.moves.displaced)
            for code in sorted({code for kind in kinds for code in kind}):
                yield [number, code, facts.names[bidder], *(kind.get(code, 0) for kind in kinds)]


REPORT = Report(
    method=METHOD + "If a price decrease leaves a product under-subscribed, enough of the tranches that were "
    "just withdrawn are rolled back, which retains them at the previous, higher price. New bids at the lower "
    "price can displace them. At the close, all of a product's winners are paid the highest price among the "
    "tranches that remain.",
    why_price=_why_price,
    short_of_supply=short_in_last_round,
    exhibits=_exhibits,
)
