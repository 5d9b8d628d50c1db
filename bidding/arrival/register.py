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
    """Each write that arrived before `read_until` is answered, or in `waiting`, or in `lapses`."""

    read_until: float
    # For each auction, its oldest write. A round need not wait for a page, but must know if one is slow.
    waiting: dict[UUID, float]
    lapses: list[Noted]


def stall_seconds() -> float:
    """Across a deadline, a wait this long may have cost someone a bid."""
    return settings.OUTAGE_SECONDS / 5


class Register:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        # Each request's auction, and whether it is a write.
        self._waiting: dict[Stamp, tuple[UUID, bool]] = {}
        self._lapses: list[Noted] = []
        self._read_until = self._awake_at = time.monotonic()
        # Unset until it first answers, so that a wrong address holds no round.
        self._proxy_heard_at: float | None = None
        self._proxy_is_down = False
        # Until a report is stored, no round knows to wait for this process.
        self.is_known = False

    def enter(self, auction_id: UUID, arrived: float, *, is_write: bool) -> Stamp:
        with self._lock:
            # Never behind a report, on the strength of which a round may have closed.
            stamp = Stamp(max(arrived, self._read_until))
            self._waiting[stamp] = auction_id, is_write
        return stamp

    def forget(self, stamp: Stamp) -> None:
        """For a request that cannot be a bid. No round waits for it, or is held for what becomes of it."""
        with self._lock:
            self._waiting.pop(stamp, None)

    def leave(self, stamp: Stamp, *, failed: bool) -> None:
        with self._lock:
            if stamp not in self._waiting:
                return
            (auction_id, is_write), ended = self._waiting.pop(stamp), time.monotonic()
            if stamp.honoured:
                return
            if failed and is_write:
                self._lapses.append(Noted(Lapse.Cause.LOST, auction_id, stamp.monotonic, ended))
            elif stamp.delay_counts and ended - stamp.monotonic > stall_seconds():
                self._lapses.append(Noted(Lapse.Cause.SLOW, auction_id, stamp.monotonic, ended))

    def note_awake(self) -> None:
        """Called many times a second, so that a gap shows that the process was frozen."""
        with self._lock:
            before, self._awake_at = self._awake_at, time.monotonic()
            if self.is_known and self._awake_at - before > stall_seconds():
                self._lapses.append(Noted(Lapse.Cause.FROZEN, None, before, self._awake_at))

    def note_proxy(self, *, answered: bool) -> None:
        with self._lock:
            self._proxy_is_down |= not answered
            if answered:
                self._note_proxy_gap()
                self._proxy_heard_at, self._proxy_is_down = time.monotonic(), False

    def _note_proxy_gap(self) -> None:
        since, until = self._proxy_heard_at, time.monotonic()
        if since is not None and (self._proxy_is_down or until - since > stall_seconds()):
            self._lapses.append(Noted(Lapse.Cause.PROXY, None, since, until))

    def report(self, read_until: float) -> Report:
        self.note_awake()
        with self._lock:
            self._read_until = read_until
            self._note_proxy_gap()
            writes, pages = self._oldest(of_writes=True), self._oldest(of_writes=False)
            self._lapses += (
                Noted(Lapse.Cause.SLOW, auction_id, since, self._awake_at)
                for auction_id, since in pages.items()
                if self._awake_at - since > stall_seconds()
            )
            return Report(read_until, writes, list(self._lapses))

    def _oldest(self, *, of_writes: bool) -> dict[UUID, float]:
        oldest: dict[UUID, float] = {}
        for stamp, (auction_id, is_write) in self._waiting.items():
            if is_write == of_writes and (is_write or stamp.delay_counts):
                oldest[auction_id] = min(stamp.monotonic, oldest.get(auction_id, stamp.monotonic))
        return oldest

    def stored(self, report: Report) -> None:
        with self._lock:
            del self._lapses[: len(report.lapses)]
            self.is_known = True
