"""The full, confidential report to the commission."""

from collections.abc import Iterator
from fractions import Fraction
from functools import partial

from auctions.models import Product
from auctions.selectors import named_bidders
from bidding.console.charts import price_chart, supply_chart
from bidding.rounds.fingerprints import were_sent_to_regulators
from formats.values.text import listed, percent, rounded
from formats.writing.charts import MAX_NAMED_LINES
from formats.writing.spreadsheets import Value
from qualification.registration.sanctions import effect_in_words
from settlement.models import Review
from settlement.reports import titles
from settlement.reports.facts import LOCKSTEP_ROUNDS, LOCKSTEP_SHARE, Facts
from settlement.reports.sections.attention import points_of
from settlement.reports.sections.blended_prices import blended_price_parts
from settlement.reports.sections.comparisons import comparisons_section
from settlement.reports.sections.competition import competition_section
from settlement.reports.sections.corrections import corrections_sections
from settlement.reports.sections.events import events_of
from settlement.reports.sections.filing import caption_of, comments_section, exhibits_sections
from settlement.reports.sections.notice_periods import notice_section
from settlement.reports.sections.page_one import recommendation, summary_section
from settlement.reports.sections.reasons import mechanism_sections, prices_section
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
    "rules": "The auction was conducted under the program's rules",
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
        f"Report of the {facts.auction.rules.manager_title}",
        key_figures(facts),
        [
            summary,
            Section(titles.AWARDS, [*([] if has_products else [products_table(facts)]), *_awards(facts)]),
            prices_section(facts),
            *mechanism_sections(facts),
            comparisons_section(facts),
            competition_section(facts, review),
            tests_section(facts, with_figures=True),
            notice_section(facts),
            events_section(facts),
            warnings_section(facts),
            *corrections_sections(facts.auction),
            *sanctions_sections(facts),
            Section(titles.PATTERNS, list(_monitoring_screens(facts))),
            *(
                [Section("Price and supply by round", list(by_round(facts)))]
                if facts.auction.has_clock
                else []
            ),
            verification_section(facts),
            comments_section(facts.auction),
            *exhibits_sections(review),
            Section(titles.ASSESSMENT, list(_assessment(facts, review))),
        ],
        particulars=particulars(facts, review, final=final),
        recommendation=recommendation(facts, review),
        attention=points,
        has_contents=True,
        signatory=_signatory(facts, review),
        caption=caption_of(facts.auction, review),
    )


def as_shown(review: Review) -> dict[str, object]:
    """The manager's own part, by label, for checking it and for listing what an amendment changes."""
    words, codes = {True: "Yes", False: "NO", None: None}, review.utility_affiliates
    affiliates = named_bidders(review.auction).filter(code__in=codes or ())
    caption = caption_of(review.auction, review)
    return {
        "Commission": caption.commission,
        "Matter": caption.matter,
        "Docket number": review.docket,
        "Author": review.author,
        "Firm": review.firm,
        "Affiliated with a utility": None if codes is None else listed(map(str, affiliates)) or "No bidder",
        **{statement: words[review.checklist.get(key)] for key, statement in CHECKLIST.items()},
        "Assessment": review.assessment,
        "Recommended sanctions": review.recommended_sanctions,
        "Recommendation": review.get_recommendation_display(),
        "Grounds": review.grounds,
    }


def _signatory(facts: Facts, review: Review | None) -> list[str]:
    title = facts.auction.rules.manager_title
    return list(filter(None, (review.author, review.firm, title))) if review else [title]


