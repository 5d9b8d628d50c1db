"""What was kept outside the auction system: keys, commitments, fingerprints and receipts."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum
from typing import Any

from formats.proof.chain import timestamp
from formats.proof.signatures import Signature, fingerprint_message, receipt_message
from settlement.proof.bundle import Unproven, read_object
from settlement.proof.entries import restores_in_words, restores_of, with_whole_numbers
from settlement.proof.log import Entry, arrival_of
from settlement.proof.mails import Fingerprint, fingerprints_in
from settlement.proof.setup import Identity

RECEIPT_FIELDS = ("bidder", "round", "confirmed_at", "bid")


class Signed(StrEnum):
    NO = "no"
    # Soundly, but by a key for which only the signed thing itself vouches.
    UNCONFIRMED = "unconfirmed"
    CONFIRMED = "confirmed"

    @property
    def remark(self) -> str:
        return self.remark_on("It")

    def remark_on(self, it: str) -> str:
        return {
            Signed.NO: f"{it} is unsigned, so it does not show that the auction system issued it.",
            Signed.UNCONFIRMED: f"{it} is signed, but you gave no key with which to tell by whom.",
            Signed.CONFIRMED: f"{it} is signed with the key that you gave, so that key's holder issued it.",
        }[self]


def hex_digits(check: str, typed: str) -> str:
    digits = "".join(typed.split()).rstrip(".").lower()
    if not re.fullmatch(r"[0-9a-f]{64}", digits):
        raise Unproven(check, f"{typed[:80]!r} is not valid. It must have 64 hex digits.")
    return digits


class Keys:
    """Those that the user got elsewhere."""

    def __init__(self, typed: Iterable[str]) -> None:
        self.given = {hex_digits("key", key) for key in typed}

    def standing_of(self, signer: str | None, what: str) -> Signed:
        if signer is None:
            return Signed.NO
        if self.given and signer not in self.given:
            raise Unproven(
                "key",
                f"{what} is signed with {signer}, which is not a key that you gave. If the program has "
                "replaced its key, give every key that it has used; otherwise someone else signed this.",
            )
        return Signed.CONFIRMED if self.given else Signed.UNCONFIRMED

    def check(self, signature: Signature | None, message: bytes, what: str) -> Signed:
        if signature and not signature.covers(message):
            raise Unproven("signature", f"{what} was changed after it was signed.")
        return self.standing_of(signature.key if signature else None, what)


@dataclass(frozen=True, slots=True)
class Receipt:
    fields: dict[str, Any]
    signed: Signed


def read_receipt(content: bytes, keys: Keys) -> Receipt:
    fields = with_whole_numbers(read_object("receipt", content))
    if not fields.keys() >= {"confirmation", "commitment", *RECEIPT_FIELDS}:
        raise Unproven("receipt", "this is not a JSON receipt from the bidding website.")
    fields |= {key: _respelt(fields[key]) for key in fields.keys() & {"arrived_at", "confirmed_at"}}
    what, signature = f"the receipt {fields['confirmation']}", Signature.read(fields.get("signature"))
    if signature is None and "signature" in fields:
        raise Unproven("signature", f"that of {what} is damaged.")
    return Receipt(fields, keys.check(signature, receipt_message(fields), what))


def _respelt(time: Any) -> Any:
    """A JSON tool may have written the time another way."""
    with suppress(TypeError, ValueError, OverflowError):
        if (at := datetime.fromisoformat(time)).tzinfo:
            return timestamp(at)
    return time


def read_mail(content: bytes, auction: str | None) -> list[Fingerprint]:
    """A mailbox may hold other auctions' too."""
    found = fingerprints_in(content)
    if not found:
        raise Unproven("fingerprint", "an email that you gave contains no fingerprint.")
    if own := [each for each in found if auction is None or each.auction in (None, auction)]:
        return own
    raise Unproven("fingerprint", f"an email is about the auction {found[0].auction}, and not this one.")


def signing_of(fingerprint: Fingerprint, keys: Keys) -> Signed:
    message = fingerprint_message(fingerprint.auction or "", fingerprint.after or "", fingerprint.hash)
    return keys.check(fingerprint.signature, message, f"the fingerprint after {fingerprint.after}")


