"""The record: one JSON document with all that decides an auction."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from typing import Any

from pydantic import ValidationError

from bidding.engine.mechanisms import rules_of
from bidding.engine.record_shape import HeadingShape, RoundShape
from bidding.engine.refusal import Refusal
from bidding.engine.terms import Bid, Decisions, Mechanism, SealedOffer, Setup

MAX_RECORD_BYTES = 64 * 1024 * 1024


@dataclass(frozen=True, slots=True)
class RecordedRound:
    bids: dict[str, Bid]
    decisions: Decisions


@dataclass(frozen=True, slots=True)
class Record:
    setup: Setup
    rounds: tuple[RecordedRound, ...]


def read_record(content: bytes) -> Record:
    """Raises `Refusal` with the code `malformed` and a message that names the field."""
    if len(content) > MAX_RECORD_BYTES:
        raise Refusal("malformed", f"The record is larger than the limit of {MAX_RECORD_BYTES >> 20} MB.")
    if content.startswith(b"PK"):
        raise Refusal(
            "malformed", "This file is a ZIP archive. Use the record.json inside it, or `tickdown verify`."
        )
    try:
        document = json.loads(
            content, parse_float=Decimal, parse_int=short_int, object_pairs_hook=without_repeats
        )
    except json.JSONDecodeError as error:
        where = f"line {error.lineno}, column {error.colno}"
        raise Refusal("malformed", f"The record is not JSON: {error.msg} at {where}.") from None
    except UnicodeDecodeError:
        raise Refusal("malformed", "The record is not UTF-8 or UTF-16 text.") from None
    except (RecursionError, ValueError, InvalidOperation):
        raise Refusal("malformed", "The record nests too deeply or holds an enormous number.") from None
    return record_from(document)


def short_int(digits: str) -> int:
    if len(digits) > 100:
        raise ValueError("a number has more than 100 digits")
    return int(digits)


def record_from(document: object) -> Record:
    formats = sorted({rules_of(mechanism).record.format for mechanism in Mechanism})
    if isinstance(document, dict) and document.get("format", formats[0]) not in formats:
        known = " or ".join(map(repr, formats))
        raise Refusal("malformed", f"format: should be {known}, not {str(document['format'])[:40]!r}.")
    try:
        part = rules_of(HeadingShape.model_validate(document).mechanism).record
        shape: Any = part.shape.model_validate(document)
    except ValidationError as error:
        first = error.errors()[0]
        problem = first["msg"].removeprefix("Value error, ")
        if first["type"] == "model_type":
            problem = "should be a JSON object"
        raise Refusal("malformed", f"{_path(first['loc'])}: {problem}.") from None
    return Record(part.read_setup(shape), tuple(_recorded_round(round) for round in shape.rounds))


def record_document(record: Record) -> dict[str, Any]:
    setup = record.setup
    part = rules_of(setup.mechanism).record
    document: dict[str, Any] = {
        "format": part.format,
        "mechanism": setup.mechanism.value,
        "seed": setup.seed.hex(),
        **part.write_setup(setup),
    }
    document["rounds"] = [
        {"bids": {bidder: bid_document(bid) for bidder, bid in round.bids.items()}}
        | decisions_document(round.decisions)
        for round in record.rounds
    ]
    return document


def bid_document(bid: Bid) -> dict[str, Any]:
    if bid.offers is not None:
        return {"offers": [_offer_document(offer) for offer in bid.offers]}
    exit_price = {} if bid.exit_price is None else {"exit_price": str(bid.exit_price)}
    return {"tranches": dict(bid.tranches), **exit_price}


def _offer_document(offer: SealedOffer) -> dict[str, Any]:
    product = {} if offer.product is None else {"product": offer.product}
    return {**product, "tranches": offer.tranches, "price": str(offer.price)}


def bid_from(document: dict[str, Any]) -> Bid:
    """The reverse of `bid_document`, for a document whose shape is already known to be right."""
    if document.get("offers") is not None:
        offers = (
            SealedOffer(o["tranches"], Decimal(o["price"]), o.get("product")) for o in document["offers"]
        )
        return Bid(offers=tuple(offers))
    exit_price = document.get("exit_price")
    return Bid(document.get("tranches") or {}, None if exit_price is None else Decimal(exit_price))


def decisions_document(decisions: Decisions) -> dict[str, Any]:
    prices = {product: str(price) for product, price in decisions.next_prices.items()}
    parts = {"new_targets": decisions.new_targets, "next_prices": prices}
    return {key: part for key, part in parts.items() if part}


def decisions_from(document: dict[str, Any]) -> Decisions:
    prices = {product: Decimal(price) for product, price in document.get("next_prices", {}).items()}
    return Decisions(document.get("new_targets", {}), prices)


def _recorded_round(shape: RoundShape) -> RecordedRound:
    bids = {bidder: bid_from(bid.model_dump()) for bidder, bid in shape.bids.items()}
    return RecordedRound(bids, Decisions(shape.new_targets or {}, shape.next_prices or {}))


def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    # Parsers disagree on which of two equal keys wins, so two verifiers could disagree on the result.
    seen: dict[str, Any] = {}
    for key, value in pairs:
        if key in seen:
            raise Refusal("malformed", f"The key {key[:80]!r} appears twice in one object.")
        seen[key] = value
    return seen


def _path(location: Sequence[int | str]) -> str:
    parts = (f"[{part}]" if isinstance(part, int) else f".{part[:80]}" for part in location)
    return "".join(parts).lstrip(".") or "record"
