"""A read-only database gets a 503 and a failed health check, and the site recovers without a restart."""

from contextlib import contextmanager

import pytest
from django.conf import settings
from django.contrib.sessions.middleware import SessionMiddleware
from django.db import OperationalError, connection

from bidding.models import Heartbeat, WebProcess
from tenants.now import now
from tests.bidding.arrival.stage import end_now, result_of_c
from tests.bidding.arrival.wire import as_browser
from tests.processes import needs_services, running, sending_timers
from tickdown.operations.failover import check_writable, requiring_primary
from trials.cluster import wait_for

pytestmark = pytest.mark.skipif(connection.vendor != "postgresql", reason="needs PostgreSQL")


@contextmanager
def on_a_standby():
    """Every other connection is cut, and any made meanwhile stays read-only for as long as it lasts."""
    name = connection.settings_dict["NAME"]
    with connection.cursor() as cursor:
        cursor.execute(f"ALTER DATABASE {name} SET default_transaction_read_only = on")
        try:
            cursor.execute(
                "SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity "
                "WHERE datname = current_database() AND pid <> pg_backend_pid() "
                "AND backend_type = 'client backend'"
            )
            yield
        finally:
            cursor.execute(f"ALTER DATABASE {name} RESET default_transaction_read_only")


def test_a_failover_through_a_standby_holds_the_round_and_then_all_recovers(stage):
    run = stage.auction()
    bid, by_page = stage.api_bid(run), stage.website_bid(run)
    with on_a_standby():
        for answer in (bid(), bid(), by_page(), stage.client.get("/healthz"), stage.client.get("/readyz")):
            assert answer.status_code == 503
    assert stage.client.get("/healthz").status_code == 200
    wait_for(WebProcess.objects.filter(heard_at__gt=now()).exists, "the heartbeat to recover")
    end_now(run)
    wait_for(lambda: run.round.stage == "held", "the clock to recover")
    reopening = {"round": 1, "seconds": 600, "reason": "The database failed over."}
    reopen = stage.api(run, "controls/reopen/", reopening, actor=stage.programme.manager, scope="manage")
    assert reopen().is_success
    confirmed = bid().json()["confirmation"]
    end_now(run)
    assert result_of_c(run).confirmation == confirmed


@pytest.mark.parametrize("act", [check_writable, lambda: Heartbeat.objects.update(at=now())])
def test_a_connection_that_turns_read_only_is_dropped(committed_db, act):
    connection.close()
    with requiring_primary():
        connection.cursor().execute("SET default_transaction_read_only = on")
        with pytest.raises(OperationalError, match="read-only"):
            act()
        act()


def test_a_session_that_cannot_be_saved_is_a_503(stage, monkeypatch):
    save = SessionMiddleware.process_response

    def turn_read_only(middleware, request, response):
        request.session["seen"] = True
        connection.cursor().execute("SET default_transaction_read_only = on")
        return save(middleware, request, response)

    headers = as_browser(stage.programme, stage.programme.manager)
    monkeypatch.setattr(SessionMiddleware, "process_response", turn_read_only)
    assert stage.client.get("/", headers=headers).status_code == 503


@needs_services
def test_a_worker_recovers(committed_db):
    def has_beaten(since):
        celery.send_task("tickdown.sweep", ["heartbeat"], queue="clock")
        return Heartbeat.objects.filter(pk=Heartbeat.Of.CLOCK, at__gt=since).exists()

    with running("worker --queues=clock --concurrency=1"), sending_timers() as celery:
        began, log = now(), settings.DATA_DIR / "worker.log"
        wait_for(lambda: has_beaten(began), "the worker")
        with on_a_standby():
            wait_for(lambda: "read-only" in log.read_text(), "a failure", meanwhile=lambda: has_beaten(began))
        ended = now()
        wait_for(lambda: has_beaten(ended), "the worker to recover")
