"""The private halves. They lie in the storage that all copies of the site share, not in the database."""

import os
from contextlib import suppress
from pathlib import Path

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage

from formats.signatures import public_half

FOLDER = "signing-keys"


def path_of(public: str) -> str:
    return f"{FOLDER}/{public}"


def store(private: Ed25519PrivateKey) -> str:
    """Named by its public half, so no two writers ever want one name for different contents."""
    public = public_half(private)
    if load(public) is None:
        forget(public)
        default_storage.save(path_of(public), ContentFile(private.private_bytes_raw()))
        # A storage that is not a folder has its own permissions, and has the file safe once it answers.
        with suppress(NotImplementedError):
            path = Path(default_storage.path(path_of(public)))
            path.chmod(0o600)
            with path.open("r+b") as file:
                os.fsync(file.fileno())
    return public


def load(public: str) -> Ed25519PrivateKey | None:
    """None if it is missing or damaged."""
    if not default_storage.exists(path_of(public)):
        return None
    with suppress(FileNotFoundError, ValueError), default_storage.open(path_of(public)) as file:
        private = Ed25519PrivateKey.from_private_bytes(file.read(33))
        return private if public_half(private) == public else None
    return None


def forget(public: str) -> None:
    default_storage.delete(path_of(public))