def _awards(facts: Facts) -> Iterator[str | Table]:
    bought = facts.standing
    rows: list[list[Value]] = [
        [
            name,
            won,
            rounded(Fraction(100 * won, bought.tranches), 1),
            *facts.averages([a for a in bought.awards if a.bidder.company.name == name]).values(),
        ]
        for name, won in sorted(bought.won.items(), key=lambda item: (-item[1], item[0]))
    ]
    header = ["Winner", "Tranches", "Share of awards, %", *facts.averages([])]
    none = "No award stands." if facts.awards else "Nothing was awarded."
    yield Table("Winners", header, rows, none)
    yield from volume_parts(facts)
    yield from blended_price_parts(facts)
    if proxies := [[p.code, p.proxy_text] for p in facts.products if p.proxy_text]:
        yield "The final capacity price was not yet known, so these prices assume the following proxy prices."
        yield Table("Capacity proxies", ["Product", "Proxy"], proxies)
    lists = {"Awards": bought} | {f"{cause} awards": tally for cause, tally in undone(facts).items()}
    for name, tally in lists.items():
        if tally.awards:
            rows = [[a.product.code, a.bidder.company.name, a.tranches, a.price] for a in tally.awards]
            yield Table(name, ["Product", "Winner", "Tranches", "Price, $/MWh"], rows)
    yield _limits(facts)


_BEYOND_THE_BUNDLE = (
    "The audit bundle ends when the auction ends. It cannot prove what this report takes from the auction "
    "system's other records: whether there were outages, and their length; the contents of applications and "
    "indicative offers; people's names and bidders' affiliations; estimates of load and cost; prices in "
    "other auctions; comments and exhibits; and anything recorded after the end, including late bids in the "
    "last round. If a round was held, the bundle shows the cause that was logged, but cannot prove it."
)


_VERDICTS = {
    True: "The published results follow from the recorded bids under the rules.",
    False: "The audit bundle FAILED verification.",
}


