import sys
from argparse import ArgumentParser

from trials import sabotage
from trials.cluster import migrated_cluster

parser = ArgumentParser(prog="scripts/drills", description="Break the site while clients bid.")
parser.add_argument(
    "--faults", type=int, default=200, help="the number of faults; every other one is a stall"
)
parser.add_argument("--seed", type=int, default=1)
parser.add_argument("--only", metavar="KIND", help="repeat one kind of fault")
parser.add_argument("--keep-going", action="store_true", help="do not stop at the first problem")
parser.add_argument(
    "--most-delay",
    type=float,
    default=2,
    metavar="SECONDS",
    help="the longest delay that a fault elsewhere may cause an auction",
)
for flag, variable, how in (
    ("--acknowledge-early", sabotage.EARLY_ACKNOWLEDGEMENT, "it answers before it commits"),
    ("--time-at-the-lock", sabotage.TIME_AT_THE_LOCK, "it times a bid after its waits, not on arrival"),
):
    parser.add_argument(
        flag, action="append_const", const=variable, dest="sabotages", help=f"sabotage the site: {how}"
    )
options = parser.parse_args()

# Rounds here last seconds, so an outage must be noticed sooner than on a real site.
with migrated_cluster(
    webs=2, worker_queues=["clock,jobs"] * 2, on_s3=True, TICKDOWN_OUTAGE_SECONDS="2"
) as cluster:
    from trials.drills.run import drill

    sys.exit(
        drill(
            cluster,
            options.faults,
            options.seed,
            options.only,
            options.sabotages or [],
            keep_going=options.keep_going,
            most_delay_seconds=options.most_delay,
        )
    )
