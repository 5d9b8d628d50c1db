"""The one ASGI app: Django's WSGI handler in thread pools, and event streams beside it."""

import asyncio
import os

from django.conf import settings
from django.core.wsgi import get_wsgi_application
from django.urls import get_resolver

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "tickdown.settings")
_django = get_wsgi_application()
# Loading the routes now is what makes one without an access rule stop start-up.
# Indexing them now spares the first bids.
_ = get_resolver().reverse_dict

from tenants.background.live_events import TOPICS_HEADER  # noqa: E402
from tickdown import timers  # noqa: E402
from tickdown.operations.failover import requiring_primary  # noqa: E402
from tickdown.web.heartbeat import Heartbeat  # noqa: E402
from tickdown.web.lanes import Lanes  # noqa: E402
from tickdown.web.streams import Message, Receive, Send, Streams  # noqa: E402

_TOPICS = TOPICS_HEADER.lower().encode()


class Site:
    def __init__(self) -> None:
        self.django = Lanes(_django, settings.WEB_THREADS)
        self.streams = Streams()
        self.heartbeat = Heartbeat(self.django.register)

    async def __call__(self, scope: Message, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            with requiring_primary():
                await self._live(receive, send)
        elif scope["path"].endswith("/events/"):
            await self._stream(scope, receive, send)
        else:
            await self.django(scope, receive, send)

    async def _stream(self, scope: Message, receive: Receive, send: Send) -> None:
        """Django decides, by its usual access rule, whether there is a stream and on which topics."""
        answer: list[Message] = []

        async def keep(message: Message) -> None:
            answer.append(message)

        await self.django(scope, receive, keep)
        if answer and (topics := dict(answer[0]["headers"]).get(_TOPICS)):
            answer.clear()
            await self.streams.serve(topics.decode().split(","), receive, send)
        for message in answer:
            await send(message)

    async def _live(self, receive: Receive, send: Send) -> None:
        await receive()
        listening = asyncio.create_task(self.streams.listen())
        async with self.heartbeat.beating():
            with timers.in_web_process():
                await send({"type": "lifespan.startup.complete"})
                await receive()
                listening.cancel()
        await send({"type": "lifespan.shutdown.complete"})


application = Site()
