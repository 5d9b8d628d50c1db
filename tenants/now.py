import time
from datetime import datetime, timedelta

from django.conf import settings
from django.db import connection
from django.utils import timezone

# What `now` said when this process's monotonic clock read zero.
_origin: datetime | None = None


def now() -> datetime:
    """The time that decides deadlines. With several hosts it is the database's, the one they share."""
    global _origin
    before = timedelta(seconds=time.monotonic())
    at = _read_clock()
    earliest, latest = at - timedelta(seconds=time.monotonic()), at - before
    # It moves only as far as a reading forces it to, so a slow reading cannot put two arrivals out of order.
    _origin = min(max(_origin or latest, earliest), latest)
    return at


def time_at(monotonic: float) -> datetime:
    """A reading of `time.monotonic` on the clock of `now`, as that last stood."""
    if _origin is None:
        now()
    assert _origin is not None
    return _origin + timedelta(seconds=monotonic)


def _read_clock() -> datetime:
    if not settings.DATABASE_TIME:
        return timezone.now()
    with connection.cursor() as cursor:
        # `now()` would give the start of the transaction, from before any wait for a lock.
        cursor.execute("SELECT clock_timestamp()")
        at: datetime = cursor.fetchone()[0]
    return at
