"""Whether work grows with an auction's size, or its age."""

import asyncio
import time
from datetime import timedelta
from statistics import median

from django.db import connection
from django.test.utils import CaptureQueriesContext

from auctions.models import Auction
from bidding.clock import advancing
from bidding.models import Round, WebProcess
from tenants.now import now
from trials.bench.bids import TRANCHES
from trials.bench.browser import Connection, request
from trials.cluster import Cluster, wait_for
from trials.stage import Stage, bid_for_everyone


def _bid_to_the_deadline(auction: Auction) -> None:
    """Has everyone bid, and ends the round at the site's last report, so that it can close at once."""
    current = auction.rounds.exclude(stage=Round.Stage.PUBLISHED)
    wait_for(WebProcess.objects.exists, "the site")
    reported = WebProcess.objects.latest("heard_at").read_until
    assert reported is not None
    current.update(opens_at=reported - timedelta(seconds=1))
    advancing.advance(auction.pk)
    bid_for_everyone(current.get(), TRANCHES)
    # No worker is running yet, and with this `due_at` the web process does not stand in for one.
    current.update(closes_at=reported, due_at=now() + timedelta(hours=1))


def of_closing(cluster: Cluster, stage: Stage) -> dict[str, float]:
    """Without the timer's own delay, which is the same at any size and would flatter the ratio."""
    auctions = {
        n: stage.auction(bidders=n, eligibility=20, products=20, target=n // 2, seconds=3600)
        for n in (100, 1000)
    }
    seconds: dict[int, list[float]] = {n: [] for n in auctions}
    queries = {}
    for turn in range(1, 6):
        for size, auction in auctions.items():
            _bid_to_the_deadline(auction)
            with CaptureQueriesContext(connection) as captured:
                began = time.perf_counter()
                advancing.advance(auction.pk)
                seconds[size].append(time.perf_counter() - began)
            assert auction.rounds.get(number=turn).published_at
            queries[size] = len(captured)
    small, large = map(median, seconds.values())
    return {
        "close_100_ms": 1000 * small,
        "close_1000_ms": 1000 * large,
        "close_growth": large / small,
        "close_100_queries": queries[100],
        "close_1000_queries": queries[1000],
    }


def of_age(cluster: Cluster, stage: Stage) -> dict[str, float]:
    pages = []
    for age in (2, 100):
        # Bidders of its own, or each page would show the other auction's clock too.
        own = Stage(f"{stage.tenant.slug}-{age}", 5)
        auction = own.auction(bidders=5, eligibility=20, products=20, target=3, seconds=3600)
        for _ in range(age - 1):
            _bid_to_the_deadline(auction)
            advancing.advance(auction.pk)
        assert auction.rounds.filter(number=age).update(opens_at=now())
        advancing.advance(auction.pk)
        pages.append(request(own.suppliers[0], own.tenant.url("room", auction.pk)))
    young, old = asyncio.run(_median_seconds(cluster.webs[0].port, pages))
    return {"page_round_2_ms": 1000 * young, "page_round_100_ms": 1000 * old, "age_growth": old / young}


async def _median_seconds(port: int, pages: list[bytes]) -> list[float]:
    browser = await Connection.to(port)
    seconds: dict[bytes, list[float]] = {page: [] for page in pages}
    for page in pages * 60:
        began = time.perf_counter()
        await browser.send(page, 200)
        seconds[page].append(time.perf_counter() - began)
    browser.close()
    return [median(each) for each in seconds.values()]
