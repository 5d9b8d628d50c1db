"""Whatever was not the routine course of an auction, out of the audit log. Only outages are not.

A kind of entry is reported unless it is listed as routine, so a new kind cannot go unmentioned.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

from bidding.bids.late import lateness
from bidding.models import Outage, Round
from formats.values.text import count, day, duration, listed, moment
from settlement.reports.facts import Facts, LoggedEvent
from settlement.reports.sections.notice_periods import periods_of
from tenants.log.sentences import Teller, in_words
from tenants.program.restores import RESTORED

LATE = ("bid.late", "bid.missed")
OTHER, MESSAGE, PREVIEW, EXTENSION = "Other action", "Message to bidders", "Preview", "Extension"
SHORT_NOTICE, OFF_DATE = "Short notice", "Held on another day"
RESTORE = "Restore from backup"
_CONTROLS = {
    "auction.paused": "Pause",
    "auction.resumed": "Resumption",
    "round.retimed": "Round rescheduled",
    "round.reopened": "Round reopened",
    "round.let_close": "Held round closed",
    "plan.changed": "Schedule or review changed",
}
# These are told in the log's own sentences.
_STEPS = {
    "auction.changed": "Name or date changed",
    "rules.changed": "Rules changed",
    "calendar.saved": "Calendar changed",
    "targets.lowered": "Tranche targets lowered",
    "product.removed": "Product removed",
    "prices.withdrawn": "Starting prices withdrawn",
    "extraordinary.event": "Extraordinary event",
    "bidder.unregistered": "Registration withdrawn",
    "association.ruled": "Ruling on an association",
    "association.withdrawn": "Ruling on an association",
    "caller.refused": "Wrong passphrase",
    "message.sent": MESSAGE,
}
# Until one of these, no supplier knows of the auction, and a change is only drafting.
_SUPPLIERS_LEARN = ("auction.announced", "bidder.registered", "prices.announced", "auction.started")
# By what an entry is about, or by its whole kind.
_ROUTINE = {
    *_SUPPLIERS_LEARN,
    *("application", "credit", "decisions", "deficiency", "information", "instrument_change", "status"),
    *(
        "security.received",
        "figures",
        "phrase",
        "caller.checked",
        "thread",
        "standing_bid",
        "extension",
        "discretion",
    ),
    *("round.scheduled", "round.opened", "round.ended", "round.reviewed", "plan.shortened", "auction.closed"),
}
_IN_OTHER_SECTIONS = {"warning", "correction", "approval", "sanction", "benchmark", "auction.cancelled"}
_PRICES = {"starting_price", "reservation_price", "capacity_proxies"}

Described = tuple[str, str, str]


@dataclass(frozen=True, slots=True)
class Event:
    at: datetime
    round: int | None
    kind: str
    detail: str
    reason: str


def events_of(facts: Facts) -> list[Event]:
    first = min((entry.number for entry in facts.logged(*_SUPPLIERS_LEARN)), default=len(facts.log))
    last = facts.logged("auction.closed", "auction.cancelled")[0].number
    events = [
        Event(entry.at, entry.data.get("round"), *described)
        for entry in facts.log
        if first < entry.number <= last and entry.action not in LATE
        for described in _describe(facts, entry)
    ]
    events += [*_departures(facts), *_late_bids(facts), *_outages(facts)]
    named = (replace(event, kind=facts.auction.worded(event.kind)) for event in events)
    return sorted(named, key=lambda event: event.at)


def _departures(facts: Facts) -> Iterator[Event]:
    """What no entry states, but the log's times show."""
    auction, elsewhere = facts.auction, "See the Warnings section for any reason given."
    for period in periods_of(facts):
        if period.is_short:
            yield Event(period.at, None, SHORT_NOTICE, period.sentence, elsewhere)
    if auction.held_on != auction.date:
        detail = (
            f"It was planned for {day(auction.date)}, and {auction.worded('round 1')} opened on "
            f"{day(auction.held_on)}."
        )
        yield Event(facts.logged("round.opened")[0].at, 1, OFF_DATE, detail, elsewhere)
    accepted = {application.company_id for application in facts.counted_offers}
    if facts.took_applications:
        registered = {entry.data["bidder"]: entry.at for entry in facts.logged("bidder.registered")}
        for bidder in auction.bidders.exclude(company__in=accepted).select_related("company"):
            at = registered.get(bidder.code) or facts.log[-1].at
            yield Event(
                at, None, "Registered directly", str(bidder), "It had no accepted Part 2 application."
            )


