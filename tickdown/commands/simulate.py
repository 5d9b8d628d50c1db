import json
import os
import sys
import time
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

from bidding.engine.narrative import text_table
from bidding.simulation.run import NeverCloses
from bidding.simulation.scenario import MAX_SCENARIO_BYTES, read_scenario
from bidding.simulation.study import MEASURES, QUANTILES, simulate, summarise
from formats.errors import Unreadable
from tickdown.commands.files import read_limited

MAX_RUNS = 1_000_000
# Python refuses a larger pool there.
_MOST_ON_WINDOWS = 61


def add_arguments(parser: ArgumentParser) -> None:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    parser.add_argument(
        "scenario", metavar="SCENARIO", type=Path, help="a TOML file; see examples/scenario.toml"
    )
    parser.add_argument("--runs", type=int, default=1000, metavar="N")
    parser.add_argument("--seed", type=int, default=1, metavar="S")
    parser.add_argument("--json", action="store_true")
    parser.add_argument("--records", type=Path, metavar="DIR", help="write each run's record here")
    parser.add_argument("--processes", type=int, default=cores, metavar="N", help="default: all cores")


def run(options: Namespace) -> int:
    if not 1 <= options.runs <= MAX_RUNS or not 1 <= options.processes <= 256:
        sys.exit(f"tickdown simulate: --runs must be from 1 to {MAX_RUNS:,}, and --processes from 1 to 256.")
    # Each process solves tiny problems; a pool of threads in each would only get in the way.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    began = time.perf_counter()
    try:
        scenario = read_scenario(read_limited(options.scenario, MAX_SCENARIO_BYTES))
        if options.records:
            _make_folder(options.records)
        results = simulate(
            scenario,
            options.runs,
            options.seed,
            processes=min(options.processes, _MOST_ON_WINDOWS)
            if sys.platform == "win32"
            else options.processes,
            records=options.records,
            progress=_Progress(options.runs),
        )
    except (Unreadable, NeverCloses, OSError) as fault:
        sys.exit(f"{options.scenario}: {fault}")
    print(
        f"\r{options.runs:,} auctions, {options.runs / (time.perf_counter() - began):,.0f} per second",
        file=sys.stderr,
    )
    summary = {"seed": options.seed, **summarise(results)}
    print(json.dumps(summary) if options.json else _as_table(summary))
    return 0


def _make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        sys.exit(f"tickdown simulate: cannot write in {folder}: {error.strerror}.")
    if any(folder.glob("run-*.json")):
        print(f"warning: {folder} already contains records, and some of them may remain.", file=sys.stderr)


class _Progress:
    def __init__(self, runs: int) -> None:
        self.runs, self.tenths = runs, 0

    def __call__(self, done: int) -> None:
        if sys.stderr.isatty():
            print(f"\r{done:,} of {self.runs:,}", end="", file=sys.stderr)
        elif self.tenths < (tenths := 10 * done // self.runs) < 10:
            self.tenths = tenths
            print(f"{done:,} of {self.runs:,}", file=sys.stderr)


def _as_table(summary: dict[str, Any]) -> str:
    spreads = {title: summary[name] for name, title in MEASURES.items()}
    spreads |= {f"Price of {product}, $/MWh": each for product, each in summary["prices"].items()}
    rows = [
        [title, *(f"{each[key]:.2f}" if each else "–" for key in (*QUANTILES, "mean"))]
        for title, each in spreads.items()
    ]
    return text_table(["", "Least", "5%", "Median", "95%", "Most", "Mean"], rows, numeric=set(range(1, 7)))
