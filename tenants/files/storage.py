"""Every use of the file storage. Each call has a time limit, and none is made inside a transaction.

A transaction holds its locks until it ends, and on SQLite it holds the only one.
"""

import errno
import logging
import os
import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from contextlib import suppress
from pathlib import Path
from queue import SimpleQueue
from typing import Any, TypeVar

from django.core.files import File
from django.core.files.storage import default_storage
from django.db import connection, transaction

from formats.reading.limits import MEGABYTE
from tenants.errors import Refused

T = TypeVar("T")
logger = logging.getLogger(__name__)
# A transfer also gets one second for each megabyte.
LIMIT_SECONDS = 10.0
_MOST_CALLS = 64

_free_calls = threading.BoundedSemaphore(_MOST_CALLS)
# Threads are used again, because an S3 client belongs to its thread and is slow to make.
_idle: list[SimpleQueue[tuple[Callable[[], Any], Future[Any]]]] = []


class StorageFault(Refused, OSError):
    """The storage failed, or did not answer in time. A page shows it as it shows any refusal."""

    def __init__(self, cause: str) -> None:
        super().__init__(
            f"The file storage {cause}. Try again, and contact the system operator if the problem continues.",
            code="storage-unavailable",
        )


def in_transaction() -> bool:
    # As for Django's durable blocks, the transaction that wraps a test does not count.
    return any(not block._from_testcase for block in connection.atomic_blocks)  # type: ignore[attr-defined]


def outside_transaction(work: Callable[[], object]) -> None:
    """Runs `work` now, or once the present transaction has committed."""
    if in_transaction():
        transaction.on_commit(work, robust=True)
    else:
        work()


def exists(path: str) -> bool:
    return _limited(lambda: default_storage.exists(path), LIMIT_SECONDS)


def read(path: str, *, size: int = 0, seconds: float | None = None) -> bytes:
    """`size` is the number of bytes expected. Raises `FileNotFoundError` for a missing file."""

    def fetch() -> bytes:
        with default_storage.open(path) as file:
            return bytes(file.read())

    return _limited(fetch, _limit_for(size) if seconds is None else seconds)


def opened(path: str, *, size: int = 0) -> "File[bytes]":
    def fetch() -> "File[bytes]":
        file = default_storage.open(path)
        # A remote file is downloaded when it is first used.
        file.seek(0)
        return file

    return _limited(fetch, _limit_for(size))


def write(path: str, file: "File[bytes]", *, is_secret: bool = False) -> str:
    """Returns the name that it is stored under. A write that fails or ends too late leaves nothing."""

    def save() -> str:
        try:
            # The wrapper keeps Django from moving a temporary file, which the request may need again.
            name = default_storage.save(path, File(file))
            _make_durable(name, is_secret=is_secret)
        except Exception:
            with suppress(Exception):
                default_storage.delete(path)
            raise
        return name

    return _limited(save, _limit_for(file.size), if_late=default_storage.delete)


def delete(path: str) -> None:
    _limited(lambda: default_storage.delete(path), LIMIT_SECONDS)


def _make_durable(name: str, *, is_secret: bool) -> None:
    # A storage that is not a folder has its own permissions, and has the file safe once it answers.
    with suppress(NotImplementedError):
        path = Path(default_storage.path(name))
        with suppress(FileNotFoundError), path.open("r+b") as file:
            if is_secret:
                path.chmod(0o600)
            os.fsync(file.fileno())


def _limit_for(size: int) -> float:
    return LIMIT_SECONDS + size / MEGABYTE


def _limited(call: Callable[[], T], seconds: float, *, if_late: Callable[[T], object] | None = None) -> T:
    """Runs `call` in another thread, since neither a frozen disk nor every storage class can time out."""
    if not _free_calls.acquire(blocking=False):
        raise StorageFault("is not answering")
    try:
        inbox = _idle.pop()
    except IndexError:
        inbox = SimpleQueue()
        threading.Thread(target=_serve, args=(inbox,), name="storage", daemon=True).start()
    outcome: Future[T] = Future()
    inbox.put((call, outcome))
    if not wait([outcome], seconds).done:
        if if_late:
            outcome.add_done_callback(lambda late: late.exception() or if_late(late.result()))
        logger.error("The storage did not answer within %.1f seconds.", seconds)
        raise StorageFault("did not answer in time")
    try:
        return outcome.result()
    except FileNotFoundError:
        raise
    # Each kind of storage has errors of its own.
    except Exception as error:
        logger.exception("The storage failed.")
        is_full = isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT)
        raise StorageFault("is full" if is_full else "failed") from error


def _serve(inbox: SimpleQueue[tuple[Callable[[], Any], Future[Any]]]) -> None:
    while True:
        call, outcome = inbox.get()
        try:
            outcome.set_result(call())
        except Exception as error:
            outcome.set_exception(error)
        # An idle thread must not keep a file's content alive.
        del call, outcome
        _idle.append(inbox)
        _free_calls.release()
