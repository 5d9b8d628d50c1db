"""What the commission's own edition says."""

from collections.abc import Iterator
from fractions import Fraction
from functools import partial

from auctions.models import Product
from auctions.selectors import named_bidders
from bidding.console.charts import price_chart, supply_chart
from bidding.rounds.awards import average_price
from bidding.rounds.fingerprints import were_sent_to_regulators
from formats.values.text import listed, percent, rounded
from formats.writing.charts import MAX_NAMED_LINES
from formats.writing.spreadsheets import Value
from qualification.registration.sanctions import effect_in_words
from settlement.models import Review
from settlement.reports import titles
from settlement.reports.facts import LOCKSTEP_ROUNDS, LOCKSTEP_SHARE, Facts
from settlement.reports.sections.attention import points_of
from settlement.reports.sections.comparisons import comparisons_section
from settlement.reports.sections.competition import competition_section
from settlement.reports.sections.corrections import corrections_sections
from settlement.reports.sections.events import events_of
from settlement.reports.sections.notice_periods import notice_section
from settlement.reports.sections.page_one import recommendation, summary_section
from settlement.reports.sections.reasons import prices_section
from settlement.reports.sections.summary import (
    as_at_the_close,
    key_figures,
    particulars,
    products_table,
    tests_section,
    undone,
)
from settlement.reports.sections.volumes import volume_parts
from settlement.reports.sections.warnings import warnings_section
from settlement.reports.shape import Chart, Report, Section, Table
from tenants.signing.keys import public_key

CHECKLIST = {
    "rules": "The auction was run under the programme's rules",
    "equal": "All bidders had the same information at the same time",
    "secret": "Confidential information stayed confidential",
    "collusion": "The manager saw no sign of collusion",
    "systems": "The systems worked, or any failure did not affect the result",
    "competitive": "The bidding was competitive",
}


def full_report(facts: Facts, review: Review | None, *, final: bool = False) -> Report:
    """With no `review`, it lacks the manager's own part."""
    points = points_of(facts, review)
    summary, has_products = summary_section(facts, review, points)
    return Report(
        "Report on the auction",
        key_figures(facts),
        [
            summary,
            Section(titles.AWARDS, [*([] if has_products else [products_table(facts)]), *_awards(facts)]),
            prices_section(facts),
            comparisons_section(facts),
            competition_section(facts, review),
            tests_section(facts, with_figures=True),
            notice_section(facts),
            events_section(facts),
            warnings_section(facts),
            *corrections_sections(facts.auction),
            *sanctions_sections(facts),
            Section(titles.PATTERNS, list(_things_to_look_at(facts))),
            Section("Price and supply by round", list(by_round(facts))),
            verification_section(facts),
            Section(titles.ASSESSMENT, list(_assessment(facts, review))),
        ],
        particulars=particulars(facts, review, final=final),
        recommendation=recommendation(facts, review),
        attention=points,
        has_contents=True,
        signatory=_signatory(facts, review),
    )


def as_shown(review: Review) -> dict[str, object]:
    """The manager's own part, by label, for checking it and for listing what an amendment changes."""
    words, codes = {True: "Yes", False: "NO", None: None}, review.utility_affiliates
    affiliates = named_bidders(review.auction).filter(code__in=codes or ())
    return {
        "Docket number": review.docket,
        "Author": review.author,
        "Affiliated with a utility": None if codes is None else listed(map(str, affiliates)) or "No bidder",
        **{statement: words[review.checklist.get(key)] for key, statement in CHECKLIST.items()},
        "Assessment": review.assessment,
        "Recommended sanctions": review.recommended_sanctions,
        "Recommendation": review.get_recommendation_display(),
        "Grounds": review.grounds,
    }


def _signatory(facts: Facts, review: Review | None) -> list[str]:
    title = facts.auction.rules.manager_title
    return [review.author, title] if review and review.author else [title]


def _awards(facts: Facts) -> Iterator[str | Table]:
    bought = facts.standing
    rows: list[list[Value]] = [
        [
            name,
            won,
            rounded(Fraction(100 * won, bought.tranches), 1),
            average_price(a for a in bought.awards if a.bidder.company.name == name),
        ]
        for name, won in sorted(bought.won.items(), key=lambda item: (-item[1], item[0]))
    ]
    header = ["Winner", "Tranches", "Share of awards, %", "Average price, $/MWh"]
    none = "No award stands." if facts.awards else "Nothing was awarded."
    yield Table("Winners", header, rows, none, captioned=True)
    yield from volume_parts(facts)
    if proxies := [[p.code, p.proxy_text] for p in facts.products if p.proxy_text]:
        yield "These prices assume a capacity price that was not yet known: a proxy stood in for it."
        yield Table("Capacity proxies", ["Product", "Proxy"], proxies, captioned=True)
    lists = {"Awards": bought} | {f"{cause} awards": tally for cause, tally in undone(facts).items()}
    for name, tally in lists.items():
        if tally.awards:
            rows = [[a.product.code, a.bidder.company.name, a.tranches, a.price] for a in tally.awards]
            yield Table(name, ["Product", "Winner", "Tranches", "Price, $/MWh"], rows, captioned=True)
    yield _limits(facts)


