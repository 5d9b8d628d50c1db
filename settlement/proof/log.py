"""Reading a bundle's log: the chain, and each round as the log tells it."""

from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Any

from formats.chain import FIRST_HASH, next_hash
from settlement.proof.bundle import Unproven, read_object

Entry = dict[str, Any]
_PLACED_AT_OPENING = ("robot", "standing")
_TIMER_SLACK = timedelta(milliseconds=1)


def read_chain(text: bytes, chain: str) -> list[Entry]:
    """Each line is an entry's hash, a space, and the text that was hashed."""
    entries, previous = [], FIRST_HASH
    for number, line in enumerate(text.decode(errors="replace").splitlines(), start=1):
        stated, _, body = line.partition(" ")
        entry = read_object(f"chain, line {number}", body)
        if entry.get("number") != number:
            raise Unproven(
                "chain", f"entry {number} is missing: line {number} holds entry {entry.get('number')}."
            )
        if stated != (previous := next_hash(previous, body)):
            raise Unproven(
                "chain", f"entry {number} does not have the hash that its text and the entry before give."
            )
        if entry.get("chain") != chain:
            raise Unproven("chain", f"entry {number} belongs to another auction.")
        entries.append(entry | {"hash": stated})
    if not entries or entries[-1]["action"] not in ("auction.closed", "auction.cancelled"):
        raise Unproven("chain", "the log stops before the end of the auction.")
    return entries


def only(entries: list[Entry], action: str) -> Entry:
    found = [entry for entry in entries if entry["action"] == action]
    if len(found) != 1:
        raise Unproven("chain", f"the log has {len(found)} entries for {action}, and should have one.")
    return found[0]


@dataclass
class LoggedRound:
    window: dict[str, Any] = field(default_factory=dict)
    ended: bool = False
    bids: dict[str, Any] = field(default_factory=dict)
    decisions: dict[str, Any] = field(default_factory=dict)
    published: dict[str, Any] | None = None
    # While the round is paused or held: a bid that arrived before this may still be recorded.
    stopped_at: datetime | None = None
    arrivals: dict[str, datetime] = field(default_factory=dict)
    # How long after the deadline each timely bid that had to wait was recorded.
    overdue: list[timedelta] = field(default_factory=list)


def logged_rounds(entries: list[Entry]) -> list[LoggedRound]:
    rounds: list[LoggedRound] = []
    for entry in entries:
        action, data = entry["action"], entry["data"]
        if action == "round.scheduled":
            if rounds and rounds[-1].published is None:
                raise Unproven(
                    "chain", f"entry {entry['number']} lays a round before the last was published."
                )
            rounds.append(LoggedRound())
        if action == "bid.late" and "arrived_at" in data:
            _check_late(entry, rounds)
        elif action in ("extension.asked", "auction.paused") and "arrived_at" in data:
            _check_in_time(entry, rounds)
        if "accepting" not in data and action not in ("bid.confirmed", "round.decided", "round.published"):
            continue
        if data["round"] != len(rounds) or not rounds or rounds[-1].published is not None:
            raise Unproven(
                "window", f"entry {entry['number']} is about round {data['round']}, which is not under way."
            )
        _apply(entry, rounds[-1])
    return [round for round in rounds if round.published is not None]


def _apply(entry: Entry, round: LoggedRound) -> None:
    action, data = entry["action"], entry["data"]
    if action == "bid.confirmed":
        _check_inside_window(entry, round)
        bidder, arrived = data["bidder"], arrival_of(data)
        if arrived >= round.arrivals.get(bidder, arrived):
            round.bids[bidder], round.arrivals[bidder] = data["bid"], arrived
        if (overdue := _time(data["confirmed_at"]) - _time(round.window["closes_at"])) >= timedelta(0):
            round.overdue.append(overdue)
    elif action == "round.decided":
        round.decisions = {key: data[key] for key in ("new_targets", "next_prices") if key in data}
    elif action == "round.published":
        if not round.ended:
            raise Unproven("window", f"round {data['round']} was published before its bidding had ended.")
        round.published = data
    else:
        if action == "round.ended":
            round.ended = True
            if _time(entry["at"]) + _TIMER_SLACK < _time(round.window["closes_at"]):
                raise Unproven("window", f"round {data['round']} was ended before its deadline.")
        round.window, round.stopped_at = data, _stopped_at(entry, round)


def _stopped_at(entry: Entry, round: LoggedRound) -> datetime | None:
    data = entry["data"]
    if not round.window.get("accepting"):
        return None
    if entry["action"] == "auction.paused":
        return min(_time(data.get("arrived_at", entry["at"])), _time(entry["at"]))
    return _time(data["closes_at"]) if entry["action"] == "round.held" else None


def arrival_of(bid: dict[str, Any]) -> datetime:
    return _time(bid.get("arrived_at", bid["confirmed_at"]))


def _check_inside_window(entry: Entry, round: LoggedRound) -> None:
    data, window = entry["data"], round.window
    stamped = window["opens_at"] if data["channel"] in _PLACED_AT_OPENING else entry["at"]
    arrived = arrival_of(data)
    in_time = _time(window["opens_at"]) <= arrived < _time(window["closes_at"])
    is_taking = window["accepting"] or (round.stopped_at is not None and arrived < round.stopped_at)
    replaces_as_of_opening = data["channel"] in _PLACED_AT_OPENING and data["bidder"] in round.bids
    bears_its_times = data["confirmed_at"] == stamped and arrived <= _time(stamped)
    if replaces_as_of_opening or round.ended or not (is_taking and in_time and bears_its_times):
        arrival = f" and arrived at {data['arrived_at']}" if "arrived_at" in data else ""
        raise Unproven(
            "window",
            f"bid {data['confirmation']} of {data['bidder']} bears the time {data['confirmed_at']}{arrival}, "
            f"which is not when round {data['round']} took it.",
        )


def _check_in_time(entry: Entry, rounds: list[LoggedRound]) -> None:
    arrived = _time(entry["data"]["arrived_at"])
    if not rounds or arrived > _time(entry["at"]) or arrived >= _time(rounds[-1].window["closes_at"]):
        raise Unproven("window", f"the request of entry {entry['number']} did not arrive in time.")


def _check_late(entry: Entry, rounds: list[LoggedRound]) -> None:
    data = entry["data"]
    if not 0 < data["round"] <= len(rounds):
        raise Unproven("window", f"entry {entry['number']} is about a round that had not been laid.")
    # A review records nothing, so it is late if its answer is.
    at = _time(data["arrived_at"] if data["step"] == "confirm" else entry["at"])
    if not _time(rounds[data["round"] - 1].window["closes_at"]) <= at <= _time(entry["at"]):
        raise Unproven(
            "window",
            f"entry {entry['number']} refuses a bid of {data['bidder']} as late, but it arrived at "
            f"{data['arrived_at']}, which is not between round {data['round']}'s deadline and that entry.",
        )


def _time(text: str) -> datetime:
    return datetime.fromisoformat(text)
