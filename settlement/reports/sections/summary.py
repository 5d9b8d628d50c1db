"""The parts that both editions have."""

from collections.abc import Iterator

from bidding.rounds.awards import Tally
from formats.values.text import count, day, listed, moment
from formats.writing.spreadsheets import Value
from settlement.models import Review
from settlement.rates import formula_of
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
        *([("Cut from the target", cut)] if cut else []),
        ("Winners", len(bought.won)),
        ("Average $/MWh", bought.price),
        ("Rounds", len(facts.rounds)),
    ]


def undone(facts: Facts) -> dict[str, Tally]:
    """The awards that do not stand, under the heading of each cause that applies."""
    causes = {"Rejected": facts.rejected, "Voided": facts.voided}
    return {label: tally for label, tally in causes.items() if tally.tranches}


def as_at_the_close(facts: Facts) -> Iterator[str]:
    if causes := " or ".join(undone(facts)).lower():
        yield f"This section describes the auction as it closed, including awards since {causes}."


def opening_words(facts: Facts) -> str:
    auction = facts.auction
    assert auction.ended_at is not None
    return (
        f"The auction sought {count(facts.target, 'tranche')} of {count(len(facts.products), 'product')} "
        f"under the {auction.mechanism} mechanism, and closed on "
        f"{moment(auction.ended_at, auction.tenant.zone)}. A tranche is a fixed share of one customer "
        f"class's load. Average prices are weighted by tranches.{_spot_words(facts)}"
    )


def _spot_words(facts: Facts) -> str:
    classes = sorted({p.customer_class for p in facts.products if formula_of(p).spot_percent})
    return f" Suppliers of {listed(classes)} load are also paid a part at spot prices." if classes else ""


def particulars(facts: Facts, review: Review | None, *, final: bool) -> list[tuple[str, str]]:
    """The head of page one."""
    auction = facts.auction
    title, today = auction.rules.manager_title, day(now().astimezone(auction.tenant.zone))
    planned = "" if auction.held_on == auction.date else f" (planned for {day(auction.date)})"
    return [
        ("Docket", review.docket if review and review.docket else "Not stated"),
        ("Author", f"{review.author}, {title}" if review and review.author else f"The {title}"),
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
    return Table("Products", header, rows)


def tests_section(facts: Facts, *, with_figures: bool) -> Section:
    if not facts.auction.rules.acceptance_tests:
        return Section(TESTS, ["This auction's rules set no acceptance tests, so none was passed or failed."])
    verdicts = {True: "Passed", False: "FAILED", None: "Cannot be judged"}
    rows = [
        [test.question, *[test.figure] * with_figures, verdicts[test.passed]]
        for test in facts.acceptance_tests()
    ]
    note = "The commission may reject the result on these."
    if not facts.took_applications:
        note += " Bidders were qualified elsewhere, so this site holds no indicative offers to test."
    at_close = as_at_the_close(facts) if with_figures else ()
    return Section(
        TESTS, [note, *at_close, Table(TESTS, ["Test", *["Figures"] * with_figures, "Result"], rows)]
    )
