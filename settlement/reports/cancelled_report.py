"""The report on an auction that was canceled."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from bidding.console.previews import previews_in_words, previews_of
from bidding.engine.refusal import Refusal
from bidding.models import Round
from bidding.rounds.results import Tally
from bidding.rounds.state import current_round
from formats.values.text import count, listed, moment
from formats.writing.spreadsheets import Value
from settlement.proof.export import entries_to_the_end
from settlement.reports.facts import Facts
from settlement.reports.full_report import by_round, events_section, sanctions_sections, verification_section
from settlement.reports.sections.corrections import corrections_sections
from settlement.reports.sections.filing import caption_of, comments_section
from settlement.reports.sections.warnings import warnings_section
from settlement.reports.shape import Report, Section, Table


def cancelled_report(facts: Facts) -> Report:
    auction, entry = facts.auction, entries_to_the_end(facts.auction)[-1]
    data, round = entry.content["data"], current_round(auction)
    summary: list[str | Table] = [
        f"{facts.person(entry.content['actor'])}, for the {auction.rules.manager_title}, canceled the "
        f"auction on {moment(entry.at, auction.tenant.zone)}, {auction.worded(_stage(round))}. No "
        "tranches were awarded.",
        f"Reason for the cancellation: {data['reason']}",
    ]
    fingerprint = f"The audit log's fingerprint at the cancellation is {entry.hash}."
    conduct = [
        events_section(facts),
        warnings_section(facts),
        *corrections_sections(auction),
        *sanctions_sections(facts),
        comments_section(auction),
    ]
    if round is None:
        sections = [Section("Summary", [*summary, fingerprint]), *conduct]
    else:
        verdict = f"The audit bundle {'passed' if facts.verification[0] else 'FAILED'} verification."
        sections = [
            Section("Summary", [*summary, _previewed(facts, data), verdict]),
            Section("Information available before the cancellation", list(_what_was_seen(facts, round))),
            *([Section("Price and supply by round", list(by_round(facts)))] if facts.rounds else []),
            *conduct,
            verification_section(facts),
        ]
    figures: list[tuple[str, Value]] = [
        ("Tranches sought", facts.target),
        ("Registered Bidders", len(facts.names)),
        *[("Rounds published", len(facts.rounds))] * facts.auction.has_clock,
    ]
    return Report(
        f"Report of the {auction.rules.manager_title} on the Canceled Auction",
        figures,
        sections,
        signatory=[facts.person(entry.content["actor"]), auction.rules.manager_title],
        caption=caption_of(auction, None),
    )


def _stage(round: Round | None) -> str:
    if round is None:
        return "before bidding had started"
    return {
        Round.Stage.SCHEDULED.value: f"before round {round.number} opened",
        Round.Stage.HELD.value: f"while round {round.number} was held",
        Round.Stage.REVIEW.value: f"while round {round.number} was waiting for review",
    }.get(round.stage, f"during round {round.number}")


def _previewed(facts: Facts, cancellation: dict[str, Any]) -> str:
    if "closing_previews" not in cancellation:
        return "This audit log does not record previews, so it cannot show whether any result was previewed."
    return previews_in_words(facts.auction, cancellation["closing_previews"])


def _what_was_seen(facts: Facts, round: Round) -> Iterator[str | Table]:
    rows: list[list[Value]] = []
    for entry in previews_of(facts.auction):
        data = entry.content["data"]
        tried = [f"{code} reduced to {n}" for code, n in data.get("new_targets", {}).items()]
        tried += [f"{code} at ${price}" for code, price in data.get("next_prices", {}).items()]
        shown = "The auction would close" if data["closes"] else "Bidding would continue"
        rows.append(
            [
                entry.at,
                *[data["round"]] * facts.auction.has_clock,
                facts.person(entry.content["actor"]),
                listed(tried) or "No change",
                shown,
            ]
        )
    yield Table(
        "Previews",
        ["Previewed", *["Round"] * facts.auction.has_clock, "By", "Change previewed", "Outcome shown"],
        rows,
        "No previews were logged.",
    )
    if round.stage != Round.Stage.REVIEW:
        return
    title = facts.auction.rules.manager_title
    name = facts.auction.worded(f"Round {round.number}")
    yield f"{name} had ended, so the {title} could read its bids even without a preview."
    # A price under a cent leaves the round with no result of its own.
    with suppress(Refusal):
        outcome = Tally.of(facts.auction, round).outcome()
        if not outcome.closed:
            yield "If published unchanged, the round would not have closed the auction."
            return
        total = count(sum(award.tranches for award in outcome.awards), "tranche")
        yield facts.auction.worded(
            f"If published unchanged, the round would have closed the auction with {total} awarded."
        )
        if outcome.awards:
            yield Table(
                "Result not published",
                ["Product", "Bidder that would have won", "Tranches", "Price, $/MWh"],
                [[a.product, facts.names[a.bidder], a.tranches, a.price] for a in outcome.awards],
            )
