"""Bids that would queue for one auction's lock share a turn at it, and one commit."""

import threading
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar, cast
from uuid import UUID
from weakref import WeakValueDictionary

from django.db import connection

from auctions.changes import AuctionChange, changing
from auctions.models import Auction
from tenants import live
from tenants.actors import Actor

T = TypeVar("T")


@dataclass(frozen=True)
class _Job:
    actor: Actor
    work: Callable[[AuctionChange], Any]
    answer: Future[Any] = field(default_factory=Future)


class _Line:
    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._waiting: list[_Job] = []
        self._busy = False

    def see_through(self, auction: Auction, job: _Job) -> None:
        """The first to find the line free runs all that is waiting, so each came before the time is read."""
        with self._changed:
            self._waiting.append(job)
            self._changed.wait_for(lambda: job.answer.done() or not self._busy)
            if job.answer.done():
                return
            batch, self._waiting, self._busy = self._waiting, [], True
        try:
            _commit(auction, batch)
        finally:
            with self._changed:
                self._busy = False
                self._changed.notify_all()


_lines: WeakValueDictionary[UUID, _Line] = WeakValueDictionary()
_lines_lock = threading.Lock()


def in_a_batch(actor: Actor, auction: Auction, work: Callable[[AuctionChange], T]) -> T:
    """Returns after the commit. `work` may run twice, and in another thread."""
    job = _Job(actor, work)
    if connection.in_atomic_block:
        # The caller's transaction may yet roll back, so nobody else's bid can ride in it.
        _commit(auction, [job])
    else:
        with _lines_lock:
            line = _lines.setdefault(auction.pk, _Line())
        line.see_through(auction, job)
    return cast(T, job.answer.result())


def _commit(auction: Auction, batch: list[_Job]) -> None:
    try:
        with changing(batch[0].actor, auction) as change, change.logging_together(), live.together():
            results = [job.work(replace(change, actor=job.actor)) for job in batch]
    except Exception as error:
        if len(batch) == 1:
            batch[0].answer.set_exception(error)
        else:
            # One bidder's fault must not cost another its bid.
            for job in batch:
                _commit(auction, [job])
    else:
        for job, result in zip(batch, results, strict=True):
            job.answer.set_result(result)
