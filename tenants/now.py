from datetime import datetime

from django.conf import settings
from django.db import connection
from django.utils import timezone


def now() -> datetime:
    """The time that decides deadlines. With several hosts it is the database's, the one they share."""
    if not settings.DATABASE_TIME:
        return timezone.now()
    with connection.cursor() as cursor:
        # `now()` would give the start of the transaction, from before any wait for a lock.
        cursor.execute("SELECT clock_timestamp()")
        at: datetime = cursor.fetchone()[0]
    return at
