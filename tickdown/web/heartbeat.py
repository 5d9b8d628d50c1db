"""A web process says, each second and just after each deadline, what it has answered."""

import asyncio
import logging
import select
import socket
import threading
import time
import uuid
from collections.abc import AsyncIterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import asynccontextmanager

from django.conf import settings
from django.db import connection

from bidding.arrival import presence, processes
from bidding.arrival.register import Register
from tickdown.web.proxy_watch import watch

logger = logging.getLogger(__name__)
_WHILE_CLOSING_SECONDS = 0.1
_AWAKE_SECONDS = 0.1
# From an accepted connection to its request in the register, with some to spare.
_TURNS_TO_READ = 10


class Heartbeat:
    def __init__(self, register: Register) -> None:
        self._register, self._id = register, uuid.uuid4()
        # Its own, so that no auction's requests can keep it from beating.
        self._thread = ThreadPoolExecutor(1, "heartbeat")
        self._stopped: float | None = None
        self.listeners: list[socket.socket] = []

    def stop_serving(self) -> None:
        self._stopped = self._stopped or time.monotonic()

    @asynccontextmanager
    async def beating(self) -> AsyncIterator[None]:
        done = threading.Event()
        threading.Thread(target=self._stay_awake, args=(done,), daemon=True).start()
        if proxy := settings.WATCH_PROXY:
            threading.Thread(target=watch, args=(proxy, self._register, done), daemon=True).start()
        task = asyncio.create_task(self._repeat(await self._beat()))
        try:
            yield
        finally:
            task.cancel()
            self.stop_serving()
            await self._beat(is_last=True)
            done.set()
            self._thread.shutdown()

    def _stay_awake(self, done: threading.Event) -> None:
        while not done.wait(_AWAKE_SECONDS):
            self._register.note_awake()

    async def _repeat(self, seconds: float) -> None:
        while True:
            await asyncio.sleep(seconds)
            seconds = await self._beat()

    async def _beat(self, *, is_last: bool = False) -> float:
        read_until = time.monotonic()
        # The loop may accept only one connection a turn, and any of them may hold a timely bid.
        for _ in range(BACKLOG):
            if self._stopped or not self._has_backlog():
                break
            await asyncio.sleep(0)
        for _ in range(_TURNS_TO_READ):
            await asyncio.sleep(0)
        return await asyncio.wrap_future(self._thread.submit(self._store, read_until, is_last))

    def _has_backlog(self) -> bool:
        return bool(self.listeners and select.select(self.listeners, [], [], 0)[0])

    def _store(self, read_until: float, is_last: bool) -> float:
        """Returns how long to wait for the next beat."""
        report = self._register.report(read_until)
        try:
            presence.beat()
            # With a request unanswered it does not sign off, and so falls silent.
            processes.store(self._id, report, stopped=self._stopped, is_last=is_last and not report.waiting)
            self._register.stored(report)
            left = processes.seconds_to_next_deadline()
        except Exception:
            logger.exception("The heartbeat failed and will be tried again.")
            connection.close()
            return presence.BEAT_SECONDS
        if is_last:
            connection.close()
        if left is None:
            return presence.BEAT_SECONDS
        return min(left, presence.BEAT_SECONDS) if left > 0 else _WHILE_CLOSING_SECONDS


BACKLOG = 2048
