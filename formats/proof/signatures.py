"""Ed25519 signatures, and exactly what each covers. The server signs and the offline verifier checks."""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey, Ed25519PublicKey

KEY_LABEL = "Signing key"
SIGNED_RECEIPT_FIELDS = (
    *("format", "auction", "name", "kind", "commitment", "bidder", "company"),
    *("round", "confirmation", "arrived_at", "confirmed_at", "bid"),
)


@dataclass(frozen=True, slots=True)
class Signature:
    """Both in hex. `key` says who claims to have signed, and only a copy from elsewhere confirms it."""

    key: str
    value: str

    @classmethod
    def of(cls, message: bytes, private: Ed25519PrivateKey) -> Self:
        return cls(public_half(private), private.sign(message).hex())

    @classmethod
    def read(cls, document: object) -> Self | None:
        if not isinstance(document, dict):
            return None
        key, value = document.get("key"), document.get("value")
        return cls(key, value) if _is_hex(key, 64) and _is_hex(value, 128) else None  # type: ignore[arg-type]

    def covers(self, message: bytes) -> bool:
        try:
            Ed25519PublicKey.from_public_bytes(bytes.fromhex(self.key)).verify(
                bytes.fromhex(self.value), message
            )
        except (InvalidSignature, ValueError):
            return False
        return True


def _is_hex(text: object, digits: int) -> bool:
    return isinstance(text, str) and bool(re.fullmatch(f"[0-9a-f]{{{digits}}}", text))


def public_half(private: Ed25519PrivateKey) -> str:
    return private.public_key().public_bytes_raw().hex()


def manifest_message(manifest: bytes) -> bytes:
    return _message("manifest", manifest)


def receipt_message(receipt: Mapping[str, Any]) -> bytes:
    """Of its values and not its bytes, so that a receipt survives being saved by another program."""
    signed = {name: receipt.get(name) for name in SIGNED_RECEIPT_FIELDS}
    text = json.dumps(signed, sort_keys=True, separators=(",", ":"), ensure_ascii=False)
    return _message("receipt", text.encode(errors="replace"))


def fingerprint_message(auction: str, after: str, fingerprint: str) -> bytes:
    return _message("fingerprint", f"{auction}\n{after}\n{fingerprint}".encode())


def _message(purpose: str, content: bytes) -> bytes:
    """The purpose keeps a signature of one kind from passing as another."""
    return f"tickdown-signature/1\n{purpose}\n".encode() + content
