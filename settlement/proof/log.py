"""Reading a bundle's log: its chain, its outline and its times, and each round as it tells it."""

import re
from datetime import timedelta

from formats.proof.chain import FIRST_HASH, next_hash
from settlement.proof.bundle import Unproven, read_object
from settlement.proof.entries import Entry, LoggedRound, arrival_of, time_of, with_whole_numbers
from settlement.proof.kinds import Place, place_of
from settlement.proof.rounds import follow_rounds

__all__ = ["Entry", "LoggedRound", "arrival_of", "check_outline", "logged_rounds", "only", "read_chain"]

ENDINGS = ("auction.closed", "auction.cancelled")
# A server's clock is corrected now and then, and a write that wraps another bears the time that it began.
_BIDDING_SLACK, _SLACK = timedelta(seconds=1), timedelta(minutes=1)
# A JSON number with a point or an exponent. The site writes none.
_FRACTION = re.compile(r"[\[,:]\s*-?\d+[.eE][-+\deE]+\s*[,\]}]")

# Fields that are shown or gathered, and so would not fail by themselves if they were of another type.
_TYPES: dict[str, dict[str, type]] = {
    "auction.created": {"name": str, "rulebook": str},
    "auction.changed": {"name": str},
    "amendment.rulebook": {"rulebook": str},
    "bid.confirmed": {"confirmation": str},
    "discretion.ended": {"products": list},
    "round.previewed": {"closes": bool},
    "product.saved": {"code": str},
    "product.removed": {"code": str},
    "tranches.carried_in": {"product": str},
    "bidder.registered": {"bidder": str, "company": str, "eligibility": int},
    "bidder.unregistered": {"bidder": str, "company": str},
    "standing_bid.left": {"bidder": str},
    "standing_bid.withdrawn": {"bidder": str},
}
_PLAN_TERMS = ("early_rounds", "early_round_seconds", "round_seconds", "early_gap_seconds", "gap_seconds")


def read_chain(text: bytes, chain: str) -> list[Entry]:
    """Each line is an entry's hash, a space, and the text that was hashed."""
    entries, previous = [], FIRST_HASH
    lines = re.split(r"\r?\n", text.decode(errors="replace"))
    for number, line in enumerate(lines if lines[-1] else lines[:-1], start=1):
        stated, _, body = line.partition(" ")
        entry = read_object("chain", body, what=f"line {number}")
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
        entries.append((with_whole_numbers(entry) if _FRACTION.search(body) else entry) | {"hash": stated})
    if not any(entry["action"] in ENDINGS for entry in entries):
        raise Unproven("chain", "the log stops before the end of the auction.")
    return entries


def only(entries: list[Entry], action: str) -> Entry:
    found = [entry for entry in entries if entry["action"] == action]
    if len(found) != 1:
        raise Unproven("sequence", f"the log has {len(found)} entries for {action}, and should have one.")
    return found[0]


def check_outline(entries: list[Entry]) -> None:
    """Created, set up, started, bid in and ended: each once, in that order, as time runs forward."""
    start = only(entries, "auction.started")["number"]
    if only(entries, "auction.created") is not entries[0]:
        raise Unproven("sequence", "the log does not begin with the auction's creation.")
    for entry in entries:
        number, action = entry["number"], entry["action"]
        place = place_of(action)
        if action in ENDINGS and entry is not entries[-1]:
            raise Unproven("sequence", f"the log goes on after entry {number}, which ends the auction.")
        if place is None or (place is not Place.BIDDING and "accepting" in entry["data"]):
            raise Unproven(
                "sequence",
                f"entry {number} ({action[:60]!r}) has no place in an auction's log. It is forged, or "
                "comes from a later Tickdown than this verifier.",
            )
        if place is (Place.BIDDING if number < start else Place.SET_UP):
            side = "before" if number < start else "after"
            raise Unproven("sequence", f"entry {number} ({action}) cannot come {side} the start.")
        _check_types(entry)
    _check_times(entries, _SLACK)
    _check_times([entry for entry in entries if place_of(entry["action"]) is Place.BIDDING], _BIDDING_SLACK)


def _check_types(entry: Entry) -> None:
    data = entry["data"]
    fields = [(data[name], kind) for name, kind in _TYPES.get(entry["action"], {}).items()]
    if entry["action"] == "auction.started":
        fields += [(name, str) for name in data["names"].values()]
        fields += [(data["plan"][term], int) for term in _PLAN_TERMS if "plan" in data]
    if entry["action"] == "plan.changed":
        fields += [(data[term], str) for term in _PLAN_TERMS if term in data]
    if entry["action"] == "discretion.ended":
        fields += [(product, str) for product in data["products"]]
    if place_of(entry["action"]) is Place.BIDDING and entry["action"] not in ("auction.started", *ENDINGS):
        fields.append((data["round"], int))
    # Not `isinstance`, to which True is a number.
    if not all(type(value) is kind for value, kind in [(data, dict), *fields]):
        raise Unproven("bundle", f"entry {entry['number']} has a field of the wrong kind.")


def _check_times(entries: list[Entry], slack: timedelta) -> None:
    latest, latest_at = entries[0], time_of(entries[0]["at"])
    for entry in entries:
        at = time_of(entry["at"])
        if latest_at - at >= slack:
            raise Unproven(
                "time",
                f"it runs backward, from {latest['at']} in entry {latest['number']} to {entry['at']} in "
                f"entry {entry['number']}.",
            )
        if entry["action"] == "system.restored" and time_of(entry["data"]["backup_at"]) > at:
            raise Unproven("time", f"entry {entry['number']} restores a backup that had not yet been taken.")
        if at > latest_at:
            latest, latest_at = entry, at


def logged_rounds(entries: list[Entry]) -> list[LoggedRound]:
    """Those that were published."""
    return [round for round in follow_rounds(entries) if round.published is not None]
