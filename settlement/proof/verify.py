"""Checks a bundle without trusting the server that made it. See docs/reference/verification.md."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from bidding.engine.record import read_record
from bidding.engine.refusal import Refusal
from bidding.engine.replay import result_document
from formats.values.text import count
from settlement.proof.bundle import Bundle, Unproven, open_bundle, read_object
from settlement.proof.entries import restores_in_words, restores_of
from settlement.proof.evidence import RECEIPT_FIELDS, Evidence, Keys, Signed, hex_digits, read_mail
from settlement.proof.log import Entry, LoggedRound, check_outline, read_chain
from settlement.proof.mails import Fingerprint
from settlement.proof.results import check_record, check_results, replayed
from settlement.proof.rounds import follow_rounds
from settlement.proof.setup import Identity, check_seed, check_terms, identify

__all__ = ["RECEIPT_FIELDS", "Findings", "Kept", "examine", "verify"]


@dataclass(frozen=True, slots=True)
class Kept:
    """What the user has from elsewhere: hex digits as typed, and files as saved."""

    keys: Sequence[str] = ()
    commitments: Sequence[str] = ()
    fingerprints: Sequence[str] = ()
    mails: Sequence[bytes] = ()
    receipts: Sequence[bytes] = ()


@dataclass(frozen=True, slots=True)
class Findings:
    identity: Identity
    # In replay's shape.
    result: dict[str, Any]
    # Every round that was laid.
    rounds: list[LoggedRound]
    # A sentence for each check.
    shown: list[str]
    signer: str | None
    signed: Signed
    # How far the fingerprints reach.
    rounds_covered: int
    end_covered: bool
    secret_covered: bool
    restores: list[dict[str, str]] = field(default_factory=list)
    # The sentences of `shown` that concern single bids, which a reader should see before any detail.
    about_bids: list[str] = field(default_factory=list)

    @property
    def is_closed(self) -> bool:
        return bool(self.result["status"] == "closed")

    @property
    def rounds_published(self) -> int:
        return sum(round.published is not None for round in self.rounds)

    def summary(self) -> dict[str, Any]:
        """What any verifier should find."""
        named = ("auction", "name", "kind", "rulebook", "phrase", "commitment")
        return {name: getattr(self.identity, name) for name in named} | {
            "status": "closed" if self.is_closed else "cancelled",
            "rounds": self.rounds_published,
            "awards": self.result.get("awards", []),
            "unfilled": self.result.get("unfilled", {}),
            "key": self.signer,
            "signed": self.signed.value,
            "rounds_covered": self.rounds_covered,
            "end_covered": self.end_covered,
            "restores": self.restores,
        }


def verify(content: bytes, *, fingerprints: Sequence[str] = (), receipts: Sequence[bytes] = ()) -> list[str]:
    """What was shown, a line for each check; or `Unproven`, for the first that fails."""
    return examine(content, Kept(fingerprints=fingerprints, receipts=receipts)).shown


def examine(content: bytes, kept: Kept) -> Findings:
    """Raises `Unproven` for the first check that fails."""
    keys, bundle = Keys(kept.keys), open_bundle(content)
    if keys.given and bundle.signer is None:
        raise Unproven(
            "key",
            "the bundle is unsigned, so no key vouches for it. That is as it should be only for an auction "
            "held before the program had a key; to check one, give no key.",
        )
    signed = keys.standing_of(bundle.signer, "the bundle")
    try:
        return _examine(bundle, kept, keys, signed)
    except (LookupError, TypeError, ValueError, AttributeError, ArithmeticError) as error:
        raise Unproven(
            "bundle", f"a part of it lacks a field or has one of the wrong kind ({error!r:.200})."
        ) from None


def _examine(bundle: Bundle, kept: Kept, keys: Keys, signed: Signed) -> Findings:
    parts = bundle.parts
    entries = read_chain(parts["log.txt"], f"auction:{bundle.manifest['auction']}")
    check_outline(entries)
    laid = follow_rounds(entries)
    rounds = [round for round in laid if round.published is not None]
    identity = identify(bundle.manifest, entries)
    try:
        record = read_record(parts["record.json"])
    except Refusal as refusal:
        raise Unproven("record", refusal.message) from None
    check_seed(read_object("seed", parts["seed.json"]), entries, record)
    check_terms(record, read_object("record", parts["record.json"]), entries)
    check_record(record, rounds)
    outcomes = replayed(record, laid)
    check_results(outcomes, read_object("results", parts["results.json"]), entries, rounds)
    evidence = Evidence(identity, entries, keys, bundle.signer)
    shown = [
        *_shown_by_the_bundle(identity, entries, rounds),
        *map(evidence.commitment, kept.commitments),
        *(evidence.fingerprint(Fingerprint(hex_digits("fingerprint", typed))) for typed in kept.fingerprints),
        *(evidence.fingerprint(each) for mail in kept.mails for each in read_mail(mail, identity.auction)),
    ]
    receipts = list(map(evidence.receipt, kept.receipts))
    return Findings(
        identity,
        result_document(outcomes),
        laid,
        shown + receipts,
        bundle.signer,
        signed,
        rounds_covered=evidence.rounds_up_to(evidence.last_fixed),
        end_covered=evidence.last_fixed == len(entries),
        secret_covered=evidence.has_commitment,
        restores=restores_of(entries),
        about_bids=[*receipts, *filter(None, [_waits(entries, rounds).strip()])],
    )


def _shown_by_the_bundle(identity: Identity, entries: list[Entry], rounds: list[LoggedRound]) -> list[str]:
    decided = sum(bool(round.decisions) for round in rounds)
    window = "the round" if identity.has_clock else "the bid window"
    return [
        f"All {len(entries):,} audit log entries are intact and in a valid order. The audit log's "
        f"fingerprint is {entries[-1]['hash']}. {restores_in_words(restores_of(entries))}".strip(),
        "The seed of the random draws follows from the observer's phrase and a secret that matches the "
        f"commitment {identity.commitment}.",
        f"Each of {count(sum(len(round.bids) for round in rounds), 'counted bid')} is its bidder's last "
        f"confirmed bid to arrive while {window} was open.{_waits(entries, rounds)}",
        f"The audit log has each price override and tranche target reduction, in {count(decided, 'round')}."
        if decided
        else "No price was overridden, and no tranche target was reduced during the bidding.",
        f"A replay reproduces all {count(len(rounds), 'published round')} and every award."
        if identity.has_clock
        else "A replay reproduces every award.",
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
