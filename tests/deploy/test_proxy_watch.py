"""A failure of the proxy gives nobody a default bid."""

import socket
import threading

import pytest

from bidding.arrival.register import Register
from bidding.models import WebProcess
from tenants.models import AuditEntry
from tests.bidding.arrival.stage import end_now
from tests.bidding.arrival.test_closing import Closing
from tests.processes import LoopbackServer
from tickdown.web.proxy_watch import answers
from trials.cluster import wait_for


class Proxy(LoopbackServer):
    """Once frozen, it still takes calls, as the kernel would for it."""

    is_frozen = False

    def talk(self, caller):
        if not self.is_frozen:
            caller.sendall(b"HTTP/1.0 400 Bad Request\r\n\r\n")


@pytest.fixture
def proxy(settings, monkeypatch):
    monkeypatch.setattr("tickdown.web.proxy_watch.stall_seconds", lambda: 0.2)
    noted, proxy = Register.note_proxy, Proxy()
    proxy.seen = {True: threading.Event(), False: threading.Event()}

    def note(register, *, answered):
        noted(register, answered=answered)
        if answered != proxy.is_frozen:
            proxy.seen[answered].set()

    monkeypatch.setattr(Register, "note_proxy", note)
    with proxy:
        settings.WATCH_PROXY = ("127.0.0.1", proxy.port)
        yield proxy


def test_a_proxy_that_is_down_at_the_deadline_holds_the_round(proxy, live_programme):
    run = live_programme.auction()
    for key in "AB":
        run.bid(key, P1=8)
    assert proxy.seen[True].wait(30)
    proxy.is_frozen = True
    assert proxy.seen[False].wait(30)
    end_now(run)
    wait_for(lambda: run.round.stage == "held", "the hold")
    assert "proxy did not answer" in AuditEntry.unscoped.get(action="round.held").content["data"]["detail"]


def test_only_a_gap_that_may_have_cost_a_bid_counts(programme):
    register = Register()
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        register.note_proxy(answered=answers(closed.getsockname()))
    assert not register.report(0).lapses, "it has never answered, so the address may be wrong"

    for began, ended, all_bid, stage in [
        (-100, -97, False, "published"),
        (-100, -90, False, "held"),
        (-1, 1, True, "published"),
    ]:
        closing = Closing(programme)
        if all_bid:
            closing.run.bid("C", P1=8)
        closing.process(1)
        closing.lapse("proxy", began, ended)
        assert closing.stage() == stage
        WebProcess.objects.all().delete()
