"""The recommendation and the summary, cut to fit one page with the points of attention."""

from itertools import groupby
from operator import attrgetter

from bidding.rounds.awards import Tally
from formats.values.text import count, moment, money, rounded
from formats.writing.spreadsheets import Value
from settlement.commission.decision import decision_in_words
from settlement.models import Review
from settlement.reports.facts import Facts
from settlement.reports.sections.competition import unaffiliated_share
from settlement.reports.sections.filing import caption_of
from settlement.reports.sections.summary import opening_words, products_table, undone
from settlement.reports.sections.volumes import estimates, megawatts
from settlement.reports.shape import Point, Section, Table

# What page one has room for below its head, and what a line of text or of the table holds.
_LINES, _CHARACTERS, _DESCRIPTION_CHARACTERS, _ROW_LINES = 31, 105, 76, 0.9
_AMENDMENT_LINES, _COLUMN_CHARACTERS = 6, 12
# How many winners are named: all, if there is room.
_WINNERS_NAMED = 12, 3


def recommendation(facts: Facts, review: Review | None) -> str:
    if review is None or not review.assessment:
        return f"The {facts.auction.rules.manager_title} will add it before the report is transmitted."
    if not review.recommendation:
        return "See the assessment."
    return f"{review.get_recommendation_display()}. {review.grounds}".strip()


def summary_section(facts: Facts, review: Review | None, points: list[Point]) -> tuple[Section, bool]:
    """And whether it had room for each product."""
    before, checks = opening_words(facts), _checks(facts)
    texts = [before, checks, recommendation(facts, review), *(f"{point.text} (page 10)" for point in points)]
    room = _LINES - sum(map(_lines, texts)) - _AMENDMENT_LINES * bool(review and review.transmitted_at)
    # A long name, matter or firm wraps in the head.
    room -= len(facts.auction.name) // 90 + len(caption_of(facts.auction, review).matter) // 70
    room -= len(review.author + review.firm) // 45 if review else 0
    width = _DESCRIPTION_CHARACTERS - _COLUMN_CHARACTERS * len(undone(facts))
    rows = sum(len(product.description) // width + 1 for product in facts.products)
    for most in _WINNERS_NAMED:
        winners = _winners(facts, review, most)
        if _lines(winners) + rows * _ROW_LINES <= room:
            return Section("Summary", [before, products_table(facts), winners, checks]), True
    winners = _winners(facts, review, _WINNERS_NAMED[0])
    if _lines(winners) + len(_by_class(facts).rows) + 1 > room:
        winners = _winners(facts, review, _WINNERS_NAMED[-1])
    return Section(
        "Summary",
        [f"{before} Section 2 gives each product's price.", _by_class(facts), winners, checks],
    ), False


def _lines(text: str) -> int:
    return sum(len(line) // _CHARACTERS + 1 for line in text.split("\n"))


def _by_class(facts: Facts) -> Table:
    rows: list[list[Value]] = []
    by_class = attrgetter("customer_class")
    for name, group in groupby(sorted(facts.products, key=by_class), by_class):
        products = list(group)
        bought, *lost = (
            Tally(award for award in tally.awards if award.product in products)
            for tally in (facts.standing, *undone(facts).values())
        )
        tranches, prices = [each.tranches for each in (bought, *lost)], [a.price for a in bought.awards]
        unfilled = sum(facts.final_targets[product.code] for product in products) - sum(tranches)
        span = [min(prices, default=None), max(prices, default=None)]
        rows.append([name, len(products), *tranches, unfilled, *span, facts.weights.average(bought.awards)])
    header = [
        "Class",
        "Products",
        "Awarded",
        *undone(facts),
        "Unfilled",
        "Lowest",
        "Highest",
        "Average, $/MWh",
    ]
    return Table("Classes", header, rows, title="Results by customer class")


def _winners(facts: Facts, review: Review | None, most: int) -> str:
    if not facts.standing.won:
        return "No award stands." if facts.awards else "Nothing was awarded."
    ranked = sorted(facts.standing.won.items(), key=lambda item: (-item[1], item[0]))
    named = [f"{name} ({won})" for name, won in ranked[:most]]
    if others := ranked[most:]:
        named.append(f"{count(len(others), 'other')} ({sum(won for _, won in others)})")
    sentences = [f"The winners and their tranches are: {'; '.join(named)}."]
    if len(mw := megawatts(facts)) == len(facts.products):
        sentences.append(f"The awards total about {rounded(sum(mw.values()), 0):,} MW.")
    if len(known := estimates(facts).values()) == len(facts.products):
        mwh, cost = sum(each.mwh for each in known), sum(each.cost for each in known)
        sentences.append(
            f"They cover an estimated {rounded(mwh, 0):,} MWh, costing {money(cost, 0)} at these prices."
        )
    if (share := unaffiliated_share(facts.standing.awards, review)) is not None:
        sentences.append(f"Suppliers not affiliated with a utility won {share}%.")
    return " ".join(sentences)


def _checks(facts: Facts) -> str:
    """The good news. Anything else is a point of attention."""
    bidders, bid = facts.first_bids
    sentences = [
        f"In {facts.auction.worded('round 1')}, {count(bidders, 'bidder')} bid {count(bid, 'tranche')} "
        "for the "
        f"{facts.target} sought."
    ]
    if not facts.auction.rules.acceptance_tests:
        sentences.append("The rules set no acceptance tests.")
    elif all(test.passed for test in facts.acceptance_tests()):
        sentences.append("All three acceptance tests are met.")
    if facts.verification[0]:
        sentences.append("A replay of the audit bundle confirms the results.")
    review = facts.auction.review
    if not review.decided_at:
        silence = ", after which the results are deemed approved" * facts.auction.rules.silence_accepts
        ends = moment(review.window_ends_at, facts.auction.tenant.zone)
        sentences.append(f"The commission's review period ends on {ends}{silence}.")
    elif not facts.auction.rejected:
        sentences.append(decision_in_words(review))
    return " ".join(sentences)
