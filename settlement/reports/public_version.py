"""The public version is built from its own short list, never by hiding parts of the full one."""

from collections import Counter
from collections.abc import Iterator

from settlement.commission.decision import decision_in_words
from settlement.commission.publication import published_awards
from settlement.models import Review
from settlement.reports.facts import Facts
from settlement.reports.sections import events
from settlement.reports.sections.corrections import corrections_to
from settlement.reports.sections.filing import caption_of, exhibits_sections
from settlement.reports.sections.summary import (
    key_figures,
    opening_words,
    particulars,
    products_table,
    tests_section,
)
from settlement.reports.sections.warnings import warning_rows
from settlement.reports.shape import Report, Section, Table

# Any other kind is counted without its name, which could tell of an application or a ruling.
_NAMED = {
    *("Pause", "Resumption", "Round rescheduled", "Round reopened", "Round held", "Held round closed"),
    *(
        "Schedule or review changed",
        "Price override",
        "Tranche target reduction",
        "Bidder barred",
        "Bidder readmitted",
    ),
    *("Backup bid", "Default bid", "Late bid refused", "Timely bid not counted", "Outage"),
    "Restore from backup",
    *(events.EXTENSION, events.MESSAGE, events.SHORT_NOTICE, events.OFF_DATE),
}


def public_report(facts: Facts, review: Review | None = None, *, final: bool = False) -> Report:
    """Of `review`, it takes only the caption, the author, the firm and the public exhibits."""
    verified, _ = facts.verification
    published = published_awards(facts.auction.review)
    omitted = "any price ceilings and benchmark prices"
    if facts.auction.has_clock:
        omitted = "round results, starting and reservation prices, any benchmark"
    stages = [row[:2] for row in facts.participation(published, with_bids=False)]
    return Report(
        f"Report of the {facts.auction.rules.manager_title}: Public Version",
        key_figures(facts, published),
        [
            Section("Summary", [opening_words(facts), *_rejection(facts), products_table(facts, published)]),
            Section("Participation", [Table("Participation", ["Stage", "Bidders"], stages)]),
            tests_section(facts, with_figures=False),
            Section("Conduct", [_conduct(facts)]),
            Section(
                "Verification",
                [
                    f"A replay of the audit bundle {'confirms' if verified else 'DOES NOT confirm'} the "
                    "published results. It cannot prove the counts of applicants or outages, or "
                    "anything recorded after the close, which come from the auction system's other records.",
                    f"This public version omits bidders' names, bids, eligibility, {omitted}, the "
                    "regulator's "
                    "comments, and the "
                    f"{facts.auction.rules.manager_title}'s assessment and recommendation.",
                ],
            ),
            *exhibits_sections(review, public=True),
        ],
        particulars=particulars(facts, review, final=final),
        caption=caption_of(facts.auction, review),
    )


def _rejection(facts: Facts) -> Iterator[str]:
    if facts.auction.rejected:
        yield f"{decision_in_words(facts.auction.review)} A rejected product's tranches count as unfilled."


def _conduct(facts: Facts) -> Table:
    named = set(map(facts.auction.worded, _NAMED))
    kinds = Counter(each.kind if each.kind in named else events.OTHER for each in events.events_of(facts))
    kinds += Counter({"Warning": len(warning_rows(facts)), "Correction": len(corrections_to(facts.auction))})
    none = (
        "There were no interventions, short notices, warnings, corrections, backup bids, default bids, late "
        "bids or outages."
    )
    return Table("Events", ["Event", "Occurrences"], sorted(kinds.items()), none)
