"""What the commission's own edition says."""

from collections.abc import Iterator
from fractions import Fraction
from functools import partial

from bidding.charts import price_chart, supply_chart
from formats.charts import MAX_NAMED_LINES
from formats.spreadsheets import Value
from formats.text import count, percent, rounded
from qualification.selectors import voidings
from settlement.models import Review
from settlement.reports.events import events_of
from settlement.reports.facts import LOCKSTEP_ROUNDS, LOCKSTEP_SHARE, Facts, average_price
from settlement.reports.shape import Chart, Report, Section, Table
from settlement.reports.summary import key_figures, opening_words, products_table, tests_section
from tenants.slips.warnings import logged_warnings

CHECKLIST = {
    "rules": "The auction was run under the programme's rules",
    "equal": "All bidders had the same information at the same time",
    "secret": "Confidential information stayed confidential",
    "collusion": "The manager saw no sign of collusion",
    "systems": "The systems worked, or any failure did not affect the result",
    "competitive": "The bidding was competitive",
}
_FITS_THE_SUMMARY = 18


def full_report(facts: Facts, review: Review | None) -> Report:
    """With no `review`, it lacks the manager's own part."""
    winners = Table(
        "Winners",
        ["Winner", "Tranches", "Share of awards, %", "Average price, $/MWh"],
        [
            [
                name,
                won,
                rounded(Fraction(100 * won, facts.awarded), 1),
                average_price(a for a in facts.awards if a.bidder.company.name == name),
            ]
            for name, won in sorted(facts.won.items(), key=lambda item: (-item[1], item[0]))
        ],
        "Nothing was awarded.",
    )
    verified, _ = facts.verification
    failed = sum(not test.passed for test in facts.acceptance_tests())
    tests = f"{count(failed, 'acceptance test')} failed." if failed else "All three acceptance tests pass."
    if not facts.auction.rules.acceptance_tests:
        tests = "This rulebook sets no acceptance tests."
    verdict = f"{tests} The audit bundle {'verifies' if verified else 'DOES NOT verify'}."
    fits = len(facts.products) * 3 // 2 + len(facts.won) <= _FITS_THE_SUMMARY
    awards: list[list[Value]] = [
        [a.product.code, a.bidder.company.name, a.tranches, a.price] for a in facts.awards
    ]
    return Report(
        "Report on the auction",
        key_figures(facts),
        [
            Section(
                "Summary",
                [
                    opening_words(facts),
                    verdict,
                    *_voided_awards(facts),
                    winners,
                    products_table(facts) if fits else "Each product's price is on the next page.",
                ],
            ),
            Section(
                "Awards",
                [
                    *([] if fits else [products_table(facts)]),
                    Table("Awards", ["Product", "Winner", "Tranches", "Price, $/MWh"], awards),
                    _limits(facts),
                ],
                new_page=True,
            ),
            Section(
                "Participation",
                [Table("Participation", ["Stage", "Bidders", "Tranches"], facts.participation())],
            ),
            tests_section(facts, with_figures=True),
            Section("Price and supply by round", list(by_round(facts))),
            events_section(facts),
            warnings_section(facts),
            *sanctions_sections(facts),
            Section("Things to look at", list(_things_to_look_at(facts))),
            Section(f"The {facts.auction.rules.manager_title}'s assessment", list(_assessment(review))),
            verification_section(facts),
        ],
    )


def verification_section(facts: Facts) -> Section:
    advice = (
        "To repeat this without trusting the server, run “tickdown verify” on the "
        "audit bundle, with the fingerprints that were mailed after each round."
    )
    return Section("Verification", [*facts.verification[1], advice])


def sanctions_sections(facts: Facts) -> list[Section]:
    rows: list[list[Value]] = [
        [each.at, each.company.name, each.get_kind_display(), each.reason, each.lifted_at]
        for each in facts.auction.sanctions.select_related("company")
    ]
    table = Table("Sanctions", ["Imposed", "Company", "Sanction", "Reason", "Lifted"], rows)
    return [Section("Sanctions", [table])] if rows else []


def _voided_awards(facts: Facts) -> Iterator[str]:
    for sanction in voidings(facts.auction).select_related("company"):
        if won := facts.won[sanction.company.name]:
            yield (
                f"A sanction voids the {count(won, 'tranche')} awarded to {sanction.company}. "
                "The figures here are the auction's own, and include them."
            )


