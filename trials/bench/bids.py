"""Confirmed bids a second, against the least that a Django view could do."""

import asyncio
import json
import operator
import time
import uuid
from collections.abc import Callable
from statistics import median

from auctions.models import Bidder
from auctions.selectors import own_bidder
from bidding.models import ConfirmedBid
from tenants.accounts.tokens import create_token
from tenants.actors import Actor
from tenants.models import Scope
from trials.bench.browser import Connection, request, reviewed, with_headers
from trials.cluster import Cluster
from trials.models import Lockable
from trials.stage import Stage

_BIDDERS, _EACH, _TURNS = 100, 3, 12
TRANCHES = {f"P{n}": 1 for n in range(20)}


def throughput(cluster: Cluster, stage: Stage) -> dict[str, float]:
    Lockable.objects.create(pk=1)
    auction = stage.auction(bidders=_BIDDERS, eligibility=20, products=20, target=50, seconds=3600)
    seats = [(actor, own_bidder(actor, auction.pk)) for actor in stage.suppliers[:_BIDDERS]]
    tokens = {actor: create_token(actor, name="bench", scope=Scope.BID, days=1) for actor, _ in seats}

    def by_form(path: str) -> Callable[[Actor, Bidder], bytes]:
        return lambda actor, bidder: request(actor, path, reviewed(actor, bidder, 1, TRANCHES))

    def by_api(actor: Actor, bidder: Bidder) -> bytes:
        headers = (
            f"Authorization: Bearer {tokens[actor]}\r\nIdempotency-Key: {uuid.uuid4()}\r\nContent-Type: "
            "application/json"
        )
        return with_headers(
            f"/api/v1/auctions/{auction.pk}/bids/", headers, json.dumps({"round": 1, "tranches": TRANCHES})
        )

    ways = {"site": by_form(stage.tenant.url("bid", auction.pk)), "bare": by_form("/bare/"), "api": by_api}
    rates: dict[str, list[float]] = {name: [] for name in ways}
    for _ in range(_TURNS):
        for name, make in ways.items():
            requests = [[make(*seat) for _ in range(_EACH)] for seat in seats]
            rates[name].append(asyncio.run(_rate(cluster.webs[0].port, requests)))
    assert ConfirmedBid.unscoped.filter(round__auction=auction).count() == 2 * _BIDDERS * _EACH * _TURNS
    # The first turn warms the server up.
    site, bare, api = (each[1:] for each in rates.values())
    # A shared host's speed drifts within seconds, so each rate is set against its neighbor in time.
    return {
        "bare_per_second": median(bare),
        "bids_per_second": median(site),
        "bid_ratio": median(map(operator.truediv, site, bare)),
        "api_bids_per_second": median(api),
        "api_bid_ratio": median(map(operator.truediv, api, bare)),
    }


async def _rate(port: int, requests: list[list[bytes]]) -> float:
    async def send_all(connection: Connection, own: list[bytes]) -> None:
        for each in own:
            await connection.send(each, 201, 302)
        connection.close()

    connections = [await Connection.to(port) for _ in requests]
    began = time.perf_counter()
    await asyncio.gather(*map(send_all, connections, requests))
    return sum(map(len, requests)) / (time.perf_counter() - began)
