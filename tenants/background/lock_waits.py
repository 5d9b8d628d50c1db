"""Every wait for a database lock has a limit. Recurring work sets a short one, and comes back later."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress

from django.db import Error, OperationalError, connection

_LOCK_NOT_AVAILABLE = "55P03"


def is_lock_timeout(error: BaseException) -> bool:
    if not isinstance(error, OperationalError):
        return False
    return getattr(error.__cause__, "pgcode", "") == _LOCK_NOT_AVAILABLE or "is locked" in str(error)


@contextmanager
def skipping_if_locked(*, after_seconds: float) -> Iterator[None]:
    """Abandon the block if it waits that long for a lock. SQLite's one lock keeps its own limit."""
    _on_postgres(f"SET lock_timeout = {round(1000 * after_seconds)}")
    try:
        yield
    except OperationalError as error:
        if not is_lock_timeout(error):
            raise
    finally:
        # A connection that has failed takes the setting with it.
        with suppress(Error):
            _on_postgres("RESET lock_timeout")


def _on_postgres(statement: str) -> None:
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute(statement)