def verification_section(facts: Facts) -> Section:
    verified, findings = facts.verification
    end = facts.logged("auction.closed", "auction.cancelled")[0]
    witness = (
        "Supply the program's public signing key and the fingerprint emails that were sent to the regulator."
        if were_sent_to_regulators(facts.auction)
        else "No regulator was sent fingerprints as the bidding ended, so there is no independent record "
        "against which to check the audit log."
    )
    key = public_key(facts.auction.tenant)
    return Section(
        titles.VERIFICATION,
        [
            "The auction system recomputed the auction from its audit bundle, which holds every bid and the "
            f"audit log. {_VERDICTS[verified]}",
            *findings,
            *([f"The program's public signing key is {key}."] if key else []),
            *(
                []
                if any(end.hash in line for line in findings)
                else [f"The audit log's fingerprint is {end.hash}."]
            ),
            "To repeat this check independently, open the audit bundle in the offline verifier, or "
            f"run “tickdown verify” on it. {witness}",
            facts.auction.worded(_BEYOND_THE_BUNDLE),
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

    worded = facts.auction.worded
    return Table(
        "Starting and reservation prices" if facts.auction.has_clock else "Ceilings and benchmark prices",
        [
            "Product",
            worded("Starting price"),
            worded("Reservation price"),
            "Outcome",
            "Initial tranche target",
        ],
        [[p.code, p.starting_price, p.reservation_price, outcome(p), p.target] for p in facts.products],
    )


def _rounds_table(facts: Facts) -> Table:
    any_cut = any(totals.target != totals.announced_target for totals in facts.rounds)
    rows: list[list[Value]] = [
        [
            t.round.number,
            t.round.closes_at,
            facts.bidders_in(t),
            t.bid if t.round.board.has_clock else None,
            t.announced_target,
            *[t.target if t.target != t.announced_target else None] * any_cut,
            t.round.totals.reported or "Sealed round",
        ]
        for t in facts.rounds
    ]
    header = ["Round", "Ended", "Bidders", "Tranches bid", "Tranche target"]
    header += ["Reduced after the round to"] * any_cut
    header += [f"{facts.auction.rules.reported_supply.capitalize()} supply reported"]
    return Table("Rounds", header, rows)


def by_round(facts: Facts) -> Iterator[str | Table | Chart]:
    clock = [totals for totals in facts.rounds if totals.round.board.has_clock]
    yield Chart(0, "Tranches bid and the tranche target, by round", partial(supply_chart, clock))
    yield _rounds_table(facts)
    yield (
        "“Bidders” counts those that bid at least one tranche. The tranche target is the one announced for "
        "the round. The last column is the range that bidders were given after the round."
    )
    codes = sorted(product.code for product in facts.products)
    groups = [codes[start : start + MAX_NAMED_LINES] for start in range(0, len(codes), MAX_NAMED_LINES)]
    for number, group in enumerate(groups, start=1):
        part = f" ({number} of {len(groups)})" if len(groups) > 1 else ""
        yield Chart(
            number, f"Announced prices by round{part}", partial(price_chart, [t.round for t in clock], group)
        )
        for name, figure in (("Prices in dollars", "price"), ("Tranches bid", "bid")):
            rows = [
                [t.round.number, *(getattr(line, figure) for line in t.lines if line.product in group)]
                for t in clock
            ]
            yield Table(f"{name}{part}", ["Round", *group], rows, workbook_only=True)
    yield "The workbook has each product's price and supply in each round, and every bid by bidder and round."


def charts_of(facts: Facts) -> list[Chart]:
    parts = [*by_round(facts)] if facts.rounds and facts.auction.has_clock else []
    if facts.auction.is_closed:
        parts += [part for section in mechanism_sections(facts) for part in section.parts]
    return [part for part in parts if isinstance(part, Chart)]


def events_section(facts: Facts) -> Section:
    has_clock = facts.auction.has_clock
    rows = [[e.at, *[e.round] * has_clock, e.kind, e.detail, e.reason] for e in events_of(facts)]
    scope = (
        "This section lists changes made after suppliers learned of the auction, short notice, uses of the "
        f"{facts.auction.rules.manager_title}'s controls, backup bids, "
        f"{'default bids, ' * has_clock}late bids and outages."
    )
    table = Table(
        "Events", ["Time", *["Round"] * has_clock, "Event", "Detail", "Reason"], rows, "There were none."
    )
    return Section(titles.EVENTS, [scope, table])


def _monitoring_screens(facts: Facts) -> Iterator[str | Table]:
    yield (
        "These screens identify patterns that may merit further review. They are not findings of misconduct: "
        "bidders with similar costs can bid alike without any contact."
    )
    yield from as_at_the_close(facts)
    if facts.awarded:
        rows: list[list[Value]] = [
            [
                "Largest share of the awards, %",
                rounded(Fraction(100 * max(facts.won.values()), facts.awarded), 1),
            ],
            ["Herfindahl–Hirschman index (10,000 means a single winner)", facts.herfindahl],
        ]
        yield Table("Concentration", ["Measure", "Value"], rows)
    if not facts.auction.has_clock:
        return
    yield (
        "Two bidders moved in lockstep if they raised and lowered the same products in at least "
        f"{LOCKSTEP_ROUNDS} rounds, and in at least {percent(LOCKSTEP_SHARE, 0)} of the rounds in which "
        "either moved."
    )
    yield Table(
        "Lockstep",
        ["First bidder", "Second bidder", "Rounds with matching changes", "Rounds in which either moved"],
        facts.lockstep(),
        "No pair of bidders moved in lockstep.",
        title="Bidders that moved in lockstep",
    )


def _assessment(facts: Facts, review: Review | None) -> Iterator[str | Table]:
    title = facts.auction.rules.manager_title
    if review is None or not review.assessment:
        yield f"The {title} will complete this section before the report is transmitted."
        return
    yield (
        f"This section states the opinion of the {title}. The figures in the other sections are drawn from "
        "the auction's records."
    )
    rows = [[statement, "Yes" if review.checklist[key] else "NO"] for key, statement in CHECKLIST.items()]
    yield Table("Checklist", ["Statement", "Answer"], rows)
    yield review.assessment
    yield f"Recommended sanctions: {review.recommended_sanctions or 'none.'}"
    yield f"Recommendation: {recommendation(facts, review)}"
