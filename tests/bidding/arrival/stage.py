"""Through the real server. A request is made to wait, the deadline is put behind it, and it is let go."""

import threading
from datetime import timedelta

from auctions.changes import changing
from bidding.clock import advancing
from bidding.console import controls
from bidding.models import WebProcess
from bidding.rounds.windows import save_window
from settlement.proof.export import bundle_of
from settlement.proof.verify import verify
from tenants.people.memberships import set_passphrase
from tests.reading import field_value
from trials.cluster import wait_for

FORM = {"round": 1, "tranches_P1": 8, "tranches_P2": 0}


class Stage:
    """A and B have bid; C is about to. `stall` holds requests at sign-in."""

    def __init__(self, site, programme, pool, client):
        self.site, self.programme, self.pool, self.client = site, programme, pool, client
        self.stalling, self.stalled, self.go = 0, threading.Semaphore(0), threading.Event()
        self.error = None

    def auction(self, programme=None, *arguments, **options):
        run = (programme or self.programme).auction(*arguments, **options)
        for key in "AB":
            run.bid(key, P1=8)
        return run

    def gated(self, signing_in):
        def gate(*arguments):
            if self.stalling:
                self.stalling -= 1
                go = self.go
                self.stalled.release()
                assert go.wait(60)
                if self.error:
                    raise self.error
            return signing_in(*arguments)

        return gate

    def stall(self, send):
        self.stalling = 1
        answer = self.pool.submit(send)
        assert self.stalled.acquire(timeout=30)
        return answer

    def api(self, run, path, body, *, actor=None, scope="bid", key="1"):
        token = run.programme.token(actor or run.programme.supplier("C"), scope)
        headers = {"Authorization": f"Bearer {token}", "Idempotency-Key": key}
        return lambda: self.client.post(run.api_url(path), json=body, headers=headers)

    def api_bid(self, run, tranches=8, **options):
        return self.api(run, "bids/", {"round": 1, "tranches": {"P1": tranches}}, **options)

    def page(self, browser, url, fields):
        csrf = "x" * 32
        cookies = [f"{name}={morsel.value}" for name, morsel in browser.cookies.items()]
        headers = {"Cookie": "; ".join([*cookies, f"csrftoken={csrf}"]), "X-CSRFToken": csrf}
        return lambda: self.client.post(url, data=fields, headers=headers)

    def _confirming(self, browser, url, tranches=8):
        reviewed = browser.post(url, FORM | {"tranches_P1": tranches})
        return self.page(browser, url, {"reviewed": field_value(reviewed, "reviewed")})

    def website_bid(self, run, tranches=8):
        return self._confirming(self.programme.client(self.programme.supplier("C")), run.url("bid"), tranches)

    def desk_bid(self, run):
        bidder, browser = run.bidder("C"), self.programme.client(self.programme.desk)
        set_passphrase(self.programme.supplier("C"), "three plain words")
        caller = bidder.company.memberships.get().pk
        call = {"caller": caller, "passphrase": "three plain words", "channel": "phone"}
        return self._confirming(browser, browser.post(run.url("check-caller", bidder.pk), call).url)


def end_now(run):
    with changing(run.programme.system, run.auction) as change:
        round = run.round
        round.closes_at = change.now + timedelta(microseconds=1)
        save_window(change, round, "round.retimed")
    return round.closes_at


def let_the_clock_look(run, deadline):
    """After a report from past the deadline, so that only a waiting request can keep the round open."""
    wait_for(WebProcess.objects.filter(read_until__gt=deadline).exists, "a heartbeat")
    advancing.advance(run.auction.pk)


def result_of_c(run):
    wait_for(run.bidder("C").results.exists, "the close")
    return run.bidder("C").results.first()


def verified(run):
    run.auction.refresh_from_db()
    if run.auction.is_live:
        controls.cancel(run.programme.manager, run.auction, reason="Enough")
        run.auction.refresh_from_db()
    return verify(bundle_of(run.auction))
