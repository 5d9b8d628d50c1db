"""Checks a bundle without trusting the server that made it. docs/verification.md is the specification."""

import hashlib
import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime
from typing import Any

from bidding.engine.draw import seed_from
from bidding.engine.record import Record, read_record, record_document
from bidding.engine.refusal import Refusal
from bidding.engine.replay import replay, result_document
from bidding.engine.state import Outcome
from formats.chain import timestamp
from formats.text import count
from settlement.proof.bundle import Unproven, read_object, unpack
from settlement.proof.log import Entry, LoggedRound, arrival_of, logged_rounds, only, read_chain

RECEIPT_FIELDS = ("bidder", "round", "confirmed_at", "bid")


def verify(content: bytes, *, fingerprints: Sequence[str] = (), receipts: Sequence[bytes] = ()) -> list[str]:
    """What was shown, a line for each check; or `Unproven`, for the first that fails."""
    manifest, parts = unpack(content)
    try:
        return _verify(manifest, parts, fingerprints, receipts)
    except (KeyError, TypeError, ValueError, AttributeError, ArithmeticError) as error:
        raise Unproven(
            "bundle", f"a part of it lacks a field or has one of the wrong kind ({error!r})."
        ) from None


def _verify(
    manifest: dict[str, Any], parts: dict[str, bytes], fingerprints: Sequence[str], receipts: Sequence[bytes]
) -> list[str]:
    entries = read_chain(parts["log.txt"], f"auction:{manifest['auction']}")
    try:
        record = read_record(parts["record.json"])
    except Refusal as refusal:
        raise Unproven("record", refusal.message) from None
    commitment = _check_seed(read_object("seed", parts["seed.json"]), entries, record)
    rounds = logged_rounds(entries)
    _check_record_against_log(record, read_object("record", parts["record.json"]), entries, rounds)
    try:
        outcomes = replay(record)
    except Refusal as refusal:
        raise Unproven(
            "replay", f"round {refusal.round} breaks the rules ({refusal.code}): {refusal.message}"
        ) from None
    _check_results(outcomes, read_object("results", parts["results.json"]), entries, rounds)
    decided = sum(bool(round.decisions) for round in rounds)
    return [
        f"The chain of {len(entries):,} log entries is whole, and ends in {entries[-1]['hash']}.",
        f"The secret matches the commitment {commitment}, and with the phrase gives the seed.",
        f"Each of {count(sum(len(round.bids) for round in rounds), 'counted bid')} is its "
        f"bidder's last confirmed one to arrive inside its round's window.{_waits(entries, rounds)}",
        f"Every price override and target cut is logged ({count(decided, 'round')} had any).",
        f"A replay gives all {count(len(rounds), 'published round')} and every award.",
        *(_check_fingerprint(fingerprint, entries) for fingerprint in fingerprints),
        *(_check_receipt(read_object("receipt", receipt), entries, commitment) for receipt in receipts),
    ]


def _waits(entries: list[Entry], rounds: list[LoggedRound]) -> str:
    """Only the server vouches for a time of arrival, so say where the result leans on one."""
    text = ""
    if overdue := [each for round in rounds for each in round.overdue]:
        text += (
            f" Recorded after the deadline, by at most {max(overdue).total_seconds():.3f} seconds: "
            f"{count(len(overdue), 'timely bid')}."
        )
    if missed := sum(entry["action"] == "bid.missed" for entry in entries):
        text += f" NOT COUNTED, since the round had been closed meanwhile: {count(missed, 'timely bid')}."
    return text


def _check_seed(seed: dict[str, Any], entries: list[Entry], record: Record) -> str:
    secret, started = bytes.fromhex(seed["secret"]), only(entries, "auction.started")["data"]
    commitment = hashlib.sha256(secret).hexdigest()
    if entries[0]["action"] != "auction.created" or {
        entries[0]["data"]["commitment"],
        started["commitment"],
    } != {commitment}:
        raise Unproven(
            "secret", "its SHA-256 is not the commitment that was logged when the auction was created."
        )
    phrases = {
        started["phrase"],
        *(entry["data"]["phrase"] for entry in entries if entry["action"] == "phrase.entered"),
    }
    if phrases != {seed["phrase"]} or not seed["phrase"]:
        raise Unproven("phrase", "it is not the one that was logged before round 1.")
    if seed_from(secret, seed["phrase"]) != record.setup.seed:
        raise Unproven("seed", "the record's seed does not follow from the secret and the phrase.")
    return commitment


