"""Celery only wakes the clock. A task that is late, lost or run twice changes no result."""

import logging
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime, timedelta
from uuid import UUID

from celery import Celery
from django.conf import settings
from django.dispatch import receiver
from django.utils import timezone
from kombu.exceptions import OperationalError

from bidding import clock
from bidding.windows import deadline_set
from tickdown.timers import SWEEPS

logger = logging.getLogger(__name__)
app = Celery("tickdown", broker=settings.REDIS_URL)
app.conf.update(
    broker_transport_options={"global_keyprefix": settings.REDIS_PREFIX, "socket_connect_timeout": 1},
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
# A broker that hangs must not hold up the request that set the deadline.
_sender = ThreadPoolExecutor(max_workers=1, thread_name_prefix="timers")
_FURTHEST_TIMER = timedelta(minutes=50)


@app.task(name="tickdown.sweep")
def sweep(name: str) -> None:
    SWEEPS[name].run()


@app.task(name="tickdown.advance")
def advance(auction_id: str) -> None:
    clock.advance(UUID(auction_id))


@receiver(deadline_set)
def wake_at_deadline(auction_id: UUID, at: datetime, **_: object) -> None:
    # Redis hands a task out again after an hour unacknowledged; the sweep meets far deadlines.
    if at - timezone.now() < _FURTHEST_TIMER:
        _sender.submit(_send_timer, auction_id, at)


def _send_timer(auction_id: UUID, at: datetime) -> None:
    try:
        advance.apply_async((str(auction_id),), eta=at, queue="clock")
    except OperationalError:
        logger.warning("A timer was not set; the sweep will meet the deadline.")