def _late_bids(facts: Facts) -> Iterator[Event]:
    """One for a bidder and round, however often it tried. The last round's come after the close."""
    entries = facts.logged(*LATE)
    tries = Counter((entry.action, entry.data["round"], entry.data["bidder"]) for entry in entries)
    for entry in entries:
        data = entry.data
        if times := tries.pop((entry.action, data["round"], data["bidder"]), 0):
            again = f" It tried {count(times - 1, 'more time')}." if times > 1 else ""
            kept = " The bidder's earlier bid counted instead." if data.get("counts_instead") else ""
            kind, why = (
                ("Late bid refused", _how_late(data))
                if entry.action == "bid.late"
                else ("Timely bid not counted", "The round was closed before the bid could be recorded.")
            )
            yield Event(
                entry.at,
                data["round"],
                kind,
                facts.names[data["bidder"]],
                facts.auction.worded(f"{why}{again}{kept}"),
            )


def _outages(facts: Facts) -> Iterator[Event]:
    for opened in facts.logged("round.opened")[:1]:
        opens_at = datetime.fromisoformat(opened.data["opens_at"])
        for outage in Outage.objects.filter(ended_at__gt=opens_at, began_at__lt=facts.auction.ended_at):
            length = duration(round((outage.ended_at - outage.began_at).total_seconds()))
            why = "The auction system was unavailable, according to its monitoring (not the audit log)."
            yield Event(outage.began_at, None, "Outage", f"It lasted {length}.", why)


def _why_held(data: dict[str, Any]) -> str:
    """Every doubt about the service is logged as an outage. Its detail says what really happened."""
    if data["cause"] != Round.Hold.OUTAGE:
        return Round.Hold(data["cause"]).label
    return data.get("detail") or "Part or all of the auction system was unavailable during the round."


def _what_changed(facts: Facts, action: str, data: dict[str, Any]) -> str:
    if action == "plan.changed":
        changes = [f"{in_words(name)} to {value}" for name, value in data.items() if name != "reason"]
        return f"It set {listed(changes)}." if changes else ""
    if "closes_at" not in data or action == "auction.paused":
        return ""
    zone = facts.auction.tenant.zone
    opens, ends = (
        moment(datetime.fromisoformat(data[key]), zone, seconds=True) for key in ("opens_at", "closes_at")
    )
    return facts.auction.worded(
        f"The round's end became {ends}."
        if data["accepting"]
        else f"The round was set for {opens} to {ends}."
    )


def _how_late(data: dict[str, Any]) -> str:
    if "arrived_at" not in data:
        return "It arrived after the round's end."
    if data["step"] == "review":
        return "The round ended before it was reviewed and confirmed."
    late = datetime.fromisoformat(data["arrived_at"]) - datetime.fromisoformat(data["deadline"])
    return f"It arrived {lateness(late)} after the round's end."


