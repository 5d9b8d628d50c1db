"""One thing to do, and how soon."""

from dataclasses import dataclass, field
from datetime import date, datetime, time
from typing import Any

from django.db.models import Min, QuerySet
from django.utils import timezone

from formats.values.text import count, single_periods

_SOON_DAYS = 2


def days_away(on: date) -> str:
    days = (on - timezone.localdate()).days
    near = {-1: "Yesterday", 0: "Today", 1: "Tomorrow"}
    return near.get(days) or (f"In {count(days, 'day')}" if days > 0 else f"{count(-days, 'day')} ago")


@dataclass(frozen=True, slots=True)
class Task:
    text: str
    action: str
    url: str
    urgent: bool = False
    # A date alone lasts until its day ends.
    due: date | None = field(default=None, kw_only=True)
    # For work with no deadline: when it began to wait.
    since: datetime | None = field(default=None, kw_only=True)
    live: bool = field(default=False, kw_only=True)

    def __post_init__(self) -> None:
        object.__setattr__(self, "text", single_periods(self.text))

    @property
    def due_at(self) -> datetime | None:
        if self.due is None or isinstance(self.due, datetime):
            return self.due
        return timezone.make_aware(datetime.combine(self.due, time.max))

    @property
    def has_hour(self) -> bool:
        return isinstance(self.due, datetime)

    @property
    def is_overdue(self) -> bool:
        return self.due_at is not None and self.due_at < timezone.now()

    @property
    def is_pressing(self) -> bool:
        if self.due_at is None:
            return self.urgent
        return (timezone.localdate(self.due_at) - timezone.localdate()).days <= _SOON_DAYS

    @property
    def when(self) -> str:
        if self.live:
            return "Live now"
        if self.due_at:
            return "Overdue" if self.is_overdue else days_away(timezone.localdate(self.due_at))
        return "Waiting" if self.since or self.urgent else "No deadline"

    @property
    def tone(self) -> str:
        return "good" if self.live else "bad" if self.is_overdue else "warn" if self.is_pressing else ""

    def rank(self) -> tuple[bool, bool, bool, float]:
        """A live auction; what is pressing; what has waited longest; later deadlines; the rest."""
        at = self.due_at or self.since
        return not self.live, not self.is_pressing, at is None, at.timestamp() if at else 0


def earliest(rows: QuerySet[Any], field: str) -> datetime | None:
    first: datetime | None = rows.aggregate(first=Min(field))["first"]
    return first
