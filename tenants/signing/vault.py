"""The private keys. They are kept in the storage that all copies of the site share, not in the database.

A process also keeps each one that it has read, so that it can sign while the storage is away.
"""

from contextlib import suppress

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from django.core.files.base import ContentFile

from formats.proof.signatures import public_half
from tenants.files import storage

FOLDER = "signing-keys"
_remembered: dict[str, Ed25519PrivateKey] = {}


def path_of(public: str) -> str:
    return f"{FOLDER}/{public}"


def store(private: Ed25519PrivateKey) -> str:
    """Named by its public half, so no two writers ever want one name for different contents."""
    public = public_half(private)
    if load(public) is None:
        forget(public)
        storage.write(path_of(public), ContentFile(private.private_bytes_raw()), is_secret=True)
        _remembered[public] = private
    return public


def load(public: str, *, seconds: float | None = None) -> Ed25519PrivateKey | None:
    """From the storage. None if it is missing or damaged."""
    with suppress(FileNotFoundError, ValueError):
        private = Ed25519PrivateKey.from_private_bytes(storage.read(path_of(public), seconds=seconds))
        if public_half(private) == public:
            _remembered[public] = private
            return private
    return None


def remembered(public: str) -> Ed25519PrivateKey | None:
    return _remembered.get(public)


def forget(public: str) -> None:
    _remembered.pop(public, None)
    storage.delete(path_of(public))
