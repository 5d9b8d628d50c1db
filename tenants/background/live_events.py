"""Live events. One says only that something a page may see has changed; the page then fetches it."""

import json
import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from typing import TYPE_CHECKING

from django.conf import settings
from django.db import transaction
from django.http import HttpResponse

from tenants.actors import Actor
from tenants.background.redis_sender import RedisSender
from tenants.models import Person

if TYPE_CHECKING:
    from redis import Redis

TOPICS_HEADER = "X-Live-Topics"
CHANGED = "changed"
# Ends the stream, so that the page connects again and its rights are checked afresh.
RECHECK = "recheck"

logger = logging.getLogger(__name__)
_sender = RedisSender(logger, "Live events are not reaching Redis; pages poll meanwhile.")
# With no Redis there is one process, and its streams listen here.
local_listeners: list[Callable[[str], None]] = []
_gathered: ContextVar[list[str] | None] = ContextVar("gathered", default=None)


def person_topic(person: Person) -> str:
    return f"person:{person.pk}"


def publish(*topics: str, event: str = CHANGED) -> None:
    if event == CHANGED and (gathered := _gathered.get()) is not None:
        gathered.extend(topics)
    elif topics:
        message = json.dumps([event, topics])
        transaction.on_commit(lambda: _send(message))


@contextmanager
def together() -> Iterator[None]:
    """The block's changes go out as one message."""
    topics: list[str] = []
    token = _gathered.set(topics)
    try:
        yield
    finally:
        _gathered.reset(token)
    publish(*dict.fromkeys(topics))


def stream_of(actor: Actor, *topics: str) -> HttpResponse:
    """The ASGI app turns this answer into a stream. Without that app, 204 tells the page to poll."""
    return HttpResponse(
        status=204, headers={TOPICS_HEADER: ",".join([person_topic(actor.own_person), *topics])}
    )


def channel() -> str:
    return f"{settings.REDIS_PREFIX}live"


@cache
def redis_client() -> "Redis":
    from redis import Redis
    from redis.backoff import NoBackoff
    from redis.retry import Retry

    # A silent Redis must not keep a health check, or the events behind this one, waiting.
    return Redis.from_url(
        settings.REDIS_URL, socket_timeout=0.25, socket_connect_timeout=0.25, retry=Retry(NoBackoff(), 1)
    )


def is_reachable() -> bool:
    from redis import RedisError

    try:
        return bool(redis_client().ping())
    except RedisError:
        return False


def _send(message: str) -> None:
    if settings.REDIS_URL:
        _sender.add(lambda: redis_client().publish(channel(), message))
    else:
        for listener in local_listeners:
            listener(message)
