"""The one ASGI app: Django's WSGI handler in a thread pool, and event streams beside it."""

import asyncio
import os
from contextlib import suppress
from typing import Any

from a2wsgi import WSGIMiddleware
from django.conf import settings
from django.core.wsgi import get_wsgi_application
from django.urls import get_resolver

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "tickdown.settings")
_django = get_wsgi_application()
# Loading the routes now is what makes one without an access rule stop start-up.
_ = get_resolver().url_patterns

from bidding import presence  # noqa: E402
from tenants.live import TOPICS_HEADER  # noqa: E402
from tickdown import timers  # noqa: E402
from tickdown.streams import Message, Receive, Send, Streams  # noqa: E402

MAX_REQUEST_BYTES = 110 * 1024 * 1024
_BID_PATHS = ("/bid/", "/bids/")
_PAGES_WAIT_SECONDS = 2
# A shorter gap between two bids is part of the same rush.
_LULL_SECONDS = 0.05
_TOPICS = TOPICS_HEADER.lower().encode()


class Site:
    def __init__(self) -> None:
        self.django: Any = WSGIMiddleware(_django, workers=settings.WEB_THREADS)  # type: ignore[arg-type]
        self.streams = Streams()
        self._bids_under_way = 0
        self._no_bids = asyncio.Event()

    async def __call__(self, scope: Message, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            await self._live(receive, send)
        elif scope["path"].endswith("/events/"):
            await self._stream(scope, receive, send)
        elif int(dict(scope["headers"]).get(b"content-length", 0)) > MAX_REQUEST_BYTES:
            await send(
                {"type": "http.response.start", "status": 413, "headers": [(b"content-type", b"text/plain")]}
            )
            await send(
                {"type": "http.response.body", "body": b"The upload is larger than the limit of 100 MB."}
            )
        elif scope["method"] == "POST" and scope["path"].endswith(_BID_PATHS):
            await self._bid(scope, receive, send)
        else:
            if self._bids_under_way:
                with suppress(TimeoutError):
                    await asyncio.wait_for(self._no_bids.wait(), _PAGES_WAIT_SECONDS)
            await self.django(scope, receive, send)

    async def _bid(self, scope: Message, receive: Receive, send: Send) -> None:
        """Bids go first. Each sets off page loads, which in a rush would make the later bids miss the end."""
        self._bids_under_way += 1
        self._no_bids.clear()
        try:
            await self.django(scope, receive, send)
        finally:
            asyncio.get_running_loop().call_later(_LULL_SECONDS, self._bid_is_over)

    def _bid_is_over(self) -> None:
        self._bids_under_way -= 1
        if not self._bids_under_way:
            self._no_bids.set()

    async def _stream(self, scope: Message, receive: Receive, send: Send) -> None:
        """Django decides, by its usual access rule, whether there is a stream and on which topics."""
        answer: list[Message] = []

        async def keep(message: Message) -> None:
            answer.append(message)

        await self.django(scope, receive, keep)
        if topics := dict(answer[0]["headers"]).get(_TOPICS):
            answer.clear()
            await self.streams.serve(topics.decode().split(","), receive, send)
        for message in answer:
            await send(message)

    async def _live(self, receive: Receive, send: Send) -> None:
        await receive()
        tasks = [asyncio.create_task(self.streams.listen()), asyncio.create_task(self._beat())]
        with timers.in_process(enabled=not settings.REDIS_URL):
            await send({"type": "lifespan.startup.complete"})
            await receive()
            for task in tasks:
                task.cancel()
        await send({"type": "lifespan.shutdown.complete"})

    async def _beat(self) -> None:
        # Through the pool that serves bids: if that is stuck, the site is not serving.
        while True:
            await asyncio.get_running_loop().run_in_executor(
                self.django.executor, timers.attempt, presence.beat
            )
            await asyncio.sleep(presence.BEAT_SECONDS)


application = Site()
