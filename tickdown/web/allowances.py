"""Each sender may use a few of a lane's threads. Its other requests wait behind its own, or are refused."""

import asyncio
from collections import Counter
from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager
from dataclasses import dataclass

from tickdown.web.threads import MAX_QUEUE_SECONDS, QueueTooLong, Share

# Two, so that a retry can pass a request that is stuck.
THREADS_PER_SHARE = 2
# A close waits for every timely write, so one sender may leave only a few of those ahead of it.
MAX_UNANSWERED_WRITES, MAX_UNANSWERED_READS = 16, 48
# These hold across shares, since a sender can invent the id of an auction.
_MAX_THREADS, _MAX_UNANSWERED = 6, 192
# No person, and no program that waits for its answers, has more than this many requests under way.
_ORDINARY_UNANSWERED = 4


@dataclass(slots=True)
class _Allowance:
    threads: asyncio.Semaphore
    threads_in: dict[Share, asyncio.Semaphore]
    unanswered: Counter[Share | None]


class Allowances:
    """Only requests within an allowance join the lane's queue, which therefore serves senders in turn."""

    def __init__(self, lane_threads: int) -> None:
        self._threads = min(_MAX_THREADS, max(1, lane_threads // 2))
        self._of: dict[str, _Allowance] = {}

    def is_used_up(self, sender: str, share: Share | None) -> bool:
        unanswered = self._unanswered(sender)
        limit = MAX_UNANSWERED_WRITES if share and share.is_write else MAX_UNANSWERED_READS
        return unanswered[share] >= limit or unanswered.total() >= _MAX_UNANSWERED

    def is_crowded(self, sender: str) -> bool:
        """Whether a delay to the sender's next request would be the sender's own doing."""
        return self._unanswered(sender).total() >= _ORDINARY_UNANSWERED

    def _unanswered(self, sender: str) -> Counter[Share | None]:
        return self._of[sender].unanswered if sender in self._of else Counter()

    @asynccontextmanager
    async def turn(self, sender: str, share: Share | None) -> AsyncIterator[None]:
        own = self._of.setdefault(sender, _Allowance(asyncio.Semaphore(self._threads), {}, Counter()))
        own.unanswered[share] += 1
        limits = [own.threads]
        if share:
            limits.insert(0, own.threads_in.setdefault(share, asyncio.Semaphore(THREADS_PER_SHARE)))
        try:
            async with AsyncExitStack() as held:
                try:
                    async with asyncio.timeout(MAX_QUEUE_SECONDS):
                        for limit in limits:
                            await held.enter_async_context(limit)
                except TimeoutError:
                    raise QueueTooLong from None
                yield
        finally:
            own.unanswered -= Counter([share])
            if share and not own.unanswered[share]:
                del own.threads_in[share]
            if not own.unanswered:
                del self._of[sender]