def _check_record_against_log(
    record: Record, raw: dict[str, Any], entries: list[Entry], rounds: list[LoggedRound]
) -> None:
    document, started = record_document(record), only(entries, "auction.started")["data"]
    for key in ("mechanism", "products", "bidders", "decrements", "closing"):
        if document.get(key) != started["setup"].get(key):
            raise Unproven("set-up", f"the record's {key} differ from what was frozen at round 1.")
    if any(bidder.get("name") != started["names"][bidder["id"]] for bidder in raw["bidders"]):
        raise Unproven("set-up", "the record's names of bidders differ from those logged at round 1.")
    if len(document["rounds"]) != len(rounds):
        raise Unproven(
            "record", f"it has {count(len(document['rounds']), 'round')}, and the log {len(rounds)}."
        )
    for number, (recorded, logged) in enumerate(zip(document["rounds"], rounds, strict=True), start=1):
        for bidder in sorted(recorded["bids"].keys() | logged.bids.keys()):
            if recorded["bids"].get(bidder) != logged.bids.get(bidder):
                raise Unproven(
                    "bid", f"in round {number}, the record does not hold the last confirmed bid of {bidder}."
                )
        for key, what in (("next_prices", "price override"), ("new_targets", "target cut")):
            if recorded.get(key) != logged.decisions.get(key):
                raise Unproven("decision", f"in round {number}, the record and the log differ on a {what}.")


def _check_results(
    outcomes: list[Outcome], published: dict[str, Any], entries: list[Entry], rounds: list[LoggedRound]
) -> None:
    replayed = result_document(outcomes)
    if len(replayed["rounds"]) != len(published["rounds"]):
        raise Unproven("results", "the number of published rounds differs from the replay's.")
    for number, (ours, theirs) in enumerate(
        zip(replayed["rounds"], published["rounds"], strict=True), start=1
    ):
        for key in ("prices", "stacks", "free", "eligibility", "number"):
            if ours.get(key) != theirs.get(key):
                raise Unproven("results", f"round {number}'s published {key} differ from the replay's.")
    for number, (outcome, logged) in enumerate(zip(outcomes, rounds, strict=True), start=1):
        board = outcome.after.board
        next_prices = {product: str(price) for product, price in board.prices.items()}
        if not logged.published or (logged.published["next_prices"], logged.published["targets"]) != (
            next_prices,
            board.targets,
        ):
            raise Unproven(
                "results", f"the prices or targets logged after round {number} differ from the replay's."
            )
        if logged.published["default_bids"] != sorted(outcome.defaulted):
            raise Unproven("results", f"the default bids logged in round {number} differ from the replay's.")
    closed = entries[-1]["data"] if entries[-1]["action"] == "auction.closed" else {}
    for where, stated in (("published", published), ("logged", closed)):
        if any(stated.get(key) != replayed.get(key) for key in ("awards", "unfilled")):
            raise Unproven("awards", f"the {where} awards differ from the replay's.")
    if published["status"] != replayed["status"]:
        raise Unproven("results", "the published status differs from the replay's.")


def _check_fingerprint(fingerprint: str, entries: list[Entry]) -> str:
    digits = "".join(fingerprint.split()).rstrip(".").lower()
    if not re.fullmatch(r"[0-9a-f]{64}", digits):
        raise Unproven("fingerprint", f"{fingerprint[:80]!r} is not a whole one, which has 64 hex digits.")
    for entry in entries:
        if entry["hash"] == digits:
            return (
                f"The fingerprint {entry['hash'][:16]}… is that of entry {entry['number']}, so "
                "nothing up to it has changed."
            )
    raise Unproven(
        "fingerprint",
        f"{fingerprint} is not in the chain. The log was rewritten, or this is another auction's.",
    )


def _check_receipt(receipt: dict[str, Any], entries: list[Entry], commitment: str) -> str:
    if not receipt.keys() >= {"confirmation", "commitment", *RECEIPT_FIELDS}:
        raise Unproven("receipt", "this is not a JSON receipt from the bidding website.")
    name = receipt["confirmation"]
    if receipt["commitment"] != commitment:
        raise Unproven(
            "receipt",
            f"{name} bears another commitment: the secret was swapped, or this is another auction's.",
        )
    bids = [entry["data"] for entry in entries if entry["action"] == "bid.confirmed"]
    logged = next((bid for bid in bids if bid["confirmation"] == name), None)
    if logged is None:
        raise Unproven("receipt", f"the log has no bid {name}.")
    logged_fields = logged | {"arrived_at": timestamp(arrival_of(logged))}
    for key in (*RECEIPT_FIELDS, *receipt.keys() & {"arrived_at"}):
        if logged_fields[key] != (_respelt(receipt[key]) if key.endswith("_at") else receipt[key]):
            raise Unproven("receipt", f"the log's bid {name} differs in its {key}.")
    own = [bid for bid in bids if (bid["bidder"], bid["round"]) == (logged["bidder"], logged["round"])]
    last = max(reversed(own), key=arrival_of)
    fate = (
        "was its bidder's last of the round"
        if last is logged
        else f"was replaced by {last['confirmation']} at {timestamp(arrival_of(last))}"
    )
    return f"The bid {name} is in the log, and {fate}."


def _respelt(time: Any) -> Any:
    """A JSON tool may have written the time another way."""
    with suppress(TypeError, ValueError, OverflowError):
        if (at := datetime.fromisoformat(time)).tzinfo:
            return timestamp(at)
    return time
