import json
import resource
from argparse import ArgumentParser

from trials.cluster import migrated_cluster

PARTS = ("bids", "noise", "age", "streams", "close", "rush", "engine", "rfp", "hours", "program")
parser = ArgumentParser(prog="scripts/bench", description="Measure the site on PostgreSQL and Redis.")
parser.add_argument("--json", action="store_true", help="print all figures last, as one object")
parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
options = parser.parse_args()

_, most_files = resource.getrlimit(resource.RLIMIT_NOFILE)
resource.setrlimit(resource.RLIMIT_NOFILE, (min(8192, most_files), most_files))
figures: dict[str, float] = {}
with migrated_cluster(webs=1, worker_queues=["clock", "jobs"]) as cluster:
    from auctions.models import Auction
    from bidding.console import controls
    from trials.bench import bids, growth, noisy_rival, offline, program, rush, streams
    from trials.stage import Stage

    cluster.start(*cluster.webs)
    stage = Stage("bench", 1000 if {"streams", "close"} & set(options.only) else 100)
    measures = (
        bids.throughput,
        noisy_rival.slowdown,
        growth.of_age,
        streams.memory,
        growth.of_closing,
        rush.latency,
        offline.engine,
        offline.rfp,
        offline.hours,
        # Last, because it stops the site.
        program.age,
    )
    for part, measure in zip(PARTS, measures, strict=True):
        for key, value in measure(cluster, stage).items() if part in options.only else ():
            figures[key] = round(value, 3)
            print(f"{key:36}{figures[key]:>12,}", flush=True)
        # Left running, their clocks would be on the bidders' pages in every later part.
        for auction in Auction.of(stage.tenant).filter(status=Auction.Status.LIVE):
            controls.cancel(stage.manager, auction, reason="Benchmark")
if options.json:
    print(json.dumps(figures))
