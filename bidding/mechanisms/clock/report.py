"""What the report says of any clock."""

from collections.abc import Iterator
from decimal import Decimal

from auctions.models import Product
from bidding.mechanisms.report_parts import ClosedAuction, Story
from formats.values.text import count, money

METHOD = (
    "In each round, bidders state how many tranches they will serve at the announced price. The price falls "
    "as long as they bid more than the tranche target. "
)


def descent(story: Story, product: Product) -> Iterator[str]:
    lines = story.lines[product.code]
    first, last = lines[1], lines[max(lines)]
    if falls := [number for number, line in lines.items() if line.next_price]:
        yield (
            f"The price fell {count(len(falls), 'time')}, from {money(first.price)} to "
            f"{money(last.price)}, which it reached in round {falls[-1] + 1}."
        )
    else:
        yield f"Supply never exceeded the tranche target, so the price stayed at {money(first.price)}."
    title = story.facts.auction.rules.manager_title
    for entry in story.facts.logged("round.decided"):
        if price := entry.data.get("next_prices", {}).get(product.code):
            yield f"The {title} set round {entry.data['round'] + 1}'s price, {money(Decimal(price))}."
    for number, line in lines.items():
        if line.target < line.target_was:
            yield (
                f"The {title} reduced the tranche target from {line.target_was} to {line.target} "
                f"after round {number}."
            )


def short_in_last_round(facts: ClosedAuction, product: Product) -> int:
    return -next(line.excess for line in facts.rounds[-1].lines if line.product == product.code)
