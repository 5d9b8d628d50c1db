"""Recurring work that runs over every tenant."""

import logging
from collections.abc import Callable, Iterable
from typing import TypeVar

from django.db.models import Model

M = TypeVar("M", bound=Model)
logger = logging.getLogger(__name__)


def each_alone(rows: Iterable[M], work: Callable[[M], object]) -> None:
    """A fault in one auction must hold up no other."""
    for row in rows:
        try:
            work(row)
        except Exception:
            logger.exception("%s %s failed; the next sweep tries again.", type(row).__name__, row.pk)
