"""Server-sent events. A stream is a queue and a socket: it holds no thread and no database connection."""

import asyncio
import json
import logging
from collections import defaultdict
from collections.abc import Awaitable, Callable, Iterable
from typing import Any

from django.conf import settings

from tenants.background import live_events

Message = dict[str, Any]
Receive = Callable[[], Awaitable[Message]]
Send = Callable[[Message], Awaitable[None]]

# Often, since a page learns that its connection has died only by missing one.
_KEEP_ALIVE_SECONDS = 2
# The page then connects again, so rights are rechecked even if the event that ended them was lost.
_LIFETIME_SECONDS = 600
_IDLE_SECONDS = 1
_ANSWER_SECONDS = 2
_RETRY_SECONDS = 2
_HEADERS = [
    (b"content-type", b"text/event-stream"),
    (b"cache-control", b"no-store"),
    (b"x-accel-buffering", b"no"),
]
logger = logging.getLogger(__name__)


class Streams:
    def __init__(self) -> None:
        self._queues: defaultdict[str, set[asyncio.Queue[str]]] = defaultdict(set)

    def deliver(self, message: str | bytes) -> None:
        self._put(*json.loads(message))

    def end_all(self) -> None:
        self._put(live_events.RECHECK, list(self._queues))

    def _put(self, event: str, topics: Iterable[str]) -> None:
        for queue in {queue for topic in topics for queue in self._queues.get(topic, ())}:
            # One waiting "changed" says all that a second would.
            if event == live_events.RECHECK or queue.empty():
                queue.put_nowait(event)

    async def serve(self, topics: list[str], receive: Receive, send: Send) -> None:
        queue: asyncio.Queue[str] = asyncio.Queue()
        for topic in topics:
            self._queues[topic].add(queue)
        hang_up = asyncio.create_task(self._end_on_disconnect(receive, queue))
        expiry = asyncio.get_running_loop().call_later(
            _LIFETIME_SECONDS, queue.put_nowait, live_events.RECHECK
        )
        try:
            await send({"type": "http.response.start", "status": 200, "headers": _HEADERS})
            chunk: bytes | None = b"retry: 1000\n\n"
            while chunk:
                await send({"type": "http.response.body", "body": chunk, "more_body": True})
                chunk = await self._next_chunk(queue)
            await send({"type": "http.response.body", "body": b""})
        finally:
            hang_up.cancel()
            expiry.cancel()
            for topic in topics:
                self._queues[topic].discard(queue)
                if not self._queues[topic]:
                    del self._queues[topic]

    @staticmethod
    async def _next_chunk(queue: asyncio.Queue[str]) -> bytes | None:
        try:
            async with asyncio.timeout(_KEEP_ALIVE_SECONDS):
                return b"data: changed\n\n" if await queue.get() == live_events.CHANGED else None
        except TimeoutError:
            return b"event: alive\ndata:\n\n"

    @staticmethod
    async def _end_on_disconnect(receive: Receive, queue: asyncio.Queue[str]) -> None:
        while (await receive())["type"] != "http.disconnect":
            pass
        queue.put_nowait(live_events.RECHECK)

    async def listen(self) -> None:
        await (self._listen_to_redis() if settings.REDIS_URL else self._listen_in_process())

    async def _listen_in_process(self) -> None:
        loop = asyncio.get_running_loop()

        def listener(message: str) -> None:
            loop.call_soon_threadsafe(self.deliver, message)

        live_events.local_listeners.append(listener)
        try:
            await asyncio.Future()
        finally:
            live_events.local_listeners.remove(listener)

    async def _listen_to_redis(self) -> None:
        from redis import RedisError

        while True:
            try:
                await self._subscribe()
            except (RedisError, OSError):
                logger.warning("Live events are not arriving from Redis; pages poll meanwhile.")
            # A page whose stream is open would otherwise trust it, and seldom poll.
            self._put(live_events.CHANGED, list(self._queues))
            await asyncio.sleep(_RETRY_SECONDS)

    async def _subscribe(self) -> None:
        """Ends only by raising. A connection that has gone dead looks idle, so an idle one is pinged."""
        from redis.asyncio import Redis

        client = Redis.from_url(settings.REDIS_URL, socket_connect_timeout=_ANSWER_SECONDS)
        async with client, client.pubsub() as subscription:
            async with asyncio.timeout(_ANSWER_SECONDS):
                await subscription.subscribe(live_events.channel())
            while True:
                async with asyncio.timeout(_IDLE_SECONDS + _ANSWER_SECONDS):
                    while not (message := await subscription.get_message(timeout=_IDLE_SECONDS)):
                        await subscription.ping()
                if message["type"] == "message":
                    self.deliver(message["data"])
                elif message["type"] == "subscribe":
                    # Events may have been missed; pages fetch their view as they connect again.
                    self.end_all()
