"""The engine and the hourly reader, which need no server."""

import csv
import io
import time
import tracemalloc
from collections.abc import Callable
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from functools import partial
from random import Random
from zoneinfo import ZoneInfo

from auctions.rulebooks.preset_rules import presets
from bidding.engine.auction import end_round, start
from bidding.engine.terms import Bid, Limit, Product, SealedOffer
from bidding.engine_setup import setup_from
from formats.hours.reader import read_hours
from formats.hours.terms import Choices
from trials.cluster import Cluster
from trials.stage import Stage


def _best_seconds(*works: Callable[[], object]) -> list[float]:
    best = [float("inf")] * len(works)
    for _ in range(5):
        for place, work in enumerate(works):
            began = time.perf_counter()
            work()
            best[place] = min(best[place], time.perf_counter() - began)
    return best


def _ten_times(work: Callable[[], object]) -> None:
    for _ in range(10):
        work()


def _second_round(bidders: int, *, falls_short: bool) -> Callable[[], object]:
    products = tuple(Product(f"P{n}", bidders // 2, Decimal(80), None) for n in range(50))
    names, luck = [f"B{n}" for n in range(bidders)], Random(1)
    setup = setup_from(presets()["firstenergy-ohio"].rules, bytes(32), products, dict.fromkeys(names, 50))
    state = end_round(setup, start(setup), dict.fromkeys(names, Bid({p.id: 1 for p in products}))).after
    kept = 0.3 if falls_short else 0.9
    bids = {name: Bid({p.id: int(luck.random() < kept) for p in products}) for name in names}
    return lambda: end_round(setup, state, bids)


def engine(cluster: Cluster, stage: Stage) -> dict[str, float]:
    figures: dict[str, float] = {}
    for name, falls_short in (("round", False), ("rollback", True)):
        few, many = (_second_round(n, falls_short=falls_short) for n in (100, 1000))
        # Ten at a go, so that both timings last as long and meet the same noise.
        ten_small, large = _best_seconds(partial(_ten_times, few), many)
        small = ten_small / 10
        figures |= {f"engine_{name}_1000_ms": 1000 * large, f"engine_{name}_growth": large / small}
    return figures


def _evaluation(bidders: int) -> Callable[[], object]:
    """Sixteen products, three prices on each from every bidder, and so many ties at the margin."""
    products = tuple(Product(f"P{n}", bidders, None, Decimal(78)) for n in range(16))
    names, luck = [f"B{n}" for n in range(bidders)], Random(1)
    limits = tuple(Limit((f"P{n}", f"P{n + 1}"), 6) for n in range(0, 16, 2))
    rules = presets()["sealed-bid-rfp"].rules
    setup = setup_from(
        rules, bytes(32), products, dict.fromkeys(names, 48), limits=dict.fromkeys(names, limits)
    )

    def bid() -> Bid:
        offers = (
            SealedOffer(1, luck.randrange(240, 320) * Decimal("0.25"), p.id)
            for p in products
            for _ in range(3)
        )
        return Bid(offers=tuple(offers))

    state, bids = start(setup), {name: bid() for name in names}
    return lambda: end_round(setup, state, bids)


def rfp(cluster: Cluster, stage: Stage) -> dict[str, float]:
    ten_small, large = _best_seconds(partial(_ten_times, _evaluation(100)), _evaluation(1000))
    return {"rfp_1000_ms": 1000 * large, "rfp_growth": large / (ten_small / 10)}


def hourly_file(rows: int) -> bytes:
    """Thirty zones, from the start of June 2024."""
    first = datetime(2024, 6, 1, tzinfo=UTC)
    lines = (
        f"{first + timedelta(hours=n // 30):%Y-%m-%dT%H:%M:%S},Z{n % 30},{1000 + n % 977}.125"
        for n in range(rows)
    )
    return "\n".join(["datetime_beginning_utc,zone,mw", *lines]).encode()


def hours(cluster: Cluster, stage: Stage) -> dict[str, float]:
    small, large = hourly_file(26_000), hourly_file(260_000)

    def read(content: bytes) -> object:
        return read_hours(content, date(2024, 6, 1), ZoneInfo("America/New_York"), Choices("Z7"))

    bare, month, year = _best_seconds(
        lambda: sum(1 for _ in csv.reader(io.StringIO(large.decode()))),
        lambda: read(small),
        lambda: read(large),
    )
    tracemalloc.start()
    read(large)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return {
        "hours_260k_rows_ms": 1000 * year,
        "hours_over_bare_csv": year / bare,
        "hours_growth": year / month,
        "hours_file_megabytes": len(large) / 2**20,
        "hours_peak_megabytes": peak / 2**20,
    }
