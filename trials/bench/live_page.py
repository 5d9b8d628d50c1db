"""A bidder's page in round 1. It asks for what js/live.js and js/send.js would, when they would."""

import asyncio
import math
import re
import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import Self

from trials.bench.browser import Connection

# The scripts' own times, in seconds.
_TICK = _PAUSE = 0.25
_POLL_STREAMING, _POLL_ALONE, _POLL_OVERDUE = 20, 3, 1
_EVENT_WAIT = 1.5
_SLOW = 3
_STRIP = re.compile(rb'<dl id="status"[^>]*data-state="([\w-]+)" data-round="(\d+)"')


class LivePage:
    def __init__(self, room: bytes, deadline: float) -> None:
        self._room, self._deadline = _in_place(room), deadline
        self._fetched_at, self._busy_until = time.time(), -math.inf
        self._wanted, self._put_off = False, 0
        self._fetching: asyncio.Task[None] | None = None
        self._tasks = asyncio.TaskGroup()
        self.next_round_at: asyncio.Future[float] = asyncio.Future()

    @asynccontextmanager
    async def opened(self, port: int, events: bytes) -> AsyncIterator[Self]:
        stream, self._sender, self._fetcher = [await Connection.to(port) for _ in range(3)]
        await stream.send(events, 200)
        async with self._tasks:
            endless = [self._tasks.create_task(each) for each in (self._listen(stream), self._poll())]
            # As when a page's stream opens.
            self._refresh()
            yield self
            for task in endless:
                task.cancel()
        for connection in (stream, self._sender, self._fetcher):
            connection.close()

    async def confirm(self, bid: bytes) -> tuple[float, bool]:
        """The wait for the bid's answer, and whether that was a confirmation."""
        began = time.time()
        self._busy_until = began + _SLOW
        status, shown = await self._sender.send(_in_place(bid), 302, 400, 409)
        waited = time.time() - began
        if status == 302:
            redirected = re.sub(rb" \S+", b" " + self._sender.location, self._room, count=1)
            _, shown = await self._sender.send(redirected, 200)
        self._fetched_at, self._busy_until = time.time(), -math.inf
        self._show(shown)
        return waited, status == 302

    @property
    def _is_confirming(self) -> bool:
        return time.time() < self._busy_until

    async def _listen(self, stream: Connection) -> None:
        async for _ in stream.events():
            if self._is_confirming:
                self._wanted, self._put_off = True, self._put_off + 1
            else:
                self._refresh()

    async def _poll(self) -> None:
        while True:
            await asyncio.sleep(_TICK)
            is_overdue = time.time() > self._deadline + _EVENT_WAIT
            poll = _POLL_OVERDUE if is_overdue else _POLL_ALONE if self._wanted else _POLL_STREAMING
            is_due = self._put_off > 1 or time.time() - self._fetched_at > poll
            if is_due and not self._fetching and not self._is_confirming:
                self._refresh()

    def _refresh(self) -> None:
        self._wanted = True
        self._fetching = self._fetching or self._tasks.create_task(self._fetch_while_wanted())

    async def _fetch_while_wanted(self) -> None:
        while self._wanted:
            self._wanted, self._put_off = False, 0
            self._show((await self._fetcher.send(self._room, 200))[1])
            self._fetched_at = time.time()
            await asyncio.sleep(_PAUSE)
        self._fetching = None

    def _show(self, page: bytes) -> None:
        strip = _STRIP.search(page)
        assert strip, "This is not the bidding page."
        if strip[1] != b"open" or strip[2] != b"1":
            self._deadline = math.inf
        if strip[2] == b"2" and not self.next_round_at.done():
            self._put_off = 0
            self.next_round_at.set_result(time.time())


def _in_place(request: bytes) -> bytes:
    return request.replace(b"\r\n", b"\r\nX-In-Place: 1\r\n", 1)