class Evidence:
    """Holds each piece against a log that has passed its own checks, and keeps how far they reach."""

    def __init__(self, identity: Identity, entries: list[Entry], keys: Keys, signer: str | None) -> None:
        self._identity, self._entries, self._keys, self._signer = identity, entries, keys, signer
        self._by_hash = {entry["hash"]: entry for entry in entries}
        self._published = [entry["number"] for entry in entries if entry["action"] == "round.published"]
        self._if_restored = ""
        if restores := restores_of(entries):
            self._if_restored = (
                f" {restores_in_words(restores)} If this was issued between those times, the restore lost "
                "what it refers to. Keep it, and verify again without it."
            )
        self.last_fixed = 0
        self.has_commitment = False

    def rounds_up_to(self, number: int) -> int:
        return sum(published <= number for published in self._published)

    def commitment(self, typed: str) -> str:
        digits = hex_digits("commitment", typed)
        if digits != self._identity.commitment and digits not in self._by_hash:
            raise Unproven(
                "commitment",
                f"{digits} is not this bundle's. The secret was swapped, or this is another auction's.",
            )
        return self.fingerprint(Fingerprint(digits))

    def fingerprint(self, given: Fingerprint) -> str:
        """A commitment and a fingerprint look alike, so each is taken for what it is."""
        if given.hash == self._identity.commitment and given.after is None:
            self.has_commitment = True
            return f"{given.hash[:16]}… is the commitment, so the secret is the one that was shown to you."
        signed = signing_of(given, self._keys)
        remark = f" {signed.remark}" if given.after else ""
        if given.hash == self._signer:
            raise Unproven("fingerprint", f"{given.hash} is a signing key, and should be given as one.")
        if (entry := self._by_hash.get(given.hash)) is None:
            or_else = (
                "another auction's" if given.after else "mistyped, another auction's or from after the end"
            )
            problem = f"is not in the chain. The log was rewritten, or this is {or_else}.{remark}"
            raise Unproven("fingerprint", f"{given.hash} {problem}{self._if_restored}")
        if given.after and given.after not in self._names_for(entry):
            raise Unproven("fingerprint", f"it was sent after {given.after}, which the log puts elsewhere.")
        self.last_fixed = max(self.last_fixed, entry["number"])
        return (
            f"The fingerprint {given.hash[:16]}… is that of entry {entry['number']}, so nothing up to it "
            f"has changed.{remark}"
        )

    def _names_for(self, entry: Entry) -> tuple[str, ...]:
        after_round = f"round {self.rounds_up_to(entry['number'])}"
        return {
            "auction.started": ("the start",),
            "round.scheduled": (after_round,),
            "auction.closed": (after_round, "the close"),
            "auction.cancelled": ("the cancellation",),
        }.get(entry["action"], ())

    def receipt(self, content: bytes) -> str:
        receipt = read_receipt(content, self._keys)
        fields, identity, remark = receipt.fields, self._identity, receipt.signed.remark
        name = fields["confirmation"]
        if fields["commitment"] != identity.commitment:
            raise Unproven(
                "receipt",
                f"{name} bears another commitment: the secret was swapped, or this is another auction's. "
                + remark,
            )
        bids = [entry["data"] for entry in self._entries if entry["action"] == "bid.confirmed"]
        logged = next((bid for bid in bids if bid["confirmation"] == name), None)
        if logged is None:
            problem = f"the log has no bid {name}, yet there is a receipt for it."
            raise Unproven("receipt", f"{problem} {remark}{self._if_restored}")
        expected = {key: logged[key] for key in RECEIPT_FIELDS} | {
            "arrived_at": timestamp(arrival_of(logged)),
            "auction": identity.auction,
            "name": identity.name,
            "kind": identity.kind,
            "company": identity.names[logged["bidder"]],
        }
        for key, value in expected.items():
            if fields.get(key, value) != value:
                raise Unproven("receipt", f"the log's bid {name} and its receipt differ in {key}. {remark}")
        own = [bid for bid in bids if (bid["bidder"], bid["round"]) == (logged["bidder"], logged["round"])]
        last = max(reversed(own), key=arrival_of)
        fate = (
            "was its bidder's last of the round"
            if last is logged
            else f"was replaced by {last['confirmation']} at {timestamp(arrival_of(last))}"
        )
        return f"The bid {name} is in the log, and {fate}. {receipt.signed.remark_on('Its receipt')}"
