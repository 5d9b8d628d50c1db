"""What the web processes report decides whether a round closes, waits or is held."""

import time
import uuid
from datetime import timedelta

import pytest
from django.utils import timezone

from bidding.arrival.register import Register
from bidding.arrival.stamps import Arrival
from bidding.clock import advancing
from bidding.console import controls
from bidding.models import Lapse, WebProcess
from settlement.proof.export import bundle_of
from settlement.proof.verify import verify
from tenants.errors import Refused
from tenants.models import AuditEntry


class Closing:
    """A ten-minute round in which C is silent. Times are seconds from its deadline."""

    def __init__(self, programme):
        self.programme, self.run = programme, programme.auction()
        self.deadline = self.run.round.closes_at
        for key in "AB":
            self.run.bid(key, P1=10)

    def at(self, seconds):
        return None if seconds is None else self.deadline + timedelta(seconds=seconds)

    def process(self, heard, *, started=-9000, stopped=None, waiting=None, auction=None):
        return WebProcess.objects.create(
            id=uuid.uuid4(),
            started_at=self.at(started),
            heard_at=self.at(heard),
            read_until=self.at(heard if stopped is None else None),
            stopped_at=self.at(stopped),
            waiting={str(auction or self.run.auction.pk): self.at(waiting).isoformat()} if waiting else {},
        )

    def lapse(self, cause, began, ended, auction=None):
        auction = None if cause == "frozen" else auction or self.run.auction.pk
        Lapse.objects.create(
            cause=cause, auction_id=auction, began_at=self.at(began), ended_at=self.at(ended)
        )

    def stage(self, seconds=1):
        self.programme.wait(self.at(seconds))
        advancing.advance(self.run.auction.pk)
        return self.run.auction.rounds.first().stage


@pytest.fixture
def closing(programme):
    return Closing(programme)


ELSEWHERE = uuid.uuid4()
PROCESSES = {
    "all have passed the deadline": ([{"heard": 0.1}, {"heard": 0.5}], 1, "published"),
    "one has yet to report": ([{"heard": 0.1}, {"heard": -0.5}], 1, "open"),
    "a timely request is waiting": ([{"heard": 1, "waiting": -2}], 1, "open"),
    "only a late request is waiting": ([{"heard": 1, "waiting": 0.1}], 1, "published"),
    "another auction's is waiting": ([{"heard": 1, "waiting": -2, "auction": ELSEWHERE}], 1, "published"),
    "a timely request waits too long": ([{"heard": 31, "waiting": -2}], 31, "held"),
    "one fell silent at the deadline": ([{"heard": 6}, {"heard": -0.5}], 6, "held"),
    "one was killed in the round": ([{"heard": 1, "started": -99}, {"heard": -100}], 1, "held"),
    "one was killed before the round": ([{"heard": 1}, {"heard": -700}], 1, "published"),
    "one stopped cleanly and one served on": ([{"heard": 1}, {"heard": -1, "stopped": -1}], 1, "published"),
    "a clean restart in the round": (
        [{"heard": 1, "started": -98}, {"heard": -99, "stopped": -99}],
        1,
        "published",
    ),
    "a clean restart across the deadline": (
        [{"heard": 1, "started": 0.5}, {"heard": -1, "stopped": -1}],
        1,
        "held",
    ),
}


@pytest.mark.parametrize("case", PROCESSES)
def test_processes(closing, case):
    processes, seconds, stage = PROCESSES[case]
    for process in processes:
        closing.process(**process)
    assert closing.stage(seconds) == stage


@pytest.mark.parametrize(
    ("lapse", "stage"),
    [
        (("lost", -100, -99), "held"),
        (("lost", 0.1, 0.2), "published"),
        (("lost", -100, -99, ELSEWHERE), "published"),
        (("slow", -1, 0.5), "held"),
        (("slow", -100, -98), "published"),
        (("slow", -100, -90), "held"),
        (("frozen", -1, 0.5), "held"),
        (("frozen", -100, -98), "published"),
    ],
)
def test_lapses(closing, lapse, stage):
    closing.lapse(*lapse)
    assert closing.stage() == stage


def test_slow_pages_hold_nothing_if_everyone_has_bid(closing):
    closing.run.bid("C", P1=8)
    closing.lapse("slow", -10, 0.5)
    assert closing.stage() == "published"


def test_a_killed_process_holds_the_round_once_even_across_a_pause(closing):
    closing.process(-100)
    closing.programme.wait(closing.at(-50))
    closing.run.control(controls.pause, minutes=1)
    closing.run.control(controls.resume)
    assert closing.stage() == "held"
    closing.run.control(controls.reopen, seconds=300)
    assert closing.stage(301) == "published"


def test_a_held_round_takes_a_timely_bid_and_cannot_be_closed_over_it(closing, monkeypatch):
    run, process = closing.run, closing.process(-0.5)
    assert closing.stage(6) == "held"
    assert (
        "stopped responding" in run.programme.manager.person.notices.get(subject__contains="attention").body
    )
    process.delete()
    process = closing.process(6, waiting=-1)
    with pytest.raises(Refused, match="may still be in progress"):
        run.control(controls.let_close)

    monkeypatch.setattr(Arrival, "time", lambda *_: closing.at(-1))
    confirmed = run.bid("C", P1=8)
    assert (confirmed.arrived_at, confirmed.confirmed_at) == (closing.at(-1), timezone.now())
    process.delete()
    run.control(controls.let_close)
    assert run.bidder("C").results.get().confirmation == confirmed.confirmation

    with pytest.raises(Refused, match=r"reached us before the deadline.*counts instead"):
        run.bid("C", P1=7, round=1)
    assert AuditEntry.unscoped.filter(action="bid.missed").count() == 1
    controls.cancel(run.programme.manager, run.auction, reason="Enough")
    run.auction.refresh_from_db()
    shown = verify(bundle_of(run.auction))[2]
    assert "by at most 6.000 seconds: 1 timely bid" in shown and "NOT COUNTED" in shown


def test_a_process_that_stood_still_says_so_until_that_is_stored(settings):
    register = Register()
    register.stored(register.report(time.monotonic()))
    settings.OUTAGE_SECONDS = 0.05
    time.sleep(0.02)
    register.note_awake()
    settings.OUTAGE_SECONDS = 600
    unsent, sent = register.report(time.monotonic()), register.report(time.monotonic())
    assert [lapse.cause for lapse in sent.lapses] == ["frozen"] and unsent.lapses == sent.lapses
    register.stored(sent)
    assert not register.report(time.monotonic()).lapses
