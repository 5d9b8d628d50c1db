"""Every intervention, backup bid, default bid and outage, out of the audit log."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from bidding.arrival.late import lateness
from bidding.models import Outage, Round
from formats.text import duration, listed, moment
from settlement.proof.export import entries_to_the_end
from settlement.reports.facts import Facts

_WITH_A_REASON = {
    "auction.paused": "Pause",
    "auction.resumed": "Resumption",
    "round.retimed": "Round re-timed",
    "round.reopened": "Round reopened",
    "round.let_close": "Held round let close",
    "plan.changed": "Schedule or review changed",
}


@dataclass(frozen=True, slots=True)
class Event:
    at: datetime
    round: int | None
    kind: str
    detail: str
    reason: str


def events_of(facts: Facts) -> list[Event]:
    auction = facts.auction
    events = [
        Event(entry.at, entry.content["data"].get("round"), *described)
        for entry in entries_to_the_end(auction)
        if auction.started_at and entry.at >= auction.started_at
        for described in _describe(facts, entry.action, entry.content["actor"], entry.content["data"])
    ]
    opened_at = auction.rounds.earliest("number").opens_at
    for outage in Outage.objects.filter(ended_at__gt=opened_at, began_at__lt=auction.ended_at):
        length = duration(round((outage.ended_at - outage.began_at).total_seconds()))
        events.append(
            Event(outage.began_at, None, "Outage", f"It lasted {length}.", "No web process was serving.")
        )
    return sorted(events, key=lambda event: event.at)


def _what_changed(facts: Facts, action: str, data: dict[str, Any]) -> str:
    if action == "plan.changed":
        changes = [f"{name.replace('_', ' ')} to {value}" for name, value in data.items() if name != "reason"]
        return f"It set {listed(changes)}." if changes else ""
    if "closes_at" not in data or action == "auction.paused":
        return ""
    zone = facts.auction.tenant.zone
    opens, ends = (
        moment(datetime.fromisoformat(data[key]), zone, seconds=True) for key in ("opens_at", "closes_at")
    )
    return (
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


def _describe(facts: Facts, action: str, actor: str, data: dict[str, Any]) -> Iterator[tuple[str, str, str]]:
    if action in _WITH_A_REASON and data.get("reason"):
        yield (
            _WITH_A_REASON[action],
            f"By {actor}. {_what_changed(facts, action, data)}".strip(),
            data["reason"],
        )
    elif action == "round.decided":
        for key, kind, sign in (("next_prices", "Price override", "$"), ("new_targets", "Target cut", "")):
            if key in data:
                yield (
                    kind,
                    f"{listed(f'{p} to {sign}{value}' for p, value in data[key].items())}, by {actor}.",
                    data["reason"],
                )
    elif action == "bidder.barred":
        yield "Bidder barred", facts.names[data["bidder"]], "A sanction. From here on it got default bids."
    elif action == "bidder.readmitted":
        yield "Bidder readmitted", facts.names[data["bidder"]], "The sanction was lifted."
    elif action == "round.held":
        yield (
            "Round held",
            "It waited for the manager.",
            f"{Round.Hold(data['cause']).label} {data.get('detail', '')}".strip(),
        )
    elif action == "round.extended":
        yield (
            "Extension",
            _what_changed(facts, action, data),
            "Asked for, or deemed asked for by a silent bidder.",
        )
    elif action == "bid.confirmed" and "operator" in data:
        detail = f"{facts.names[data['bidder']]}, from {data['caller']}, entered by {data['operator']}."
        yield "Backup bid", detail, f"Given by {data['channel']}."
    elif action == "bid.late":
        yield "Late bid refused", facts.names[data["bidder"]], _how_late(data)
    elif action == "bid.missed":
        yield "Timely bid not counted", facts.names[data["bidder"]], "The round was closed while it waited."
    elif action == "round.published":
        for code in data["default_bids"]:
            yield "Default bid", facts.names[code], "It confirmed no bid."
