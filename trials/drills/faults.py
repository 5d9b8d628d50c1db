"""Each fault starts an auction, breaks something, and fixes it before it returns."""

import signal
import time
from collections.abc import Callable
from datetime import timedelta
from functools import partial
from http import HTTPStatus

from django.db import connection

from bidding.models import BidderResult, Heartbeat, Round
from tenants.background import live_events
from tenants.models import ApiToken
from tenants.now import now
from tickdown.celery import advance
from trials import sabotage
from trials.cluster import wait_for
from trials.drills.scene import Scene, sql_session
from trials.drills.stalls import tokens_held


def kill(scene: Scene, kind: str) -> None:
    scene.start()
    scene.linger(0, 1.5)
    victim = scene.victim(kind)
    victim.kill()
    scene.linger(0, 1)
    scene.restart(victim)


def kill_while_closing(scene: Scene, kind: str) -> None:
    """A lock on the results table stops a close half written, with the round already marked as published."""
    scene.start()
    with sql_session(f"LOCK TABLE {BidderResult._meta.db_table} IN SHARE MODE"):
        wait_for(_closers, "a round to start closing", meanwhile=scene.attend)
        names = _closers()
        closers = [each for each in scene.cluster.processes if each.name in names and kind in each.name]
        victim = closers[0] if closers else scene.victim(kind)
        victim.kill()
    scene.restart(victim)


def _closers() -> list[str]:
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT application_name FROM pg_locks JOIN pg_stat_activity USING (pid) "
            "WHERE NOT granted AND relation = %s::regclass",
            [BidderResult._meta.db_table],
        )
        return [name for (name,) in cursor.fetchall()]


def stop_and_start(scene: Scene, kind: str) -> None:
    scene.start()
    victim = scene.victim(kind)
    scene.linger(0, 1)
    victim.stop()
    scene.linger(1, 3)
    scene.restart(victim)


def flush_redis(scene: Scene) -> None:
    scene.start()
    scene.linger(0.2, 2)
    live_events.redis_client().flushall()


def repeat_timers(scene: Scene) -> None:
    scene.start()
    for auction, due in Round.unscoped.filter(due_at__isnull=False).values_list("auction", "due_at"):
        for offset in (-0.2, 0, 0, 0, 1.5):
            assert due is not None
            advance.apply_async((str(auction),), eta=due + timedelta(seconds=offset), queue="clock")
    scene.linger(1, 2)


def delay_timers(scene: Scene) -> None:
    scene.start()
    due = min(filter(None, Round.unscoped.values_list("due_at", flat=True)))
    for worker in scene.cluster.workers:
        worker.send(signal.SIGSTOP)
    wait_for(lambda: now() > due, "a deadline")
    scene.linger(0.5, 2)
    for worker in scene.cluster.workers:
        worker.send(signal.SIGCONT)


def skew_a_web_clock(scene: Scene) -> None:
    """It stays wrong until the next skew of that copy."""
    scene.start()
    web = scene.victim("web")
    web.kill()
    web.variables[sabotage.SKEW] = str(scene.luck.choice([-3600, -20, 20, 3600]))
    scene.restart(web)


def go_dark_across_a_deadline(scene: Scene) -> None:
    """After most have bid and before the dawdler has, so that only the outage can explain a hold."""
    round = scene.start().first_round
    wait_for(lambda: round.bids.values("bidder").distinct().count() >= 3 or now() > round.closes_at, "bids")
    for web in scene.cluster.webs:
        web.kill()
    wait_for(lambda: now() > round.closes_at, "the deadline")
    scene.cluster.start(*scene.cluster.webs)


def fail_the_last_bids(scene: Scene) -> None:
    """They fail at sign-in while the heartbeats go on, so only the failures can explain a hold."""
    closes_at = scene.start().first_round.closes_at
    wait_for(lambda: now() > closes_at - timedelta(seconds=1.2), "the last second")
    with tokens_held(), connection.cursor() as cursor:
        while now() < closes_at + timedelta(seconds=0.1):
            cursor.execute(
                "SELECT pg_cancel_backend(pid) FROM pg_locks WHERE NOT granted AND relation = %s::regclass",
                [ApiToken._meta.db_table],
            )
            time.sleep(0.02)


def fail_over_to_a_standby(scene: Scene) -> None:
    """Connections are cut. As on a standby, any made meanwhile is read-only for as long as it lasts."""
    scene.start()
    scene.linger(0, 3)
    with connection.cursor() as cursor:
        cursor.execute("ALTER DATABASE postgres SET default_transaction_read_only = on")
        cursor.execute(
            "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE backend_type = 'client backend' "
            "AND pid <> pg_backend_pid()"
        )
        scene.linger(1, 6)
        if HTTPStatus.OK in scene.clients.health():
            scene.complaints.append("A web process said that it was healthy on a read-only database.")
        cursor.execute("ALTER DATABASE postgres RESET default_transaction_read_only")
    beats = Heartbeat.objects.filter(pk__in=(Heartbeat.Of.WEB, Heartbeat.Of.CLOCK), at__gt=now())
    wait_for(
        lambda: beats.count() == 2 and scene.clients.health() == {HTTPStatus.OK},
        "the site to recover from a read-only database",
        meanwhile=scene.attend,
    )


_PROCESSES = ("web", "worker", "beat", "postgres", "redis")
FAULTS: dict[str, Callable[[Scene], None]] = {
    **{f"kill-{kind}": partial(kill, kind=kind) for kind in _PROCESSES},
    **{f"kill-{kind}-mid-close": partial(kill_while_closing, kind=kind) for kind in _PROCESSES},
    **{f"stop-{kind}": partial(stop_and_start, kind=kind) for kind in ("postgres", "redis", "mail")},
    "fail-bids": fail_the_last_bids,
    "read-only-database": fail_over_to_a_standby,
    "flush-redis": flush_redis,
    "timers-twice": repeat_timers,
    "timers-late": delay_timers,
    "skew-clock": skew_a_web_clock,
    "site-down": go_dark_across_a_deadline,
}
