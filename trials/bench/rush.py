"""All 100 bid in a round's last second, on a quiet site and on a busy one."""

import asyncio
import time
from datetime import timedelta
from random import Random
from statistics import median, quantiles

from auctions.changes import changing
from auctions.models import Auction
from auctions.selectors import own_bidder
from bidding.console import controls
from bidding.models import Round
from bidding.rounds.windows import save_window
from tenants.models import Mail
from tenants.now import now
from tickdown.operations.monitoring import is_beating
from trials.bench.bids import TRANCHES
from trials.bench.browser import request, reviewed
from trials.bench.bustle import Bustle
from trials.bench.live_page import LivePage
from trials.cluster import Cluster, wait_for
from trials.stage import Stage, bid_for_everyone

_QUIET_RUSHES = 5
_LEAD_SECONDS = 8
# The clients share the machine and can be late themselves, so the second ends a little before the deadline.
_MARGIN_SECONDS = 0.5


def latency(cluster: Cluster, stage: Stage) -> dict[str, float]:
    cluster.start(*cluster.workers, cluster.beat)
    wait_for(lambda: is_beating("clock") and is_beating("jobs"), "the workers")
    port = cluster.webs[0].port
    rushes = [_rush(port, stage, _auction(stage), None) for _ in range(_QUIET_RUSHES)]
    quiet = {key: median(each[key] for each in rushes) for key in rushes[0]}
    quiet["refused_as_late"] = sum(each["refused_as_late"] for each in rushes)
    quiet["worst_last_screen_ms"] = max(each["last_screen_ms"] for each in rushes)
    auction = _auction(stage)
    bustle = Bustle(stage, auction)
    busy = _rush(port, stage, auction, bustle)
    return (
        {f"quiet_{key}": value for key, value in quiet.items()}
        | {f"busy_{key}": value for key, value in busy.items()}
        | bustle.figures()
    )


def _auction(stage: Stage) -> Auction:
    auction = stage.auction(bidders=100, eligibility=20, products=20, target=50, seconds=3600)
    # So that the round closes however many of the rush are late.
    bid_for_everyone(auction.rounds.get(), TRANCHES)
    # The set-up's own notices would otherwise be going out during the rush.
    Mail.objects.exclude(due_at=None).update(due_at=None)
    return auction


def _rush(port: int, stage: Stage, auction: Auction, bustle: Bustle | None) -> dict[str, float]:
    seats = [
        (
            request(actor, actor.url("events", auction.pk)),
            request(
                actor,
                actor.url("bid", auction.pk),
                reviewed(actor, own_bidder(actor, auction.pk), 1, TRANCHES),
            ),
            request(actor, actor.url("room", auction.pk)),
        )
        for actor in stage.suppliers[:100]
    ]
    closes_at = now() + timedelta(seconds=_LEAD_SECONDS)
    # A manager would have to give a minute's notice.
    with changing(stage.manager, auction) as change:
        round = auction.rounds.get()
        round.closes_at = closes_at
        save_window(change, round, "round.retimed", reason="Benchmark")
    deadline, luck = closes_at.timestamp(), Random(1)

    async def everyone() -> list[tuple[float, bool, float]]:
        printing = asyncio.create_task(bustle.print_forever(port)) if bustle else None
        sends = (deadline - _MARGIN_SECONDS - luck.random() for _ in seats)
        async with asyncio.timeout(60):
            results = await asyncio.gather(
                *(_bid_and_watch(port, at, deadline, *seat) for at, seat in zip(sends, seats, strict=True))
            )
        if printing:
            printing.cancel()
        return results

    waits, confirmed, shown = zip(*asyncio.run(everyone()), strict=True)
    published_at = auction.rounds.get(number=1, stage=Round.Stage.PUBLISHED).published_at
    assert published_at is not None
    controls.cancel(stage.manager, auction, reason="Benchmark")
    return {
        "confirm_median_ms": 1000 * median(waits),
        "confirm_p99_ms": 1000 * quantiles(waits, n=100, method="inclusive")[-1],
        "refused_as_late": confirmed.count(False),
        "clock_delay_ms": 1000 * (published_at.timestamp() - deadline),
        "screen_median_ms": 1000 * (median(shown) - deadline),
        "screen_p99_ms": 1000 * (quantiles(shown, n=100, method="inclusive")[-1] - deadline),
        "last_screen_ms": 1000 * (max(shown) - deadline),
    }


async def _bid_and_watch(
    port: int, at: float, deadline: float, events: bytes, bid: bytes, room: bytes
) -> tuple[float, bool, float]:
    """The wait for the confirmation, whether there was one, and when round 2 was on the screen."""
    async with LivePage(room, deadline).opened(port, events) as page:
        await asyncio.sleep(at - time.time())
        waited, is_confirmed = await page.confirm(bid)
        return waited, is_confirmed, await page.next_round_at
