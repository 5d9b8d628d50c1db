"""Faults in which nothing dies: something only stops answering, across a deadline."""

import signal
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import replace
from functools import partial
from itertools import repeat

from django.conf import settings

from auctions.models import Auction
from bidding.models import Heartbeat
from tenants.models import ApiToken, AuditEntry
from tenants.now import now
from tickdown.celery import advance
from trials.cluster import Process, wait_for
from trials.drills.scene import Play, Scene, sql_session
from trials.noise import illegal_bids, unexpected_among

_FIRST_ROUND_SECONDS = 4
# More bids than the web processes have threads, and more timers than the workers have processes.
_COLLEAGUES, _BIDS_EACH, _TIMERS = 15, 4, 12

Stall = Callable[[Play, Process], AbstractContextManager[None]]


def _row_held(play: Play, _: Process | None = None) -> AbstractContextManager[None]:
    return sql_session(
        f"SELECT 1 FROM {Auction._meta.db_table} WHERE id = %s FOR UPDATE", str(play.auction.pk)
    )


def tokens_held(*_: object) -> AbstractContextManager[None]:
    return sql_session(f"LOCK TABLE {ApiToken._meta.db_table}")


@contextmanager
def _frozen(process: Process) -> Iterator[None]:
    process.send(signal.SIGSTOP)
    try:
        yield
    finally:
        process.send(signal.SIGCONT)


def _sleep_until(moment: float) -> None:
    time.sleep(max(0, moment - time.time()))


def stall_a_last_bid(scene: Scene, stall: Stall) -> None:
    """A bidder sends its only bid into the stall. Some stalls are too short to be an outage."""
    play, web = scene.start(first_seconds=_FIRST_ROUND_SECONDS, cued=True), scene.victim("web")
    _sleep_until(play.deadline - scene.luck.uniform(1, 2))
    with stall(play, web):
        attempt = scene.clients.cue(play.seats[0], web.port)
        _sleep_until(play.deadline + scene.luck.choice([0.2, 0.5, 1.5, 3.5]))
    wait_for(lambda: attempt.answered_at, "an answer to the stalled bid")


def stick_a_neighbor(scene: Scene) -> None:
    """Another tenant's auction is locked over its deadline and ours, while its bids and timers pile up."""
    colleagues = [scene.new_colleagues_token("neighbor") for _ in range(_COLLEAGUES)]
    _let_earlier_outages_pass()
    stuck = scene.start("neighbor", first_seconds=_FIRST_ROUND_SECONDS)
    # Timers behave differently once their round is overdue, so ours sometimes ends well after the other.
    play = scene.start(first_seconds=_FIRST_ROUND_SECONDS + scene.luck.choice([0, 2]))
    scene.linger(0, 1)
    with _row_held(stuck):
        for token in colleagues:
            scene.clients.crowd(replace(stuck.seats[-1], token=token), _BIDS_EACH)
        for _ in range(_TIMERS):
            advance.apply_async((str(stuck.auction.pk),), eta=stuck.first_round.closes_at, queue="clock")
        _measure(scene, play, "a stuck neighbor", close_seconds=scene.most_delay_seconds)


def silence_redis(scene: Scene) -> None:
    """The system still accepts connections for a frozen server."""
    _let_earlier_outages_pass()
    with _frozen(scene.cluster.redis):
        play = scene.start(first_seconds=_FIRST_ROUND_SECONDS)
        _measure(
            scene, play, "a silent Redis", close_seconds=settings.STANDBY_SECONDS + scene.most_delay_seconds
        )
    beats = Heartbeat.objects.filter(pk=Heartbeat.Of.CLOCK, at__gt=now())
    wait_for(beats.exists, "the workers to hear from Redis again", meanwhile=scene.attend)


def silence_storage(scene: Scene) -> None:
    """For a new tenant, whose signing key no process can have read before the silence."""
    scene.add_tenant(slug := f"stored-{scene.started}")
    _let_earlier_outages_pass()
    play = scene.start(slug, first_seconds=_FIRST_ROUND_SECONDS)
    with _frozen(scene.cluster.storage):
        _measure(scene, play, "a silent storage server", close_seconds=scene.most_delay_seconds)


def make_noise(scene: Scene) -> None:
    """A bidder's colleague keeps 400 illegal bids waiting for a whole round."""
    token = scene.new_colleagues_token("drill")
    _let_earlier_outages_pass()
    play = scene.start(first_seconds=_FIRST_ROUND_SECONDS)
    with illegal_bids(scene.clients.ports, play.auction.pk, repeat(token)) as answers:
        _measure(scene, play, "a noisy bidder", close_seconds=scene.most_delay_seconds)
    if statuses := unexpected_among(answers):
        scene.complaints.append(f"Illegal bids were answered with {statuses}.")


def _let_earlier_outages_pass() -> None:
    """So that a hold can only be this fault's doing."""
    time.sleep(settings.OUTAGE_SECONDS + 0.5)


def _measure(scene: Scene, play: Play, cause: str, *, close_seconds: float) -> None:
    began, ends = time.time(), AuditEntry.unscoped.filter(chain=play.auction.chain, action="round.published")
    _sleep_until(play.deadline)
    # When it could first be seen, which is later than the time in the log.
    wait_for(lambda: ends.exists() or time.time() > play.deadline + 2 * close_seconds, "the close")
    ended = time.time()
    bids = [
        (attempt.answered_at or ended) - attempt.deliveries[0].began_at
        for auction in scene.unverified
        if auction.tenant_id == play.auction.tenant_id
        for attempt in list(scene.clients.attempts[auction.pk])
        if attempt.deliveries and attempt.deliveries[0].began_at > began
    ]
    for what, seconds, most in (
        ("bid", max(bids, default=0), scene.most_delay_seconds),
        ("close", ended - play.deadline, close_seconds),
    ):
        name = f"{what} beside {cause}"
        scene.waits[name].append(seconds)
        if seconds > most:
            scene.complaints.append(f"A {name} took {seconds:.2f} s or more; the limit is {most:g}.")


STALLS: dict[str, Callable[[Scene], None]] = {
    "stall-lock": partial(stall_a_last_bid, stall=_row_held),
    "stall-tokens": partial(stall_a_last_bid, stall=tokens_held),
    "stall-web": partial(stall_a_last_bid, stall=lambda _, web: _frozen(web)),
    "stuck-neighbor": stick_a_neighbor,
    "silent-redis": silence_redis,
    "silent-storage": silence_storage,
    "noisy-bidder": make_noise,
}
