"""A bid's time beside 400 waiting illegal bids, over its time on a quiet site."""

import asyncio
import time
import uuid
from collections.abc import Iterator
from contextlib import closing
from itertools import count, repeat
from statistics import median
from uuid import UUID

from tenants.accounts.tokens import create_token
from tenants.models import Scope
from trials.bench.browser import Connection
from trials.cluster import Cluster
from trials.noise import api_bid, illegal_bids, unexpected_among
from trials.stage import Stage

_TURNS, _BIDS = 5, 20


def slowdown(cluster: Cluster, stage: Stage) -> dict[str, float]:
    auction = stage.auction(bidders=10, eligibility=20, products=2, target=50, seconds=3600)
    port, (rival, noisy) = cluster.webs[0].port, stage.suppliers[:2]
    token = create_token(rival, name="rival", scope=Scope.BID, days=1)

    def bid_seconds() -> float:
        return asyncio.run(_median_seconds(port, auction.pk, token))

    def beside(tokens: Iterator[str]) -> float:
        with illegal_bids([port], auction.pk, tokens) as answers:
            seconds = bid_seconds()
        assert not unexpected_among(answers), answers
        return seconds

    bid_seconds()
    turns = []
    for _ in range(_TURNS):
        # A new one each turn, since a token past its limit per minute is cheaper to refuse.
        own = create_token(noisy, name="noise", scope=Scope.BID, days=1)
        turns.append((bid_seconds(), beside(repeat(own)), beside(map(str, count()))))
    return {
        "quiet_bid_ms": 1000 * median(quiet for quiet, _, _ in turns),
        "bid_beside_noise_ms": 1000 * median(loud for _, loud, _ in turns),
        "noise_ratio": median(loud / quiet for quiet, loud, _ in turns),
        "forged_noise_ratio": median(forged / quiet for quiet, _, forged in turns),
    }


async def _median_seconds(port: int, auction_id: UUID, token: str) -> float:
    seconds = []
    with closing(await Connection.to(port)) as connection:
        for _ in range(_BIDS):
            began = time.perf_counter()
            await connection.send(api_bid(auction_id, token, uuid.uuid4().hex, {"P0": 1}), 201)
            seconds.append(time.perf_counter() - began)
    return median(seconds)
