"""A real web process is stopped with a bid in its socket, while another copy and the clock go on."""

import json
import signal
import socket
import sys
import time
from contextlib import ExitStack, contextmanager
from datetime import timedelta

import psutil
import pytest
from django.db import connection

from auctions.changes import changing
from bidding.arrival.presence import BEAT_SECONDS
from bidding.clock import advancing
from bidding.models import WebProcess
from bidding.rounds.windows import save_window
from tenants.now import now
from tests.processes import free_port, needs_services, running
from trials.cluster import wait_for

pytestmark = [needs_services, pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's TCP_INFO")]


@contextmanager
def frozen_copy():
    port = free_port()
    with running(f"serve --port={port}"):
        (copy,) = (child for child in psutil.Process().children() if f"--port={port}" in child.cmdline())
        copy.send_signal(signal.SIGSTOP)
        wait_for(lambda: copy.status() == psutil.STATUS_STOPPED, "it to stop")
        yield copy, port


def end_soon(run):
    with changing(run.programme.system, run.auction) as change:
        round = run.round
        round.closes_at = change.now + timedelta(seconds=0.1)
        save_window(change, round, "round.retimed")
    wait_for(WebProcess.objects.filter(read_until__gt=round.closes_at).exists, "the other copy's heartbeat")
    return round.closes_at


def bid_on_by_two(programme):
    run = programme.auction()
    for key in "AB":
        run.bid(key, P1=8)
    return run


def test_a_bid_in_a_frozen_process_counts_from_when_it_was_sent(live_programme):
    run = bid_on_by_two(live_programme)
    token, body = live_programme.token(live_programme.supplier("C"), "bid"), '{"round":1,"tranches":{"P1":8}}'
    with frozen_copy() as (copy, port), ExitStack() as sockets:
        # It is behind others in the backlog, and the heartbeat is due as soon as the process wakes.
        *_, sender = (
            sockets.enter_context(socket.create_connection(("127.0.0.1", port), timeout=60))
            for _ in range(100)
        )
        time.sleep(BEAT_SECONDS)
        sender.sendall(
            f"POST {run.api_url('bids/')} HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer {token}\r\n"
            f"Idempotency-Key: 1\r\nContent-Type: application/json\r\nContent-Length: {len(body)}\r\n"
            f"Connection: close\r\n\r\n{body}".encode()
        )
        end_soon(run)
        advancing.advance(run.auction.pk)
        assert run.round.stage == "open"
        copy.send_signal(signal.SIGCONT)
        confirmed = json.loads(sender.makefile("rb").read().partition(b"\r\n\r\n")[2])
        wait_for(run.bidder("C").results.exists, "the close")
    assert run.bidder("C").results.get().confirmation == confirmed["confirmation"]


def test_a_process_frozen_since_before_the_round_holds_it_and_a_dead_one_does_not(live_programme):
    def is_gone():
        with connection.cursor() as cursor:
            cursor.execute("SELECT 1 FROM pg_stat_activity WHERE application_name LIKE %s", [f"%{name}"])
            return cursor.fetchone() is None

    def stage_at_the_end():
        run = bid_on_by_two(live_programme)
        end_soon(run)
        wait_for(lambda: run.auction.rounds.first().stage != "open", "the clock")
        return run.auction.rounds.first().stage

    with frozen_copy():
        name = WebProcess.objects.latest("started_at").pk
        WebProcess.objects.filter(pk=name).update(heard_at=now() - timedelta(hours=1))
        assert stage_at_the_end() == "held"
    wait_for(is_gone, "its session to end")
    assert stage_at_the_end() == "published"
