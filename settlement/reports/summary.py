"""The parts that both editions have."""

from formats.spreadsheets import Value
from formats.text import count, day, listed, moment
from settlement.models import Review
from settlement.rates import formula_of
from settlement.reports.facts import Facts, average_price
from settlement.reports.shape import Section, Table
from settlement.reports.titles import TESTS
from tenants.now import now


def key_figures(facts: Facts) -> list[tuple[str, Value]]:
    final_target = sum(facts.final_targets.values())
    cut = facts.target - final_target
    return [
        ("Tranches awarded", facts.awarded),
        ("Unfilled", final_target - facts.awarded),
        *([("Cut from the target", cut)] if cut else []),
        ("Winners", len(facts.won)),
        ("Average $/MWh", average_price(facts.awards)),
        ("Rounds", len(facts.rounds)),
    ]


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


def products_table(facts: Facts) -> Table:
    rows: list[list[Value]] = []
    for product in facts.products:
        awards = facts.awards_of(product)
        awarded = sum(award.tranches for award in awards)
        rows.append(
            [
                product.code,
                product.description,
                facts.final_targets[product.code],
                awarded,
                facts.final_targets[product.code] - awarded,
                average_price(awards),
            ]
        )
    return Table(
        "Products",
        ["Product", "Load and delivery", "Final target", "Awarded", "Unfilled", "$/MWh"],
        rows,
    )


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
    return Section(TESTS, [note, Table(TESTS, ["Test", *["Figures"] * with_figures, "Result"], rows)])
