"""What 1,000 open live streams cost the server."""

import asyncio

import psutil
from django.db import connection

from trials.bench.browser import Connection, request
from trials.cluster import Cluster, Process
from trials.stage import Stage


def memory(cluster: Cluster, stage: Stage) -> dict[str, float]:
    web = cluster.webs[0]
    # A fresh server, with no memory left over from other parts to reuse.
    web.stop()
    cluster.start(web)
    auction = stage.auction(bidders=1000, eligibility=20, products=20, target=500, seconds=3600)
    pages = [request(actor, stage.tenant.url("room", auction.pk)) for actor in stage.suppliers[:100]]
    streams = [request(actor, stage.tenant.url("events", auction.pk)) for actor in stage.suppliers]
    with asyncio.Runner() as runner:
        runner.run(_close(runner.run(_open(web.port, pages))))
        before = _footprint(web)
        listening = runner.run(_open(web.port, streams))
        after = _footprint(web)
        runner.run(_close(listening))
    return {
        "idle_megabytes": before[0],
        "streaming_megabytes": after[0],
        "stream_memory_ratio": after[0] / before[0],
        "idle_connections": before[1],
        "streaming_connections": after[1],
    }


async def _open(port: int, requests: list[bytes]) -> list[Connection]:
    connections = [await Connection.to(port) for _ in requests]
    await asyncio.gather(*(each.send(sent, 200) for each, sent in zip(connections, requests, strict=True)))
    return connections


async def _close(connections: list[Connection]) -> None:
    for each in connections:
        each.close()
    await asyncio.sleep(0.5)


def _footprint(web: Process) -> tuple[float, int]:
    assert web.running is not None
    with connection.cursor() as cursor:
        cursor.execute("SELECT count(*) FROM pg_stat_activity WHERE application_name = %s", [web.name])
        return psutil.Process(web.running.pid).memory_info().rss / 2**20, cursor.fetchone()[0]
