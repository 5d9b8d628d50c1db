"""To a server or a worker, a database that is read-only is one that is away."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from django.db import InternalError, OperationalError, connection
from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.backends.signals import connection_created

_READ_ONLY_TRANSACTION = "25006"


def require_primary() -> None:
    """Connections last, so one made to a standby would stay there after the address had moved on.

    Commands do not call this, since a backup may be taken from a standby.
    """
    if connection.vendor == "postgresql":
        connection.settings_dict["OPTIONS"].setdefault("target_session_attrs", "read-write")
        connection_created.connect(_watch)


@contextmanager
def requiring_primary() -> Iterator[None]:
    options = connection.settings_dict["OPTIONS"]
    had_its_own = "target_session_attrs" in options
    require_primary()
    try:
        yield
    finally:
        connection_created.disconnect(_watch)
        if not had_its_own:
            options.pop("target_session_attrs", None)


def check_writable() -> None:
    """For a health check, which makes no write that would fail."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SHOW transaction_read_only")
            (setting,) = cursor.fetchone()
        if setting == "on":
            raise _dropped()


def _watch(connection: BaseDatabaseWrapper, **_: object) -> None:
    if _drop_if_read_only not in connection.execute_wrappers:
        connection.execute_wrappers.insert(0, _drop_if_read_only)


def _drop_if_read_only(execute: Callable[..., Any], *statement: Any) -> Any:
    """A database can also be made read-only under connections that are already open."""
    try:
        return execute(*statement)
    except InternalError as error:
        if getattr(error.__cause__, "pgcode", "") != _READ_ONLY_TRANSACTION:
            raise
        raise _dropped() from error


def _dropped() -> OperationalError:
    connection.close()
    return OperationalError("The database is read-only.")
