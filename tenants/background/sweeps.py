"""Recurring work that runs over every tenant."""

import logging
from collections.abc import Callable, Iterable
from typing import TypeVar

from django.db.models import Model

from tenants.background.lock_waits import skipping_if_locked

M = TypeVar("M", bound=Model)
logger = logging.getLogger(__name__)
_LOCK_WAIT_SECONDS = 0.02


def each_alone(rows: Iterable[M], work: Callable[[M], object]) -> None:
    """A fault in one auction must hold up no other. What is locked is left for the next sweep."""
    for row in rows:
        try:
            with skipping_if_locked(after_seconds=_LOCK_WAIT_SECONDS):
                work(row)
        except Exception:
            logger.exception("%s %s failed; the next sweep tries again.", type(row).__name__, row.pk)
