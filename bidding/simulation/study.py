"""Many runs, and the spread of their results."""

import json
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from statistics import fmean
from typing import Any

from bidding.engine.record import record_document
from bidding.engine.replay import award_rows
from bidding.simulation.run import RunResult, measure, play
from bidding.simulation.scenario import Scenario

MEASURES = {
    "rounds": "Rounds",
    "hours": "Hours",
    "unfilled": "Unfilled tranches",
    "largest_share": "Largest share, %",
    "paid_above_cheapest": "Paid above the lowest-cost supply, %",
    "cost_above_cheapest": "Winners' cost above the lowest-cost supply, %",
}
QUANTILES = {"min": 0, "p05": 5, "median": 50, "p95": 95, "max": 100}
_BATCH = 20


def _batch(scenario: Scenario, seed: int, records: Path | None, runs: range) -> list[RunResult]:
    results = []
    for run in runs:
        record, outcome, robots = play(scenario, seed, run)
        results.append(measure(scenario, outcome, robots))
        if records:
            # With what the simulator found, for a replay to be held against.
            found = {"awards": award_rows(outcome.awards), "unfilled": outcome.unfilled}
            (records / f"run-{run:05}.json").write_text(
                json.dumps(record_document(record) | {"simulated": found})
            )
    return results


def simulate(
    scenario: Scenario,
    runs: int,
    seed: int,
    *,
    processes: int = 1,
    records: Path | None = None,
    progress: Callable[[int], None] = lambda done: None,
) -> list[RunResult]:
    batches = [range(first, min(first + _BATCH, runs + 1)) for first in range(1, runs + 1, _BATCH)]
    results: list[RunResult] = []
    for batch in _in_order(partial(_batch, scenario, seed, records), batches, min(processes, len(batches))):
        results += batch
        progress(len(results))
    return results


def _in_order(
    work: Callable[[range], list[RunResult]], batches: list[range], processes: int
) -> Iterator[list[RunResult]]:
    if processes == 1:
        yield from map(work, batches)
        return
    pool = ProcessPoolExecutor(processes)
    try:
        yield from pool.map(work, batches)
    finally:
        pool.shutdown(cancel_futures=True)


def percentiles(values: Sequence[float | None]) -> list[float]:
    """From the 0th to the 100th, by nearest rank. Empty if there are no values."""
    known = sorted(value for value in values if value is not None)
    return (
        [round(known[round(percent * (len(known) - 1) / 100)], 2) for percent in range(101)] if known else []
    )


def spread(values: Sequence[float | None]) -> dict[str, float] | None:
    ranks = percentiles(values)
    if not ranks:
        return None
    return {name: ranks[percent] for name, percent in QUANTILES.items()} | {
        "mean": round(fmean(v for v in values if v is not None), 2)
    }


def summarise(results: list[RunResult]) -> dict[str, Any]:
    summary: dict[str, Any] = {"runs": len(results)}
    summary |= {name: spread([getattr(result, name) for result in results]) for name in MEASURES}
    return summary | {
        "prices": {
            product: spread([result.prices[product] for result in results]) for product in results[0].prices
        }
    }
