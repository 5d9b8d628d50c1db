"""An auction in which people press buttons at random, at awkward moments. What the site takes is honest."""

from contextlib import suppress
from datetime import timedelta
from decimal import Decimal
from random import Random

from django.utils import timezone

from bidding.bids.permission import ask_for_extension
from bidding.clock import advancing
from bidding.console import controls
from bidding.engine.terms import Decisions, SealedOffer
from bidding.rehearsal.skipping import skip_ahead
from bidding.standing_bids import schedules
from bidding.start.starting import change_plan
from qualification.registration import sanctions
from tenants.errors import Refused
from tests.proof.honest import arriving

_RULES = {"standing_bids": True, "extensions_per_bidder": 2, "extension_seconds": 30}


def wander(programme, seed, steps=80):
    luck, manager = Random(seed), programme.manager
    rules = _RULES | {"min_round_seconds": luck.choice([1, 60]), "min_gap_seconds": 1}
    run = programme.auction(rules=rules, plan={"review": luck.choice(["never", "every-round"])})
    run.bid("A", P1=10)
    run.bid("B", P1=10)

    def soon():
        return timezone.now() + timedelta(seconds=luck.randint(1, 300))

    def bid(who):
        run.bid(who, round=max(1, run.round.number - (luck.random() < 0.1)), P1=luck.choice([8, 10, 10]))

    def near_the_deadline(_):
        at = run.round.closes_at + timedelta(seconds=luck.choice([-1, 0, 0.5, 7]))
        programme.wait(max(at, timezone.now()), serving=luck.random() < 0.8)

    def bar_or_readmit(who):
        if sanction := run.auction.sanctions.filter(lifted_at=None).first():
            sanctions.lift(manager, sanction, "Mistaken")
        else:
            sanctions.impose(
                manager, run.auction, programme.supplier(who).company, kind="removal", reason="No"
            )

    def replan(_):
        name = luck.choice(["round_seconds", "early_round_seconds", "gap_seconds", "early_rounds"])
        change_plan(manager, run.auction, {name: luck.choice([1, 3, 90])}, "A change")

    acts = [
        *[bid] * 5,
        *[lambda _: run.round.due_at and run.round.due_at >= timezone.now() and run.tick()] * 3,
        *[lambda _: run.control(controls.resume)] * 3,
        *[lambda _: run.control(controls.release, decisions=Decisions())] * 2,
        *(near_the_deadline, near_the_deadline, bar_or_readmit, replan),
        lambda _: advancing.advance(run.auction.pk),
        lambda _: programme.wait(seconds=luck.randint(1, 40)),
        lambda _: run.control(controls.pause, minutes=1),
        lambda _: run.control(controls.retime, **{luck.choice(["opens_at", "closes_at"]): soon()}),
        lambda _: run.control(controls.reopen, seconds=60),
        lambda _: run.control(controls.let_close),
        lambda _: skip_ahead(manager, run.auction, run.round.number),
        lambda who: ask_for_extension(programme.supplier(who), run.bidder(who), run.round.number),
        lambda who: schedules.leave(
            programme.supplier(who), run.bidder(who), {"P1": [SealedOffer(8, Decimal(1))]}
        ),
        lambda who: schedules.withdraw(programme.supplier(who), run.bidder(who)),
    ]
    for _ in range(steps):
        waited = timedelta(seconds=luck.choice([0, 0, 0, 2]))
        with suppress(Refused), arriving(timezone.now() - waited):
            luck.choice(acts)(luck.choice("ABC"))
    with suppress(Refused):
        controls.cancel(manager, run.auction, reason="Enough")
    return run.auction
