"""One part's trouble stays its own."""

import logging
import uuid
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import httpx
from django.db import connection

from auctions.changes import changing
from bidding.clock import advancing
from bidding.models import Heartbeat
from settlement.invoicing.hourly import imports
from settlement.models import Import
from tenants.background.redis_sender import RedisSender
from tenants.background.tenant_turns import by_turns
from tenants.models import Mail
from tenants.now import now
from tests.processes import EndlessGreeting, RedisRelay, free_port, needs_services, running, sending_timers
from tests.programme import QUICK_RULES, Programme
from tests.supply import hourly_file, queue_hours
from tests.tickdown.web.test_streams import stream
from trials.cluster import wait_for


def beats_since(moment, *kinds):
    return Heartbeat.objects.filter(pk__in=kinds, at__gt=moment).count() == len(kinds)


@needs_services
def test_a_silent_redis_stops_neither_rounds_nor_pages_and_all_recovers(committed_db, settings):
    settings.DATABASE_TIME = True
    port, began, programme = free_port(), now(), Programme("north")
    site = f"http://127.0.0.1:{port}"

    def get(path):
        return httpx.get(site + path, trust_env=False, timeout=30)

    def bid(who, **tranches):
        token = programme.token(programme.suppliers[who], "bid")
        return httpx.post(
            site + run.api_url("bids/"),
            json={"round": run.round.number, "tranches": tranches},
            headers={"Authorization": f"Bearer {token}", "Idempotency-Key": uuid.uuid4().hex},
            trust_env=False,
            timeout=30,
        )

    with (
        RedisRelay() as redis,
        running(f"serve --port={port}", "worker --concurrency=1", "beat", REDIS_URL=redis.url),
    ):
        wait_for(lambda: beats_since(began, Heartbeat.Of.CLOCK), "the clock")
        wait_for(lambda: beats_since(began, Heartbeat.Of.WEB), "the site")
        wait_for(lambda: subscriptions(settings) == 1, "the streams' listener")
        with redis.silent():
            plan = {"early_rounds": 1, "early_round_seconds": 6, "early_gap_seconds": 1, "round_seconds": 600}
            run = programme.auction(rules=QUICK_RULES, plan=plan | {"gap_seconds": 1})
            run.bid("A", P1=6, P2=6), run.bid("B", P1=6, P2=6), run.bid("C", P1=4, P2=4)
            with stream(site, run, programme.suppliers["A"]) as (_, lines):
                assert next(lines) == "data: changed"
            assert (get("/healthz").status_code, get("/readyz").json()["redis"]) == (200, False)
            wait_for(lambda: (run.round.number, run.round.stage) == (2, "open"), "the next round")
            assert bid("A", P1=6, P2=6).status_code == 201
        spoke = now()
        wait_for(lambda: beats_since(spoke, Heartbeat.Of.CLOCK), "beat and the worker to recover")
        wait_for(lambda: get("/readyz").status_code == 200, "the site to be ready")

        def hears_of_a_bid():
            with stream(site, run, programme.suppliers["B"]) as (_, lines):
                return bid("B", P1=6, P2=6).status_code == 201 and next(lines, None) == "data: changed"

        # The relay keeps the dead subscription open.
        wait_for(lambda: subscriptions(settings) > 1, "the streams' listener to recover")
        wait_for(hears_of_a_bid, "a live event")


def subscriptions(settings):
    from redis import Redis

    return Redis.from_url(settings.TEST_REDIS_URL).pubsub_numsub(f"{settings.REDIS_PREFIX}live")[0][1]


@needs_services
def test_a_hanging_mail_server_takes_one_process_and_starves_no_other_job(committed_db):
    began = now()
    job = queue_hours(Programme("north"), "Commercial", hourly_file(5))
    Mail.objects.bulk_create(Mail(to=f"{n}@north.example", subject="Hello", body="") for n in range(30))
    with (
        EndlessGreeting() as mail,
        running("worker --queues=jobs", EMAIL_URL=f"smtp://127.0.0.1:{mail.port}"),
        sending_timers() as celery,
    ):
        for name in [*["mail"] * 20, "imports", "jobs-heartbeat"]:
            celery.send_task("tickdown.sweep", [name], queue="jobs")
        wait_for(Import.unscoped.filter(pk=job.pk, state=Import.State.READY).exists, "the import")
        wait_for(lambda: mail.callers and beats_since(began, Heartbeat.Of.JOBS), "the other jobs")
        assert mail.callers == 1


@needs_services
def test_an_overdue_close_queues_for_a_busy_lock(committed_db, monkeypatch):
    monkeypatch.setattr(advancing, "_OVERDUE_LOCK_WAIT_SECONDS", 60)
    run = Programme("north").auction()
    ended = now() - timedelta(seconds=5)
    run.auction.rounds.update(opens_at=ended - timedelta(minutes=1), closes_at=ended, due_at=ended)

    def close():
        advancing.advance(run.auction.pk)
        connection.close()

    def has_waited():
        with connection.cursor() as cursor:
            cursor.execute(
                "SELECT 1 FROM pg_locks WHERE pg_backend_pid() = ANY(pg_blocking_pids(pid)) "
                "AND waitstart < clock_timestamp() - interval '0.3 s'"
            )
            return cursor.fetchone()

    with ThreadPoolExecutor(1) as pool, changing(run.programme.system, run.auction):
        closing = pool.submit(close)
        wait_for(lambda: closing.done() or has_waited(), "the close to queue")
    assert run.round.stage == "held"


def test_a_tenant_waits_for_one_of_anothers_jobs_not_for_its_whole_queue(programme):
    south, order = Programme("south"), []
    for _ in range(3):
        queue_hours(programme, "Commercial", b"1")
        programme.wait(seconds=1)
    for job in by_turns(Import.unscoped.filter(state=imports.State.WAITING).reverse()):
        if not order:
            queue_hours(south, "Commercial", b"1")
        order.append(job.tenant.slug)
    assert order == ["north", "south", "north", "north"]


def test_a_message_to_redis_keeps_nobody_waiting_and_is_tried_again():
    tries, is_up = [], []

    def send():
        tries.append(bool(is_up))
        if not tries[-1]:
            raise TimeoutError

    RedisSender(logging.getLogger("test"), "Dropped.").add(send)
    wait_for(lambda: tries, "the first try")
    is_up.append(True)
    wait_for(lambda: tries[-1], "a second try")
