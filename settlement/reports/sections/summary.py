"""The parts that the full report and its public version share."""

from collections.abc import Iterator

from bidding.rounds.awards import Tally
from formats.values.text import count, day, listed, moment
from formats.writing.spreadsheets import Value
from settlement.models import Review
from settlement.rates import formula_of
from settlement.reports.averages import is_paid_on_top_of_spot
from settlement.reports.facts import Facts
from settlement.reports.shape import Section, Table
from settlement.reports.titles import TESTS
from tenants.now import now


def key_figures(facts: Facts, published: Tally | None = None) -> list[tuple[str, Value]]:
    """With `published`, all else counts as unfilled, so that no rejected or voided award can be sized."""
    bought, final_target = published or facts.standing, sum(facts.final_targets.values())
    lost = {} if published else {label: tally.tranches for label, tally in undone(facts).items()}
    cut = facts.target - final_target
    return [
        ("Tranches awarded", bought.tranches),
        *lost.items(),
        ("Unfilled", final_target - bought.tranches - sum(lost.values())),
        *([("Target reduction", cut)] if cut else []),
        ("Winners", len(bought.won)),
        *facts.averages(bought.awards).items(),
        *([("Rounds", len(facts.rounds))] if facts.auction.has_clock else []),
    ]


def undone(facts: Facts) -> dict[str, Tally]:
    """The awards that do not stand, under the heading of each cause that applies."""
    causes = {"Rejected": facts.rejected, "Voided": facts.voided}
    return {label: tally for label, tally in causes.items() if tally.tranches}


def as_at_the_close(facts: Facts) -> Iterator[str]:
    if causes := " or ".join(undone(facts)).lower():
        yield f"This section describes the auction as it closed, including awards that were later {causes}."


def opening_words(facts: Facts) -> str:
    auction = facts.auction
    assert auction.ended_at is not None
    return (
        f"The auction sought {count(facts.target, 'tranche')} of {auction.rules.service_name} supply in "
        f"{count(len(facts.products), 'product')}, and closed on "
        f"{moment(auction.ended_at, auction.tenant.zone)}. A tranche is a fixed share of one customer "
        f"class's load.{_weight_words(facts)}{_spot_words(facts)}"
    )


def _weight_words(facts: Facts) -> str:
    # The tranches of one product are alike, so every measure gives the same average.
    return f" Averages are weighted by {facts.weights.basis if len(facts.products) > 1 else 'tranches'}."


def _spot_words(facts: Facts) -> str:
    on_top = sorted({p.customer_class for p in facts.products if is_paid_on_top_of_spot(p)})
    in_part = sorted({p.customer_class for p in facts.products if formula_of(p).spot_percent} - {*on_top})
    words = f" Part of the {listed(in_part)} load is paid at spot prices." if in_part else ""
    if on_top:
        words += f" {listed(on_top)} prices are adders, paid on top of the spot price."
    return words


def particulars(facts: Facts, review: Review | None, *, final: bool) -> list[tuple[str, str]]:
    """The head of page one."""
    auction = facts.auction
    title, today = auction.rules.manager_title, day(now().astimezone(auction.tenant.zone))
    planned = "" if auction.held_on == auction.date else f" (planned for {day(auction.date)})"
    return [
        (title, ", ".join(filter(None, (review.author, review.firm) if review else ())) or "Not stated"),
        ("Date of this report", today if final else f"{today} (draft)"),
        ("Auction held", f"{day(auction.held_on)}{planned}"),
    ]


def products_table(facts: Facts, published: Tally | None = None) -> Table:
    """`published` has the same effect as in `key_figures`."""
    bought, causes = published or facts.standing, {} if published else undone(facts)
    rows: list[list[Value]] = []
    for product in facts.products:
        own, target = bought.of(product), facts.final_targets[product.code]
        lost = [tally.of(product).tranches for tally in causes.values()]
        price = "Rejected" if product.code in facts.auction.rejected else own.price
        unfilled = target - own.tranches - sum(lost)
        rows.append([product.code, product.description, target, own.tranches, *lost, unfilled, price])
    header = ["Product", "Load and delivery", "Final target", "Awarded", *causes, "Unfilled", "$/MWh"]
    return Table("Products", header, rows, title="Results by product")


def tests_section(facts: Facts, *, with_figures: bool) -> Section:
    if not facts.auction.rules.acceptance_tests:
        return Section(TESTS, ["The rules of this auction set no acceptance tests."])
    verdicts = {True: "Passed", False: "FAILED", None: "Cannot be determined"}
    rows = [
        [test.question, *[test.figure] * with_figures, verdicts[test.passed]]
        for test in facts.acceptance_tests()
    ]
    note = "The commission may reject the results if any of these tests is not met."
    if not facts.took_applications:
        note += " Bidders qualified outside the auction system, so it has no indicative offers to test."
    at_close = as_at_the_close(facts) if with_figures else ()
    return Section(
        TESTS, [note, *at_close, Table(TESTS, ["Test", *["Figures"] * with_figures, "Result"], rows)]
    )
