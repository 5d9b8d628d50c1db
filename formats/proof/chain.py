"""The hash chain of an audit log. The server writes it and the offline verifier reads it."""

import hashlib
import json
from datetime import UTC, date, datetime
from decimal import Decimal
from typing import Any
from uuid import UUID

FIRST_HASH = "0" * 64


def entry_text(content: dict[str, Any]) -> str:
    return json.dumps(content, default=_as_text, separators=(",", ":"))


def next_hash(previous: str, text: str) -> str:
    return hashlib.sha256(f"{previous}\n{text}".encode()).hexdigest()


def timestamp(at: datetime) -> str:
    return at.astimezone(UTC).isoformat(timespec="microseconds").replace("+00:00", "Z")


def _as_text(value: object) -> str:
    if isinstance(value, datetime):
        return timestamp(value)
    if isinstance(value, Decimal | UUID | date):
        return str(value)
    raise TypeError(f"{type(value).__name__} has no form in the audit log")
