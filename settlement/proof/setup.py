"""What was fixed before round 1, wherever it is mentioned: the auction's identity, seed and terms."""

import hashlib
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, get_args

from auctions.rulebooks.mechanisms import BiddingFormat
from bidding.engine.draw import seed_from
from bidding.engine.mechanisms import rules_of
from bidding.engine.record import Record, record_document
from settlement.proof.bundle import Unproven
from settlement.proof.entries import same
from settlement.proof.log import Entry, only

_MARKS = {"real": "", "mock": "MOCK: ", "practice": "PRACTICE: "}
# The log stores these names and both verifiers read them, so they cannot be reworded.
_REHEARSALS = {"mock": "Mock rules", "practice": "Practice rules"}
_REHEARSAL_DECREMENTS = [{"from_round": 1, "from_excess": "0", "percent": "5"}]
_TERMS = ("target", "starting_price", "reservation_price")


@dataclass(frozen=True, slots=True)
class Identity:
    auction: str
    name: str
    kind: str
    # The first release did not log the kind, which must then be inferred.
    kind_is_logged: bool
    rulebook: str
    rule_changes: int
    phrase: str
    commitment: str
    started_at: str
    ended_at: str
    names: dict[str, str]
    # By present name, the one under which a renamed bidder was registered.
    former_names: dict[str, str]
    has_clock: bool = True


def check_seed(seed: dict[str, Any], entries: list[Entry], record: Record) -> None:
    secret, started = bytes.fromhex(seed["secret"]), only(entries, "auction.started")["data"]
    if {entries[0]["data"]["commitment"], started["commitment"]} != {hashlib.sha256(secret).hexdigest()}:
        raise Unproven(
            "secret", "its SHA-256 is not the commitment that was logged when the auction was created."
        )
    entered = [entry["data"]["phrase"] for entry in entries if entry["action"] == "phrase.entered"]
    if {started["phrase"], *entered} != {seed["phrase"]} or len(entered) > 1 or not seed["phrase"]:
        raise Unproven("phrase", "it is not the one phrase that was logged before round 1.")
    if seed_from(secret, seed["phrase"]) != record.setup.seed:
        raise Unproven("seed", "the record's seed does not follow from the secret and the phrase.")


def identify(manifest: dict[str, Any], entries: list[Entry]) -> Identity:
    created, start = entries[0]["data"], only(entries, "auction.started")
    started = start["data"]
    name = _last(entries, "auction.created", "auction.changed")["name"]
    staged = _staged_as(created, started)
    marked = (kind for kind in _REHEARSALS if manifest.get("name", "").startswith(_MARKS[kind]))
    kind = started.get("kind", staged or next(marked, "real"))
    if kind not in _MARKS or staged not in (None, kind):
        raise Unproven("identity", f"the log calls the auction {kind!r}, which is not how it was set up.")
    name = f"{_MARKS[kind]}{name.removeprefix(_MARKS[kind])}"[:120]
    if manifest.get("name", name) != name:
        raise Unproven("identity", f"the manifest's name is not that of the log's {kind} auction, {name!r}.")
    registered = _registrations(entries)
    return Identity(
        auction=manifest["auction"],
        name=name,
        kind=kind,
        kind_is_logged="kind" in started,
        rulebook=_last(entries, "auction.created", "amendment.rulebook")["rulebook"],
        rule_changes=sum(entry["action"] == "rules.changed" for entry in entries),
        phrase=started["phrase"],
        commitment=started["commitment"],
        started_at=start["at"],
        ended_at=entries[-1]["at"],
        names=started["names"],
        has_clock=started["setup"].get("mechanism") not in get_args(BiddingFormat),
        former_names={
            company: former
            for bidder, company in started["names"].items()
            if (former := _registered_name(bidder, started, registered)) != company
        },
    )


def _last(entries: list[Entry], *actions: str) -> dict[str, Any]:
    return next(dict(entry["data"]) for entry in reversed(entries) if entry["action"] in actions)


