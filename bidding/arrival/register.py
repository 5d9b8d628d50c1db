"""What one web process knows of the requests that a round must wait for. Times here are monotonic."""

import threading
import time
from dataclasses import dataclass
from uuid import UUID

from django.conf import settings

from bidding.arrival.stamps import Stamp
from bidding.models import Lapse


@dataclass(frozen=True, slots=True)
class Noted:
    cause: Lapse.Cause
    auction_id: UUID | None
    began: float
    ended: float


@dataclass(frozen=True, slots=True)
class Report:
    """All that reached the process before `read_until` is answered, or in `waiting`, or in `lapses`."""

    read_until: float
    # For each auction, its oldest request.
    waiting: dict[UUID, float]
    lapses: list[Noted]


def stall_seconds() -> float:
    """Across a deadline, a wait this long may have cost someone a bid."""
    return settings.OUTAGE_SECONDS / 5


class Register:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._waiting: dict[Stamp, UUID] = {}
        self._lapses: list[Noted] = []
        self._read_until = self._awake_at = time.monotonic()
        # Until a report is stored, no round knows to wait for this process.
        self.is_known = False

    def enter(self, auction_id: UUID, arrived: float) -> Stamp:
        with self._lock:
            # Never behind a report, on the strength of which a round may have closed.
            stamp = Stamp(max(arrived, self._read_until))
            self._waiting[stamp] = auction_id
        return stamp

    def leave(self, stamp: Stamp, *, failed: bool, is_write: bool) -> None:
        with self._lock:
            auction_id, ended = self._waiting.pop(stamp), time.monotonic()
            if stamp.honoured:
                return
            if failed and is_write:
                self._lapses.append(Noted(Lapse.Cause.LOST, auction_id, stamp.monotonic, ended))
            elif ended - stamp.monotonic > stall_seconds():
                self._lapses.append(Noted(Lapse.Cause.SLOW, auction_id, stamp.monotonic, ended))

    def note_awake(self) -> None:
        """Called many times a second, so that a gap shows that the process was frozen."""
        with self._lock:
            before, self._awake_at = self._awake_at, time.monotonic()
            if self.is_known and self._awake_at - before > stall_seconds():
                self._lapses.append(Noted(Lapse.Cause.FROZEN, None, before, self._awake_at))

    def report(self, read_until: float) -> Report:
        self.note_awake()
        with self._lock:
            self._read_until = read_until
            oldest: dict[UUID, float] = {}
            for stamp, auction_id in self._waiting.items():
                oldest[auction_id] = min(stamp.monotonic, oldest.get(auction_id, stamp.monotonic))
            return Report(read_until, oldest, list(self._lapses))

    def stored(self, report: Report) -> None:
        with self._lock:
            del self._lapses[: len(report.lapses)]
            self.is_known = True
