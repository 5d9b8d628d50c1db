"""Writes that would queue for one auction's lock share a turn at it, and one commit."""

import threading
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass, field
from typing import Generic, TypeVar
from uuid import UUID
from weakref import WeakValueDictionary

from django.db import connection

from auctions.changes import AuctionChange, changing
from auctions.models import Auction
from tenants.actors import Actor
from tenants.background import live_events
from tenants.background.lock_waits import is_lock_timeout

Q = TypeVar("Q")
A = TypeVar("A")


@dataclass(frozen=True)
class _Job(Generic[Q, A]):
    actor: Actor
    request: Q
    answer: Future[A] = field(default_factory=Future)


class _Line(Generic[Q, A]):
    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._waiting: list[_Job[Q, A]] = []
        self._busy = False

    def see_through(self, job: _Job[Q, A], commit: Callable[[list[_Job[Q, A]]], None]) -> None:
        """The first to find the line free runs all that is waiting."""
        with self._changed:
            self._waiting.append(job)
            self._changed.wait_for(lambda: job.answer.done() or not self._busy)
            if job.answer.done():
                return
            batch, self._waiting, self._busy = self._waiting, [], True
        try:
            commit(batch)
        finally:
            with self._changed:
                self._busy = False
                self._changed.notify_all()


class Batches(Generic[Q, A]):
    """`work` answers each request, in order. It may see one twice, and run in another caller's thread."""

    def __init__(self, work: Callable[[AuctionChange, list[Q]], list[A]]) -> None:
        self._work = work
        self._lines: WeakValueDictionary[UUID, _Line[Q, A]] = WeakValueDictionary()
        self._lines_lock = threading.Lock()

    def submit(self, actor: Actor, auction: Auction, request: Q) -> A:
        """Returns after the commit."""
        job = _Job[Q, A](actor, request)
        if connection.in_atomic_block:
            # The caller's transaction may yet roll back, so nobody else's bid can ride in it.
            self._commit(auction, [job])
        else:
            with self._lines_lock:
                line = self._lines.setdefault(auction.pk, _Line())
            line.see_through(job, lambda batch: self._commit(auction, batch))
        return job.answer.result()

    def _commit(self, auction: Auction, batch: list[_Job[Q, A]]) -> None:
        try:
            with (
                changing(batch[0].actor, auction) as change,
                change.logging_together(),
                live_events.together(),
            ):
                answers = self._work(change, [job.request for job in batch])
        except Exception as error:
            if len(batch) == 1 or is_lock_timeout(error):
                for job in batch:
                    job.answer.set_exception(error)
            else:
                # One bidder's fault must not cost another its bid.
                for job in batch:
                    self._commit(auction, [job])
        else:
            for job, answer in zip(batch, answers, strict=True):
                job.answer.set_result(answer)