def _staged_as(created: dict[str, Any], started: dict[str, Any]) -> str | None:
    """The name alone would not do: a manager may call a rulebook what they like."""
    named = (kind for kind in _REHEARSALS if created["rulebook"] == _REHEARSALS[kind])
    return next(named, None) if started["setup"].get("decrements") == _REHEARSAL_DECREMENTS else None


def check_terms(record: Record, raw: dict[str, Any], entries: list[Entry]) -> None:
    document, started = record_document(record), only(entries, "auction.started")["data"]
    for key in ("mechanism", *rules_of(record.setup.mechanism).record.setup_keys):
        if not same(document.get(key), started["setup"].get(key)):
            raise Unproven("set-up", f"the record's {key} differ from what was frozen at round 1.")
    if {bidder["id"]: bidder.get("name") for bidder in raw["bidders"]} != started["names"]:
        raise Unproven("set-up", "the record's names of bidders differ from those logged at round 1.")
    saved = _products_as_saved(entries)
    for product in document["products"]:
        if product["id"] not in saved:
            raise Unproven("set-up", f"the product {product['id']} was never saved, or was removed.")
        for term, value in saved[product["id"]].items():
            if _number(value) != _number(product.get(term)):
                what = term.replace("_", " ")
                raise Unproven("set-up", f"the {what} of {product['id']} is not as it was last logged.")
    _check_registrations(record.setup.eligibility, entries)


def _check_registrations(eligibility: dict[str, int], entries: list[Entry]) -> None:
    started, registered = only(entries, "auction.started")["data"], _registrations(entries)
    # The first release's trials seated their bidders without logging them.
    if not registered and "kind" not in started:
        return
    frozen = {_registered_name(bidder, started, registered): n for bidder, n in eligibility.items()}
    if len(frozen) != len(eligibility) or frozen != {
        r["company"]: r["eligibility"] for r in registered.values()
    }:
        raise Unproven("set-up", "the bidders or their eligibility are not as they were registered.")


def _registered_name(bidder: str, started: dict[str, Any], registered: dict[str, dict[str, Any]]) -> str:
    """A company may be renamed before the start, though not in the first release."""
    by_id = registered.get(bidder) if "kind" in started else None
    return str(by_id["company"] if by_id else started["names"][bidder])


def _number(value: object) -> Decimal | None:
    return None if value is None else Decimal(str(value))


def _products_as_saved(entries: list[Entry]) -> dict[str, dict[str, Any]]:
    """Only the terms that are known. A product's former code lingers, since a renaming does not log it."""
    products: dict[str, dict[str, Any]] = {}
    for entry in entries:
        action, data = entry["action"], entry["data"]
        if action == "product.saved":
            products[data["code"]] = {term: data[term] for term in _TERMS if term in data}
        elif action == "product.removed":
            products.pop(data["code"], None)
        elif action == "tranches.carried_in":
            products.get(data["product"], {}).pop("target", None)
        elif action == "extraordinary.event":
            for terms in products.values():
                terms.pop("starting_price", None)
        elif action in ("targets.lowered", "prices.announced"):
            key, term = ("targets", "target") if action == "targets.lowered" else ("prices", "starting_price")
            for code, value in data[key].items():
                products.get(code, {})[term] = value
    return products


def _registrations(entries: list[Entry]) -> dict[str, dict[str, Any]]:
    """Those that stand at the end, by bidder id."""
    standing: dict[str, dict[str, Any]] = {}
    ids: dict[str, str] = {}
    for entry in entries:
        action, data = entry["action"], entry["data"]
        if action in ("bidder.registered", "bidder.unregistered"):
            ended = standing.pop(data.get("bidder"), None) or standing.pop(ids.get(data["company"], ""), None)
            if ended:
                ids.pop(ended["company"], None)
        if action == "bidder.registered":
            standing[data["bidder"]], ids[data["company"]] = data, data["bidder"]
    return standing
