"""An auction starts with each fault and outlasts the next few, so each fault meets rounds at every stage."""

import time
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, datetime
from itertools import chain, islice, repeat
from random import Random
from statistics import median

from django.db import DatabaseError
from django.utils import timezone

from auctions.models import Auction
from bidding.models import Round
from tenants.models import AuditEntry, Mail
from tenants.signing.models import OwedSignature
from tickdown.operations.monitoring import is_beating
from trials.cluster import Cluster, wait_for
from trials.drills import checks
from trials.drills.fairness import unfairness_in
from trials.drills.faults import FAULTS
from trials.drills.scene import Scene
from trials.drills.stalls import STALLS

_MOST_AT_ONCE = 5
_KINDS = FAULTS | STALLS


class Drill(Scene):
    def __init__(self, cluster: Cluster, seed: int, most_delay_seconds: float) -> None:
        super().__init__(cluster, seed, most_delay_seconds)
        self.problems: set[str] = set()

    def wait_until_live_are(self, most: int) -> None:
        live = Auction.unscoped.filter(status=Auction.Status.LIVE)
        wait_for(lambda: live.count() <= most, "auctions to close", meanwhile=self.attend)

    def inflict(self, kind: str) -> None:
        self.wait_until_live_are(_MOST_AT_ONCE - 1)
        _KINDS[kind](self)
        self.attend()

    def check(self) -> None:
        found = [*self.complaints, *self.clients.crashes, *checks.lost_bids(dict(self.clients.received))]
        for auction in self.unverified:
            auction.refresh_from_db()
            found += unfairness_in(auction, self.clients.attempts[auction.pk])
            found += checks.faults_in(auction)
        self.unverified = [auction for auction in self.unverified if not auction.is_closed]
        for problem in found:
            if problem not in self.problems:
                print(problem, flush=True)
                self.problems.add(problem)

    def summary(self) -> Iterator[str]:
        held = AuditEntry.unscoped.filter(action="round.held")
        holds = Counter(entry.content["data"]["cause"] for entry in held)
        yield (
            f"{len(self.clients.received):,} confirmations, {Round.unscoped.count()} rounds, "
            f"{self.started} bundles, {Mail.objects.count():,} mails. "
            f"Rounds were held {holds['outage']} times for an outage and {holds['silence']} for silence."
        )
        for name, seconds in sorted(self.waits.items()):
            yield f"The slowest {name}: median {median(seconds):.2f} s, worst {max(seconds):.2f} s."

    def write_timeline(self) -> None:
        """Each request and each step of a round, in order, for finding what a failure came from."""
        lines = [
            (sent.sent_at, f"{bid.auction} B{bid.seat} round {bid.round} {bid.key[:6]} {sent.outcome}")
            for bids in self.clients.attempts.values()
            for bid in bids
            for sent in bid.deliveries
        ]
        with suppress(DatabaseError):
            for entry in AuditEntry.unscoped.filter(action__startswith="round."):
                lines.append((entry.at.timestamp(), f"{entry.chain} {entry.action} {entry.content['data']}"))
        text = "".join(f"{datetime.fromtimestamp(at, UTC):%T.%f} {line}\n" for at, line in sorted(lines))
        (self.cluster.folder / "timeline.log").write_text(text)

    def finish(self) -> None:
        self.wait_until_live_are(0)
        wait_for(lambda: not OwedSignature.unscoped.exists(), "every fingerprint to be signed")
        waiting = Mail.objects.filter(sent_at=None)
        # Only the wait between tries is cut short.
        waiting.filter(due_at__isnull=False).update(due_at=timezone.now())
        wait_for(lambda: not waiting.exists(), "all mail to be sent")


def _kinds(luck: Random, only: str | None) -> Iterator[str]:
    """Every other one is a stall."""

    def shuffled(kinds: list[str]) -> Iterator[str]:
        while True:
            yield from luck.sample(kinds, len(kinds))

    if only:
        return repeat(only)
    return chain.from_iterable(zip(shuffled(list(FAULTS)), shuffled(list(STALLS)), strict=True))


def drill(
    cluster: Cluster,
    faults: int,
    seed: int,
    only: str | None,
    sabotages: list[str],
    *,
    keep_going: bool,
    most_delay_seconds: float,
) -> str | None:
    """What went wrong, if anything did."""
    if only and only not in _KINDS:
        return f"--only takes one of: {', '.join(_KINDS)}"
    for process in (*cluster.webs, *cluster.workers):
        process.variables |= dict.fromkeys(sabotages, "1")
    cluster.start(*cluster.webs, *cluster.workers, cluster.beat)
    wait_for(lambda: is_beating("web") and is_beating("clock"), "the site to be ready")
    run, began = Drill(cluster, seed, most_delay_seconds), time.monotonic()
    kinds = list(islice(_kinds(Random(seed), only), faults))
    try:
        for number, kind in enumerate(kinds, start=1):
            run.inflict(kind)
            print(f"{number:4} {kind:26} {len(run.clients.received):6,} confirmations", flush=True)
            run.check()
            if run.problems and not keep_going:
                return f"FAILED after {kind}."
        run.finish()
        run.check()
    except (KeyboardInterrupt, TimeoutError) as error:
        print(*run.summary(), sep="\n")
        return f"STOPPED, with {len(run.problems)} problems so far. {error}"
    finally:
        run.clients.stop.set()
        run.write_timeline()
    print(
        f"{faults} faults of {len(set(kinds))} kinds in {time.monotonic() - began:.0f} s.",
        *run.summary(),
        sep="\n",
    )
    if run.problems:
        return f"FAILED, with the {len(run.problems)} problems above."
    print("PASSED: no confirmation lost, no timely bid refused, no default bid, and every bundle verified.")
    return None
