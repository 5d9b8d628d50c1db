"""Celery only wakes the clock. A task that is late, lost or run twice changes no result."""

import logging
import ssl
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta
from functools import cache
from tempfile import TemporaryFile
from typing import IO
from uuid import UUID
from zlib import crc32

from celery import Celery
from celery.signals import worker_init
from django.conf import settings
from django.dispatch import receiver
from django.utils import timezone

from bidding.clock import advancing
from bidding.rounds.windows import deadline_set
from tenants.background.redis_sender import RedisSender
from tickdown.operations.failover import require_primary
from tickdown.timers import SWEEPS

app = Celery("tickdown", broker=settings.REDIS_URL)
app.conf.update(
    broker_transport_options={
        "global_keyprefix": settings.REDIS_PREFIX,
        "socket_connect_timeout": 1,
        "socket_timeout": 2,
        # A worker's wait for a task is outside that timeout. This is how often it looks for a dead one.
        "health_check_interval": 2,
    },
    # Celery alone would accept any certificate. Options in the address still win.
    broker_use_ssl=settings.REDIS_URL.lower().startswith("rediss:") and {"ssl_cert_reqs": ssl.CERT_REQUIRED},
    broker_connection_retry_on_startup=True,
    broker_connection_max_retries=None,
    task_ignore_result=True,
    task_publish_retry=False,
    worker_hijack_root_logger=False,
    worker_enable_remote_control=False,
    worker_prefetch_multiplier=1,
    beat_schedule={
        name: {
            "task": "tickdown.sweep",
            "args": [name],
            "schedule": sweep.beat_seconds,
            "options": {"queue": sweep.queue, "expires": max(30, sweep.beat_seconds)},
        }
        for name, sweep in SWEEPS.items()
    },
)
logger = logging.getLogger(__name__)
_sender = RedisSender(logger, "Timers are not reaching Redis; the sweeps will meet the deadlines.")
_FURTHEST_TIMER = timedelta(minutes=50)
_NEXT_TURN = timedelta(milliseconds=250)


@app.task(name="tickdown.sweep")
def sweep(name: str) -> None:
    with _turn_of(name) as is_ours:
        if is_ours:
            SWEEPS[name].run()


@app.task(name="tickdown.advance")
def advance(auction_id: str) -> None:
    with _turn_of(auction_id) as is_ours:
        if is_ours:
            advancing.advance(UUID(auction_id))
        else:
            wake_at_deadline(UUID(auction_id), timezone.now() + _NEXT_TURN)


@receiver(deadline_set)
def wake_at_deadline(auction_id: UUID, at: datetime, **_: object) -> None:
    # Redis hands a task out again after an hour unacknowledged; the sweep meets far deadlines.
    if at - timezone.now() < _FURTHEST_TIMER:
        _sender.add(lambda: advance.apply_async((str(auction_id),), eta=at, queue="clock"))


@worker_init.connect
def _work_only_on_a_primary(**_: object) -> None:
    require_primary()


@cache
def _turns_file() -> IO[bytes]:
    return TemporaryFile()


@worker_init.connect
def _share_turns_with_the_pool(**_: object) -> None:
    _turns_file()


@contextmanager
def _turn_of(name: str) -> Iterator[bool]:
    """A sweep or an auction may take one of a worker's processes, so that a slow one leaves the rest free.

    The turn is a lock on one byte of a file that those processes share, and so ends if its holder dies.
    """
    import fcntl

    byte = crc32(name.encode())
    try:
        fcntl.lockf(_turns_file(), fcntl.LOCK_EX | fcntl.LOCK_NB, 1, byte)
    except (BlockingIOError, PermissionError):
        yield False
        return
    try:
        yield True
    finally:
        fcntl.lockf(_turns_file(), fcntl.LOCK_UN, 1, byte)