_BEYOND_THE_BUNDLE = (
    "The bundle ends with the auction, and cannot prove what this report takes from the site's other "
    "records: outages and their length, or that there were none; what applications and indicative offers "
    "said; people's names and bidders' affiliations; estimates of load and cost; other auctions' prices; and "
    "all that was recorded after the end, which includes late bids in the last round. It shows that a round "
    "was held and the cause that was logged, but not that the cause was true."
)


def verification_section(facts: Facts) -> Section:
    verified, findings = facts.verification
    end = facts.logged("auction.closed", "auction.cancelled")[0]
    witness = (
        "Give it the programme's key, and the fingerprint emails that the regulator was sent."
        if were_sent_to_regulators(facts.auction)
        else "No regulator was sent fingerprints as the rounds ended, so none holds an earlier copy to check "
        "the log against."
    )
    key = public_key(facts.auction.tenant)
    return Section(
        titles.VERIFICATION,
        [
            f"The site checked its own audit bundle, which {'verifies' if verified else 'DOES NOT verify'}.",
            *findings,
            *([f"The programme's public signing key is {key}."] if key else []),
            *(
                []
                if any(end.hash in line for line in findings)
                else [f"The log's fingerprint is {end.hash}."]
            ),
            "To repeat this without trusting the server, open the audit bundle in the offline verifier, or "
            f"run “tickdown verify” on it. {witness}",
            _BEYOND_THE_BUNDLE,
        ],
    )


def sanctions_sections(facts: Facts) -> list[Section]:
    rows: list[list[Value]] = [
        [each.at, each.company.name, kind, each.reason, each.lifted_at]
        for each in facts.auction.sanctions.select_related("company")
        for kind in [". ".join(filter(None, (each.get_kind_display(), effect_in_words(each))))]
    ]
    table = Table(titles.SANCTIONS, ["Imposed", "Company", "Sanction", "Reason", "Lifted"], rows)
    return [Section(titles.SANCTIONS, [table])] if rows else []


def _limits(facts: Facts) -> Table:
    met = facts.rounds[-1].round.totals.reservation_met

    def outcome(product: Product) -> str:
        if product.code not in met:
            return "None was set"
        if not met[product.code]:
            return "Not met"
        return "Met" if facts.awards_of(product) else "No bids"

    return Table(
        "Starting and reservation prices",
        ["Product", "Starting price", "Reservation price", "Outcome", "First target"],
        [[p.code, p.starting_price, p.reservation_price, outcome(p), p.target] for p in facts.products],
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
        captioned=True,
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
            yield Table(f"{name}{part}", ["Round", *group], rows, workbook_only=True)
    yield "The workbook has each product's price and supply in each round, and every bid by bidder and round."


def charts_of(facts: Facts) -> list[Chart]:
    return [part for part in by_round(facts) if isinstance(part, Chart)] if facts.rounds else []


def events_section(facts: Facts) -> Section:
    rows = [[event.at, event.round, event.kind, event.detail, event.reason] for event in events_of(facts)]
    scope = (
        "This covers changes made after suppliers learned of the auction, short notice, uses of the "
        f"{facts.auction.rules.manager_title}'s controls, backup bids, default bids, late bids and outages."
    )
    table = Table("Events", ["Time", "Round", "Event", "Detail", "Reason"], rows, "There were none.")
    return Section(titles.EVENTS, [scope, table])


def _things_to_look_at(facts: Facts) -> Iterator[str | Table]:
    yield (
        "These are prompts for a closer look, not findings: bidders with similar costs move alike "
        "without any contact."
    )
    yield from as_at_the_close(facts)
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


def _assessment(facts: Facts, review: Review | None) -> Iterator[str | Table]:
    title = facts.auction.rules.manager_title
    if review is None or not review.assessment:
        yield f"The {title} adds this part before the report is transmitted."
        return
    yield (
        f"This section is the {title}'s own opinion. The rest of the report is drawn from the auction's "
        "records."
    )
    rows = [[statement, "Yes" if review.checklist[key] else "NO"] for key, statement in CHECKLIST.items()]
    yield Table("Checklist", ["Checklist", "Answer"], rows)
    yield review.assessment
    yield f"Recommended sanctions: {review.recommended_sanctions or 'none.'}"
    yield f"Recommendation: {recommendation(facts, review)}"
