"""The recurring work. Celery's beat calls these; with no Redis, threads in the server do."""

import logging
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from datetime import timedelta

from django.conf import settings
from django.db import connection

from bidding.arrival import presence
from bidding.clock import advancing
from bidding.models import Round
from bidding.rehearsal.simulations import run_waiting
from bidding.rounds.fingerprints import sign_waiting
from credit.daily import run_margin
from qualification.applications.reminders import send_reminders
from settlement.collateral.expiry import send_expiry_alerts
from settlement.commission.decision import accept_by_silence
from settlement.contingency.offers import lapse_unanswered
from settlement.invoicing.hourly.imports import read_waiting
from settlement.invoicing.payments.packets import pack_waiting
from tenants.accounts.auction_days import warn_of_expiring_tokens
from tenants.notices import mail
from tenants.now import now
from tenants.safeguards.proposals import close_stale

logger = logging.getLogger(__name__)


@dataclass(frozen=True, slots=True)
class Sweep:
    run: Callable[[], object]
    # Rounds have a queue to themselves, so that no slow job can delay one.
    queue: str
    beat_seconds: float
    # Shorter, since in one process nothing else wakes it.
    thread_seconds: float


SWEEPS = {
    "rounds": Sweep(advancing.sweep, "clock", 2, 0.1),
    "heartbeat": Sweep(presence.clock_beat, "clock", 2, 2),
    "jobs-heartbeat": Sweep(presence.jobs_beat, "jobs", 10, 10),
    "mail": Sweep(mail.send_due, "jobs", 5, 1),
    "signatures": Sweep(sign_waiting, "jobs", 2, 1),
    "imports": Sweep(read_waiting, "jobs", 2, 0.5),
    "packets": Sweep(pack_waiting, "jobs", 2, 1),
    "simulations": Sweep(run_waiting, "jobs", 2, 0.5),
    "decisions": Sweep(accept_by_silence, "jobs", 30, 10),
    "offers": Sweep(lapse_unanswered, "jobs", 60, 30),
    "reminders": Sweep(send_reminders, "jobs", 300, 60),
    "expiry-alerts": Sweep(send_expiry_alerts, "jobs", 900, 300),
    "margin": Sweep(run_margin, "jobs", 300, 120),
    "tokens": Sweep(warn_of_expiring_tokens, "jobs", 60, 60),
    "proposals": Sweep(close_stale, "jobs", 300, 60),
}


def attempt(work: Callable[[], object]) -> None:
    """Recurring work outlives its own failures, and a database that went away."""
    try:
        work()
    except Exception:
        logger.exception("%s failed and will be tried again.", work.__name__)
        connection.close()


def stand_in_for_the_clock() -> None:
    """So that rounds keep moving while Redis, beat or every worker is away."""
    overdue = now() - timedelta(seconds=settings.STANDBY_SECONDS)
    if Round.unscoped.filter(due_at__lte=overdue).exists():
        advancing.sweep()


def in_web_process() -> AbstractContextManager[None]:
    if settings.REDIS_URL:
        return _repeating([Sweep(stand_in_for_the_clock, "clock", 2, 0.25)])
    return in_process(enabled=True)


def in_process(*, enabled: bool) -> AbstractContextManager[None]:
    return _repeating(SWEEPS.values() if enabled else ())


@contextmanager
def _repeating(sweeps: Iterable[Sweep]) -> Iterator[None]:
    stop = threading.Event()

    def repeat(sweep: Sweep) -> None:
        while not stop.wait(sweep.thread_seconds):
            attempt(sweep.run)
        connection.close()

    threads = [threading.Thread(target=repeat, args=(s,), daemon=True) for s in sweeps]
    for thread in threads:
        thread.start()
    try:
        yield
    finally:
        stop.set()
        for thread in threads:
            thread.join(timeout=10)