def _limits(facts: Facts) -> Table:
    totals = facts.rounds[-1].round.totals
    met = {True: "Met", False: "Not met", None: None}
    rows = [
        [
            p.code,
            p.starting_price,
            p.reservation_price,
            met[totals.reservation_met.get(p.code)],
            p.target,
        ]
        for p in facts.products
    ]
    return Table(
        "Starting and reservation prices",
        ["Product", "Starting price", "Reservation price", "Outcome", "First target"],
        rows,
        captioned=True,
    )


def by_round(facts: Facts) -> Iterator[str | Table | Chart]:
    clock = [totals for totals in facts.rounds if not totals.round.is_sealed]
    yield Chart(0, "Tranches bid and the target, by round", partial(supply_chart, clock))
    yield Table(
        "Rounds",
        ["Round", "Ended", "Bidders", "Tranches bid", "Target", "Range reported"],
        [
            [
                t.round.number,
                t.round.closes_at,
                t.round.totals.active,
                None if t.round.is_sealed else t.bid,
                t.target,
                t.round.totals.reported or "Sealed round",
            ]
            for t in facts.rounds
        ],
    )
    codes = sorted(product.code for product in facts.products)
    groups = [codes[start : start + MAX_NAMED_LINES] for start in range(0, len(codes), MAX_NAMED_LINES)]
    for number, group in enumerate(groups, start=1):
        part = f" ({number} of {len(groups)})" if len(groups) > 1 else ""
        yield Chart(number, f"Prices by round{part}", partial(price_chart, [t.round for t in clock], group))
        for name, figure in (("Prices in dollars", "price"), ("Tranches bid", "bid")):
            rows = [
                [t.round.number, *(getattr(line, figure) for line in t.lines if line.product in group)]
                for t in clock
            ]
            yield Table(f"{name}{part}", ["Round", *group], rows, captioned=True)


def charts_of(facts: Facts) -> list[Chart]:
    return [part for part in by_round(facts) if isinstance(part, Chart)] if facts.rounds else []


def events_section(facts: Facts) -> Section:
    rows = [[event.at, event.round, event.kind, event.detail, event.reason] for event in events_of(facts)]
    table = Table("Events", ["Time", "Round", "Event", "Detail", "Reason"], rows, "There were none.")
    return Section("Interventions, backup bids, default bids and outages", [table])


def warnings_section(facts: Facts) -> Section:
    rows: list[list[Value]] = [
        [one.at, one.doubt.message, one.by, one.reason or "None: it was returned to a program."]
        for one in logged_warnings(facts.auction.tenant, facts.auction.chain)
    ]
    return Section(
        "Warnings",
        [Table("Warnings", ["Time", "Warning", "By", "Reason to go on"], rows, "There were none.")],
    )


def _things_to_look_at(facts: Facts) -> Iterator[str | Table]:
    yield (
        "These are prompts for a closer look, not findings: bidders with similar costs move alike "
        "without any contact."
    )
    if facts.awarded:
        rows: list[list[Value]] = [
            [
                "Largest share of the awards, %",
                rounded(Fraction(100 * max(facts.won.values()), facts.awarded), 1),
            ],
            ["Herfindahl–Hirschman index (10,000 is one winner)", facts.herfindahl],
        ]
        yield Table("Concentration", ["Concentration", "Figure"], rows)
    yield (
        "Two bidders moved in lockstep if they raised and lowered the same products in at least "
        f"{LOCKSTEP_ROUNDS} rounds, and in at least {percent(LOCKSTEP_SHARE, 0)} of the rounds in which "
        "either moved."
    )
    yield Table(
        "Lockstep",
        ["Bidder", "And", "Rounds alike", "Rounds in which either moved"],
        facts.lockstep(),
        "No pair did.",
    )


def _assessment(review: Review | None) -> Iterator[str | Table]:
    if review is None or not review.assessment:
        yield "This part is added before the report is transmitted."
        return
    rows = [[statement, "Yes" if review.checklist[key] else "NO"] for key, statement in CHECKLIST.items()]
    yield Table("Checklist", ["Checklist", "Answer"], rows)
    yield review.assessment
    yield f"Recommended sanctions: {review.recommended_sanctions or 'none.'}"
