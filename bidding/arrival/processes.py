"""Web processes report what they have answered. From that, whether a round may close."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from uuid import UUID

from django.conf import settings
from django.db import connection
from django.db.models import Min

from bidding.arrival.presence import BEAT_SECONDS
from bidding.arrival.register import Report
from bidding.models import Lapse, Round, WebProcess
from tenants.now import now, time_at

# A process that was last heard this long before a round began may have lived into it.
_BETWEEN_BEATS = timedelta(seconds=2 * BEAT_SECONDS)
_OUTAGES_OF_PATIENCE = 6
_KEPT_FOR = timedelta(days=60)
_SESSION_PREFIX = "tickdown web "


def store(process_id: UUID, report: Report, *, stopped: float | None = None, is_last: bool = False) -> None:
    """No transaction: a process frozen here must hold no lock. So the lapses go first."""
    at = now()
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SET application_name = %s", [f"{_SESSION_PREFIX}{process_id}"])
    Lapse.objects.bulk_create(
        Lapse(cause=n.cause, auction_id=n.auction_id, began_at=time_at(n.began), ended_at=time_at(n.ended))
        for n in report.lapses
    )
    values = {
        "heard_at": at,
        "read_until": None if is_last else time_at(report.read_until),
        "waiting": {str(auction): time_at(since).isoformat() for auction, since in report.waiting.items()},
        "stopped_at": None if stopped is None else time_at(stopped),
    }
    if not WebProcess.objects.filter(pk=process_id).update(**values):
        WebProcess.objects.create(pk=process_id, started_at=at, **values)
        WebProcess.objects.filter(heard_at__lt=at - _KEPT_FOR).delete()
        Lapse.objects.filter(ended_at__lt=at - _KEPT_FOR).delete()


def seconds_to_next_deadline() -> float | None:
    """Negative while a round is waiting to close."""
    rounds = Round.unscoped.filter(stage=Round.Stage.OPEN, due_at__isnull=False)
    deadline: datetime | None = rounds.aggregate(at=Min("closes_at"))["at"]
    return (deadline - now()).total_seconds() if deadline else None


@dataclass(frozen=True, slots=True)
class Verdict:
    # A request that came in time may yet be answered, so look again.
    waiting: bool = False
    # Why the round cannot be known to have been fair.
    doubt: str = ""


def verdict_on(round: Round, at: datetime, *, anyone_silent: bool) -> Verdict:
    """On a round whose deadline has passed."""
    start, end = round.watched_from or round.opens_at, round.closes_at
    tolerance = timedelta(seconds=settings.OUTAGE_SECONDS)
    # Read before the lapses, which are stored before the report that vouches for them.
    processes = list(WebProcess.objects.filter(started_at__lte=end))
    in_round = [each for each in processes if each.heard_at >= start - _BETWEEN_BEATS]
    behind = [each for each in processes if not each.has_answered(round.auction_id, end)]
    beating = [each for each in behind if at - each.heard_at <= tolerance]
    if beating and at - end <= _OUTAGES_OF_PATIENCE * tolerance:
        return Verdict(waiting=True)
    if beating:
        return Verdict(doubt="A request that arrived in time is still being processed.")
    if any(each in in_round for each in behind) or _any_connected(behind):
        return Verdict(doubt="A web server process stopped responding and may have received a bid.")
    if in_round and all(each.stopped_at and each.stopped_at < end for each in in_round):
        return Verdict(doubt="No web process was running at the deadline.")
    return Verdict(doubt=_lapse_in(round, end, anyone_silent=anyone_silent))


def _lapse_in(round: Round, until: datetime, *, anyone_silent: bool) -> str:
    """What went wrong before `until` that may have cost a bid, if anything did."""
    start = round.watched_from or round.opens_at
    for lapse in Lapse.objects.filter(ended_at__gt=start, began_at__lt=until):
        if lapse.auction_id not in (None, round.auction_id):
            continue
        at_the_end = lapse.ended_at >= round.closes_at
        is_long = (lapse.ended_at - lapse.began_at).total_seconds() > settings.OUTAGE_SECONDS
        matters = {
            Lapse.Cause.LOST: lapse.began_at >= start,
            Lapse.Cause.SLOW: anyone_silent and (at_the_end or is_long),
            Lapse.Cause.PROXY: anyone_silent and (at_the_end or is_long),
            Lapse.Cause.FROZEN: at_the_end,
        }
        if matters[cause := Lapse.Cause(lapse.cause)]:
            return cause.label
    return ""


def has_lapsed(round: Round, at: datetime) -> bool:
    """So far, in a round that is under way."""
    start, until = round.watched_from or round.opens_at, min(at, round.closes_at)
    silent_since = min(until, at - timedelta(seconds=settings.OUTAGE_SECONDS))
    silent = WebProcess.objects.filter(
        read_until__isnull=False, heard_at__gte=start - _BETWEEN_BEATS, heard_at__lt=silent_since
    )
    return silent.exists() or bool(_lapse_in(round, until, anyone_silent=False))


def _any_connected(processes: list[WebProcess]) -> bool:
    """One that is frozen keeps its session, and may still be sent bids. One that died has none."""
    if not processes or connection.vendor != "postgresql":
        return False
    with connection.cursor() as cursor:
        names = [f"{_SESSION_PREFIX}{each.pk}" for each in processes]
        cursor.execute("SELECT 1 FROM pg_stat_activity WHERE application_name = ANY(%s)", [names])
        return cursor.fetchone() is not None
