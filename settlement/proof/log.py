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
        round.bids[data["bidder"]] = data["bid"]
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
        round.window = data


def _check_inside_window(entry: Entry, round: LoggedRound) -> None:
    data, window = entry["data"], round.window
    stamped = window["opens_at"] if data["channel"] in _PLACED_AT_OPENING else entry["at"]
    in_time = _time(window["opens_at"]) <= _time(data["confirmed_at"]) < _time(window["closes_at"])
    replaces_as_of_opening = data["channel"] in _PLACED_AT_OPENING and data["bidder"] in round.bids
    was_taken = window["accepting"] and not round.ended and in_time and data["confirmed_at"] == stamped
    if replaces_as_of_opening or not was_taken:
        raise Unproven(
            "window",
            f"bid {data['confirmation']} of {data['bidder']} bears the time {data['confirmed_at']}, "
            f"which is not when round {data['round']} took it.",
        )


def _time(text: str) -> datetime:
    return datetime.fromisoformat(text)
