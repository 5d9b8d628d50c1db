"""When the request being served arrived."""

from contextvars import ContextVar
from dataclasses import dataclass
from datetime import datetime

from tenants.now import now, time_at


@dataclass(eq=False, slots=True)
class Stamp:
    """The server puts one on a request when its last byte is in."""

    monotonic: float
    # It came from a known person, or the database failed it. So no stranger's nonsense holds a round.
    failure_counts: bool = False
    # It was dealt with as of its arrival, so the wait cost its sender nothing.
    honoured: bool = False
    # False if it queued behind a crowd of its own sender's requests.
    delay_counts: bool = True


current: ContextVar[Stamp | None] = ContextVar("stamp", default=None)


class Arrival:
    """Make it before waiting for the lock. A call that no server stamped arrives at that moment."""

    def __init__(self) -> None:
        self._from: Stamp | datetime = current.get() or now()
        count_any_failure()

    def time(self, locked_at: datetime) -> datetime:
        at = time_at(self._from.monotonic) if isinstance(self._from, Stamp) else self._from
        return min(at, locked_at)

    def honour(self) -> None:
        """Call after the commit."""
        if isinstance(self._from, Stamp):
            self._from.honoured = True


def count_any_failure() -> None:
    if stamp := current.get():
        stamp.failure_counts = True
