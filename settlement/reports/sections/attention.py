"""What page one tells a reader who will read nothing else."""

from collections import Counter
from collections.abc import Iterator
from decimal import Decimal

from bidding.rounds.awards import average_price
from formats.values.text import count, listed, money, percent
from settlement.commission.decision import decision_in_words
from settlement.models import Review
from settlement.reports import titles
from settlement.reports.facts import Facts
from settlement.reports.sections import events
from settlement.reports.sections.comparisons import ABOVE, BELOW, against_benchmark
from settlement.reports.sections.corrections import corrections_to
from settlement.reports.sections.filing import reported_comments
from settlement.reports.sections.reasons import short_of_supply
from settlement.reports.sections.warnings import warning_rows
from settlement.reports.shape import Point
from tenants.models import Role

# A price under this share of its yardstick may be a typing error.
_UNDER_THE_CLOCK, _UNDER_THE_START, _UNDER_THE_LAST = Decimal("0.8"), Decimal("0.5"), Decimal("0.5")
_MOST_NAMED = 4
_UNREMARKABLE = (events.MESSAGE, events.PREVIEW, events.EXTENSION, "Resumption")


def points_of(facts: Facts, review: Review | None) -> list[Point]:
    """Gravest first."""
    return [*_undone(facts), *_validity(facts, review), *_result(facts), *_prices(facts), *_conduct(facts)]


def _some(items: list[str]) -> str:
    if len(items) <= _MOST_NAMED:
        return listed(items)
    return f"{', '.join(items[: _MOST_NAMED - 1])} and {len(items) - _MOST_NAMED + 1} more"


def _validity(facts: Facts, review: Review | None) -> Iterator[Point]:
    rules = facts.auction.rules
    if not facts.verification[0]:
        yield Point("The audit bundle FAILED verification.", titles.VERIFICATION)
    tests = facts.acceptance_tests() if rules.acceptance_tests else []
    for test in tests:
        if test.passed is False:
            yield Point(f"Acceptance test FAILED: “{test.question}”. {test.figure}.", titles.TESTS)
    if unknown := sum(test.passed is None for test in tests):
        text = f"{count(unknown, 'acceptance test')} cannot be determined: no indicative offers are on file."
        yield Point(text, titles.TESTS)
    if review and review.assessment:
        if warnings := sum(not answer for answer in review.checklist.values()):
            text = f"The {rules.manager_title} answered No to {count(warnings, 'checklist statement')}."
            yield Point(text, titles.ASSESSMENT)
        if review.recommended_sanctions:
            yield Point(
                f"The {rules.manager_title} has made a recommendation on sanctions.", titles.ASSESSMENT
            )


def _undone(facts: Facts) -> Iterator[Point]:
    if facts.auction.rejected:
        lost = facts.rejected.tranches
        effect = f" The summary does not count the {count(lost, 'tranche')} rejected as awarded." * bool(lost)
        yield Point(f"{decision_in_words(facts.auction.review)}{effect}", titles.AWARDS)
    for company, won in facts.voided.won.items():
        yield Point(
            f"A sanction voids the {count(won, 'tranche')} awarded to {company}, which the summary does not "
            "count as awarded.",
            titles.SANCTIONS,
        )


def _result(facts: Facts) -> Iterator[Point]:
    unfilled = facts.rounds[-1].round.totals.unfilled
    short = {product.code: short_of_supply(facts, product) for product in facts.products}
    for tranches, why in (
        (short, "too few tranches were bid"),
        (
            {code: n - short[code] for code, n in unfilled.items()},
            facts.auction.worded("the reservation price was not met"),
        ),
    ):
        if codes := sorted(code for code, n in tranches.items() if n):
            total = count(sum(tranches.values()), "tranche")
            yield Point(f"{total} of {_some(codes)} went unfilled: {why}.", titles.PRICES)
    if still := [
        line.product for line in facts.rounds[-1].lines if _bought_at_the_start(facts, line.product)
    ]:
        yield Point(
            f"Bidding never lowered the price of {_some(still)} from its starting price.", titles.PRICES
        )


def _bought_at_the_start(facts: Facts, code: str) -> bool:
    prices = {award.price for award in facts.awards if award.product.code == code}
    return prices == {facts.rounds[0].round.board.prices[code]}


def _prices(facts: Facts) -> Iterator[Point]:
    first, last = (facts.rounds[place].round.board.prices for place in (0, -1))
    if odd := [
        f"{award.bidder} won {count(award.tranches, 'tranche')} at {money(award.price)}"
        for award in sorted(facts.awards, key=lambda award: award.price)
        if award.price < _UNDER_THE_CLOCK * last.get(award.product.code, 0)
    ]:
        (clock,) = last.values()
        yield Point(f"{_some(odd)}, far below the last announced price of {money(clock)}.", titles.PRICES)
    earlier, low, apart = facts.earlier_prices, [], []
    for product in facts.products:
        if (price := average_price(facts.awards_of(product))) is None:
            continue
        if price < _UNDER_THE_START * first.get(product.code, 0):
            low.append(f"{product.code} ({money(price)} from {money(first[product.code])})")
        for then in earlier[product.code][:1]:
            if min(price, then.price) < _UNDER_THE_LAST * max(price, then.price):
                apart.append(f"{product.code} ({money(price)} against {money(then.price)})")
    if low:
        yield Point(
            f"Cleared below {percent(_UNDER_THE_START, 0)} of the starting price: {_some(low)}.",
            titles.PRICES,
        )
    if apart:
        yield Point(
            f"Cleared below half or above twice the earlier auction's price: {_some(apart)}.",
            titles.COMPARISONS,
        )
    verdicts = against_benchmark(facts)
    for side in (ABOVE, BELOW):
        if codes := [code for code, verdict in verdicts.items() if verdict == side]:
            yield Point(f"Cleared {side.lower()} the benchmark range: {_some(codes)}.", titles.COMPARISONS)


def _conduct(facts: Facts) -> Iterator[Point]:
    kinds: Counter[str] = Counter()
    for event in events.events_of(facts):
        if event.kind == events.SHORT_NOTICE:
            yield Point(event.detail, titles.NOTICE)
        elif event.kind == events.OFF_DATE:
            yield Point(f"The auction was not held on its planned date. {event.detail}", titles.EVENTS)
        elif event.kind not in _UNREMARKABLE:
            kinds[event.kind] += 1
    if kinds:
        counted = listed(f"{kind[0].lower()}{kind[1:]} ({times})" for kind, times in kinds.items())
        yield Point(f"The following non-routine events occurred: {counted}.", titles.EVENTS)
    warnings = warning_rows(facts)
    if len(warnings) == 1:
        yield Point(f"An action was taken despite a warning: “{warnings[0][1]}”", titles.WARNINGS)
    elif warnings:
        yield Point(f"Actions were taken despite {len(warnings)} warnings.", titles.WARNINGS)
    for number, noun, verb, section in (
        (facts.auction.sanctions.count(), "sanction", "imposed", titles.SANCTIONS),
        (len(corrections_to(facts.auction)), "correction", "made", titles.CORRECTIONS),
    ):
        if number:
            yield Point(f"{count(number, noun)} {'was' if number == 1 else 'were'} {verb}.", section)
    if comments := reported_comments(facts.auction).filter(role=Role.REGULATOR).count():
        yield Point(f"The regulator entered {count(comments, 'comment')}.", titles.COMMENTS)
    if pairs := len(facts.lockstep()):
        text = f"{count(pairs, 'pair')} of bidders moved in lockstep. This is not a finding of misconduct."
        yield Point(text, titles.PATTERNS)
