"""The parts that both editions have."""

from formats.spreadsheets import Value
from formats.text import count, moment
from settlement.reports.facts import Facts, average_price
from settlement.reports.shape import Section, Table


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
        f"{moment(auction.ended_at, auction.tenant.zone)}. Average prices are weighted by tranches."
    )


def products_table(facts: Facts) -> Table:
    rows: list[list[Value]] = []
    for product in facts.products:
        awards = [award for award in facts.awards if award.product_id == product.pk]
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
    applies = facts.auction.rules.acceptance_tests
    note = (
        "The commission may reject the result on these."
        if applies
        else "This rulebook sets no such tests; they are given for information."
    )
    rows = [
        [test.question, *[test.figure] * with_figures, "Passed" if test.passed else "FAILED"]
        for test in facts.acceptance_tests()
    ]
    return Section(
        "Acceptance tests",
        [note, Table("Acceptance tests", ["Test", *["Figures"] * with_figures, "Result"], rows)],
    )
