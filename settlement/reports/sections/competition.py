"""Oversubscription, bidders, and the share won by suppliers not affiliated with the utility."""

from collections.abc import Iterable, Iterator
from decimal import Decimal
from fractions import Fraction

from bidding.models import Award
from formats.values.text import count, listed, rounded
from formats.writing.spreadsheets import Value
from qualification.models import Application
from settlement.models import Review
from settlement.reports.facts import Facts
from settlement.reports.sections.summary import as_at_the_close
from settlement.reports.shape import Section, Table
from settlement.reports.titles import COMPETITION


def unaffiliated_share(awards: Iterable[Award], review: Review | None) -> Decimal | None:
    """In percent. None until the manager has recorded who is affiliated, or if nothing was won."""
    if review is None or review.utility_affiliates is None:
        return None
    rows = [(award.tranches, award.bidder.code not in review.utility_affiliates) for award in awards]
    total = sum(n for n, _ in rows)
    return rounded(Fraction(100 * sum(n for n, is_apart in rows if is_apart), total), 1) if total else None


def competition_section(facts: Facts, review: Review | None) -> Section:
    participation = Table("Participation", ["Stage", "Bidders", "Tranches"], facts.participation())
    return Section(
        COMPETITION,
        [
            participation,
            *as_at_the_close(facts),
            *_more_won_than_bid(facts),
            *_offers_left_out(facts),
            _by_product(facts, review),
            facts.auction.worded(
                "Oversubscription is the tranches bid in round 1, divided by the initial tranche target. "
            )
            + "Bidders can switch products, so a product with few bids in round 1 may attract more later. "
            * (len(facts.products) > 1 and facts.auction.has_clock)
            + _affiliation(facts, review),
        ],
    )


def _more_won_than_bid(facts: Facts) -> Iterator[str]:
    if facts.auction.has_clock and facts.awarded > facts.clock_round_bids(-1)[1]:
        yield "More tranches were won than bid in the last clock round, because a shortfall was filled."


def _fate(application: Application) -> str:
    """Registering a company directly does not revive its offer."""
    if application.is_registered_anyway:
        return application.get_status_display()
    return application.label_as_told


def _offers_left_out(facts: Facts) -> Iterator[str]:
    if not facts.took_applications:
        yield "The bidders were registered directly, so no applications or indicative offers are on file."
        return
    counts_all = facts.auction.rules.tests_count_offers == "submitted"
    if others := [
        f"{a.company} ({_fate(a).lower()})" for a in facts.submitted_offers if a not in facts.accepted_offers
    ]:
        yield (
            "An indicative offer is counted as accepted if its Part 2 application was accepted and its "
            "bidder was still registered when bidding began. The following offers were submitted and "
            f"{'count only as submitted' if counts_all else 'do not count'}: {listed(others)}."
        )
    if direct := len(facts.names) - len(facts.accepted_offers):
        yield f"Registered directly, without an accepted indicative offer: {count(direct, 'bidder')}."


def _by_product(facts: Facts, review: Review | None) -> Table:
    clock = [totals for totals in facts.rounds if totals.round.board.has_clock]

    def row(name: str, codes: list[str], target: int, awards: list[Award]) -> list[Value]:
        bid = sum(facts.rounds[0].round.totals.bid[code] for code in codes)
        bidders = [
            {b for b, r in results.items() if r.bid and any(map(r.bid.by_product.get, codes))}
            for results in facts.results
        ]
        return [
            name,
            target,
            *([sum(facts.offered[code] for code in codes)] if facts.took_applications else []),
            bid,
            rounded(Fraction(bid, target)),
            *([max(sum(t.round.totals.bid[code] for code in codes) for t in clock)] if clock else []),
            len(bidders[0]),
            *([len(set().union(*bidders))] if clock else []),
            len({award.bidder_id for award in awards}),
            unaffiliated_share(awards, review),
        ]

    header = [
        "Product",
        "Initial tranche target",
        *(["Indicative offers"] if facts.took_applications else []),
        "Bid in round 1" if clock else "Tranches offered",
        "Oversubscription",
        *(["Most bid in a round", "Bidders in round 1", "Bidders in any round"] if clock else ["Bidders"]),
        "Winners",
        "Won by non-affiliates, %",
    ]
    rows = [row(p.code, [p.code], p.target, facts.awards_of(p)) for p in facts.products]
    rows.append(row("All products", [p.code for p in facts.products], facts.target, facts.awards))
    return Table("Competition by product", header, rows, ends_in_total=True)


def _affiliation(facts: Facts, review: Review | None) -> str:
    title = facts.auction.rules.manager_title
    if review is None or review.utility_affiliates is None:
        return "This report does not state which bidders are affiliated with a utility."
    if not review.utility_affiliates:
        return f"The {title} states that no bidder is affiliated with a utility."
    names = sorted(facts.names[code] for code in review.utility_affiliates)
    won = count(sum(facts.won[name] for name in names), "tranche")
    return f"The {title} identifies {listed(names)} as affiliated with a utility. Affiliates won {won}."
