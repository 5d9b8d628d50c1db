"""The public edition is built from its own short list, never by hiding parts of the full one."""

from collections import Counter

from settlement.reports.events import events_of
from settlement.reports.facts import Facts
from settlement.reports.shape import Report, Section, Table
from settlement.reports.summary import key_figures, opening_words, products_table, tests_section


def public_report(facts: Facts) -> Report:
    kinds = Counter(event.kind for event in events_of(facts))
    verified, _ = facts.verification
    stages = [row[:2] for row in facts.participation() if not row[0].startswith("Bid in")]
    return Report(
        "Report on the auction: public edition",
        key_figures(facts),
        [
            Section("Summary", [opening_words(facts), products_table(facts)]),
            Section(
                "Participation",
                [Table("Participation", ["Stage", "Bidders"], stages)],
            ),
            tests_section(facts, with_figures=False),
            Section(
                "Conduct",
                [
                    Table(
                        "Events",
                        ["Event", "Times"],
                        sorted(kinds.items()),
                        "There was no intervention, backup bid, default bid or outage.",
                    )
                ],
            ),
            Section(
                "Verification",
                [
                    f"A replay of the audit bundle {'gives' if verified else 'DOES NOT give'} "
                    "every published round and award. "
                    "This edition leaves out bidders' names, bids, eligibility, round results, "
                    "starting and reservation prices, and the manager's assessment.",
                ],
            ),
        ],
    )
