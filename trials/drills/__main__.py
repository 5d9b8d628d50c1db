import sys
from argparse import ArgumentParser

from trials.cluster import migrated_cluster

parser = ArgumentParser(prog="scripts/drills", description="Break the site while clients bid.")
parser.add_argument("--faults", type=int, default=200, help="how many; every kind comes before any repeats")
parser.add_argument("--seed", type=int, default=1)
parser.add_argument("--only", metavar="KIND", help="repeat one kind of fault")
parser.add_argument(
    "--acknowledge-early", action="store_true", help="sabotage the site, to see the drill fail"
)
options = parser.parse_args()

# Rounds here last seconds, so an outage must be noticed sooner than on a real site.
with migrated_cluster(webs=2, worker_queues=["clock,jobs"] * 2, TICKDOWN_OUTAGE_SECONDS="2") as cluster:
    from trials.drills.run import drill

    sys.exit(drill(cluster, options.faults, options.seed, options.only, options.acknowledge_early))
