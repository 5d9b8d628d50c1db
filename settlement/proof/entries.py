"""A log's entries, and what they add up to for one round."""

import json
import re
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Any

Entry = dict[str, Any]
PLACED_AT_OPENING = ("robot", "standing")
_TIME = re.compile(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{6}Z", re.ASCII)


def time_of(text: str) -> datetime:
    if not _TIME.fullmatch(text):
        raise ValueError(f"{text[:40]!r} is not a time as the log writes one")
    return datetime.fromisoformat(text)


def restores_of(entries: list[Entry]) -> list[dict[str, str]]:
    """For each restore, when its backup was taken and when it was made. The log lacks what lay between."""
    restored = (entry for entry in entries if entry["action"] == "system.restored")
    return [{"backup_at": entry["data"]["backup_at"], "at": entry["at"]} for entry in restored]


def restores_in_words(restores: list[dict[str, str]]) -> str:
    return " ".join(
        f"The auction system was restored on {time_of(each['at']):%Y-%m-%d %H:%M:%S} UTC from a backup taken "
        f"on {time_of(each['backup_at']):%Y-%m-%d %H:%M:%S} UTC."
        for each in restores
    )


def with_whole_numbers(value: Any) -> Any:
    """JSON does not tell 3 from 3.0."""
    return json.loads(json.dumps(value), parse_float=lambda n: int(f) if (f := float(n)).is_integer() else f)


def same(one: Any, other: Any) -> bool:
    """As JSON values. To Python alone, true is 1."""
    if isinstance(one, dict):
        return (
            isinstance(other, dict)
            and one.keys() == other.keys()
            and all(same(one[k], other[k]) for k in one)
        )
    if isinstance(one, list):
        return isinstance(other, list) and len(one) == len(other) and all(map(same, one, other))
    return bool(one == other) and isinstance(one, bool) == isinstance(other, bool)


def arrival_of(bid: dict[str, Any]) -> datetime:
    return time_of(bid.get("arrived_at", bid["confirmed_at"]))


@dataclass
class LoggedRound:
    window: dict[str, Any] = field(default_factory=dict)
    ended: bool = False
    # Each bidder's bid that counts.
    bids: dict[str, Any] = field(default_factory=dict)
    decisions: dict[str, Any] = field(default_factory=dict)
    published: dict[str, Any] | None = None
    # While the round is paused: a bid that arrived before this may still be recorded.
    stopped_at: datetime | None = None
    arrivals: dict[str, datetime] = field(default_factory=dict)
    # How long after the deadline each timely bid that had to wait was recorded.
    overdue: list[timedelta] = field(default_factory=list)
    stage: str = "scheduled"
    # The data of every confirmed bid, and the confirmation of each bidder's that counts.
    confirmed: list[dict[str, Any]] = field(default_factory=list)
    counting: dict[str, str] = field(default_factory=dict)
    barred: set[str] = field(default_factory=set)
    extension_due: bool = False
    extended: bool = False
    # It opened at another time than was scheduled, with no control logged.
    skipped_to: bool = False

    @property
    def opens_at(self) -> datetime:
        return time_of(self.window["opens_at"])

    @property
    def closes_at(self) -> datetime:
        return time_of(self.window["closes_at"])
