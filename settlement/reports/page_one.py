"""The recommendation and the summary, cut to fit one page with the points of attention."""

from itertools import groupby
from operator import attrgetter

from formats.spreadsheets import Value
from formats.text import count, rounded
from settlement.models import Review
from settlement.reports.competition import unaffiliated_share
from settlement.reports.facts import Facts, average_price
from settlement.reports.shape import Point, Section, Table
from settlement.reports.summary import opening_words, products_table
from settlement.reports.volumes import megawatts

# What page one has room for below its head, and what a line of it holds.
_LINES, _CHARACTERS, _DESCRIPTION_CHARACTERS = 35, 115, 64
_MOST_WINNERS_NAMED = 12


def recommendation(facts: Facts, review: Review | None) -> str:
    if review is None or not review.assessment:
        return f"The {facts.auction.rules.manager_title} adds this before the report is transmitted."
    if not review.recommendation:
        return "None is stated here. See the assessment."
    return f"{review.get_recommendation_display()}. {review.grounds}".strip()


def summary_section(facts: Facts, review: Review | None, points: list[Point]) -> tuple[Section, bool]:
    """And whether it had room for each product."""
    before, after = opening_words(facts), [_winners(facts, review), _checks(facts)]
    texts = [before, *after, recommendation(facts, review), *(f"{point.text} (page 10)" for point in points)]
    lines = sum(len(text) // _CHARACTERS + 1 for text in texts)
    rows = sum(len(product.description) // _DESCRIPTION_CHARACTERS + 1 for product in facts.products)
    fits = lines + rows <= _LINES
    return Section("Summary", [before, products_table(facts) if fits else _by_class(facts), *after]), fits


def _by_class(facts: Facts) -> Table:
    rows: list[list[Value]] = []
    by_class = attrgetter("customer_class")
    for name, group in groupby(sorted(facts.products, key=by_class), by_class):
        products = list(group)
        awards = [award for product in products for award in facts.awards_of(product)]
        prices, awarded = [award.price for award in awards], sum(award.tranches for award in awards)
        unfilled = sum(facts.final_targets[product.code] for product in products) - awarded
        span = [min(prices, default=None), max(prices, default=None)]
        rows.append([name, len(products), awarded, unfilled, *span, average_price(awards)])
    header = ["Class", "Products", "Awarded", "Unfilled", "Lowest", "Highest", "Average, $/MWh"]
    return Table("Classes", header, rows)


def _winners(facts: Facts, review: Review | None) -> str:
    if not facts.won:
        return "Nothing was awarded."
    ranked = sorted(facts.won.items(), key=lambda item: (-item[1], item[0]))
    named = [f"{name}, {won}" for name, won in ranked[:_MOST_WINNERS_NAMED]]
    if others := ranked[_MOST_WINNERS_NAMED:]:
        named.append(f"{count(len(others), 'other')}, {sum(won for _, won in others)}")
    sentences = [f"Tranches won: {'; '.join(named)}."]
    if len(mw := megawatts(facts)) == len(facts.products):
        sentences.append(f"They come to about {rounded(sum(mw.values()), 0):,} MW, summed over the products.")
    if (share := unaffiliated_share(facts.awards, review)) is not None:
        sentences.append(f"Suppliers not affiliated with a utility won {share}%.")
    return " ".join(sentences)


def _checks(facts: Facts) -> str:
    """The good news. Anything else is a point of attention."""
    _, bidders, bid = next(stage for stage in facts.participation() if stage[0] == "Bid in round 1")
    sentences = [
        f"In round 1, {count(bidders, 'bidder')} bid {count(bid or 0, 'tranche')} for the {facts.target} "
        "sought."
    ]
    if not facts.auction.rules.acceptance_tests:
        sentences.append("The rules set no acceptance tests.")
    elif all(test.passed for test in facts.acceptance_tests()):
        sentences.append("All three acceptance tests pass.")
    if facts.verification[0]:
        sentences.append("The audit bundle verifies.")
    return " ".join(sentences)