def _describe(facts: Facts, entry: LoggedEvent) -> Iterator[Described]:
    action, data, who = entry.action, entry.data, facts.person(entry.actor)
    reason = data.get("reason") or "No reason recorded."
    if {action, action.partition(".")[0]} & (_ROUTINE | _IN_OTHER_SECTIONS):
        return
    if action in _CONTROLS:
        what = _what_changed(facts, action, data)
        is_live = any(started.number < entry.number for started in facts.logged("auction.started"))
        if is_live and (what or action != "plan.changed"):
            yield _CONTROLS[action], f"By {who}. {what}".strip(), reason
    elif action in ("round.decided", "round.previewed"):
        for key, kind, sign in (
            ("next_prices", "Price override", "$"),
            ("new_targets", "Tranche target reduction", ""),
        ):
            if key in data:
                figures = listed(f"{p} to {sign}{value}" for p, value in data[key].items())
                if action == "round.decided":
                    yield kind, f"{figures}, by {who}.", reason
                else:
                    yield (
                        PREVIEW,
                        f"{who} previewed a {kind.lower()}: {figures}.",
                        "A preview changes nothing.",
                    )
    elif action == "product.saved":
        if changed := _product_changes(facts, entry):
            yield "Product changed", f"{data['code']}, by {who}: {changed}.", reason
    elif action in _BY_THE_CLOCK:
        yield from _of_the_bidding(facts, entry)
    else:
        content = {"number": entry.number, "at": entry.at.isoformat(), "actor": entry.actor, "action": action}
        teller = Teller(facts.auction.tenant.zone, facts.names | facts.people, facts.auction.worded)
        told = teller.tell(content | {"data": data | {"reason": "", "warnings": None}})
        detail = f"{told.sentence} {told.detail}".strip()
        yield (
            _STEPS.get(action, OTHER),
            detail,
            "" if action in ("message.sent", "caller.refused") else reason,
        )


def _product_changes(facts: Facts, entry: LoggedEvent) -> str:
    """Prices are set late as a matter of course."""
    before: dict[str, Any] = {}
    for earlier in facts.logged("product.saved"):
        if earlier.number < entry.number and earlier.data["code"] == entry.data["code"]:
            before |= earlier.data
    if not before:
        return "added, or given this code"
    return listed(
        f"{in_words(name)} from {before[name] or 'none'} to {value or 'none'}"
        for name, value in entry.data.items()
        if name in before and name not in _PRICES and before[name] != value
    )


_BY_THE_CLOCK = (
    "bidder.barred",
    "bidder.readmitted",
    "round.held",
    "round.extended",
    "bid.confirmed",
    "round.published",
    RESTORED,
)


def _of_the_bidding(facts: Facts, entry: LoggedEvent) -> Iterator[Described]:
    action, data = entry.action, entry.data
    if action == "bidder.barred":
        yield "Bidder barred", facts.names[data["bidder"]], "A sanction barred it from further bidding."
    elif action == "bidder.readmitted":
        yield "Bidder readmitted", facts.names[data["bidder"]], "The sanction was lifted."
    elif action == "round.held":
        yield (
            "Round held",
            f"{facts.auction.worded('The round')} awaited a decision by the "
            f"{facts.auction.rules.manager_title}.",
            facts.auction.worded(_why_held(data)),
        )
    elif action == RESTORED:
        taken = moment(datetime.fromisoformat(data["backup_at"]), facts.auction.tenant.zone, seconds=True)
        yield (
            RESTORE,
            f"The auction system was restored from a backup taken on {taken}.",
            "Any bids, results and fingerprints between the backup and the restore were lost. The "
            "record in this report replaces them.",
        )
    elif action == "round.extended":
        ways = {"extension.asked": "A bidder requested it.", "extension.deemed": "A bidder had not yet bid."}
        causes = {ways[e.action] for e in facts.logged(*ways) if e.data["round"] == data["round"]}
        yield EXTENSION, _what_changed(facts, action, data), " ".join(sorted(causes))
    elif action == "bid.confirmed" and "operator" in data:
        operator = facts.person(data["operator"])
        detail = f"{facts.names[data['bidder']]}, from {data['caller']}, entered by {operator}."
        yield "Backup bid", detail, f"Given by {data['channel']}."
    elif action == "round.published":
        for code in data["default_bids"]:
            yield "Default bid", facts.names[code], "The bidder had no valid bid in this round."
