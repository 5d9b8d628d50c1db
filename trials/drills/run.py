"""An auction starts with each fault and outlasts the next few, so each fault meets rounds at every stage."""

import time
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, datetime
from itertools import chain, islice, repeat
from random import Random

from django.db import DatabaseError
from django.utils import timezone

from auctions.models import Auction
from bidding.models import Round
from tenants.models import AuditEntry, Mail
from tickdown.monitoring import is_beating
from trials.cluster import Cluster, wait_for
from trials.drills import checks
from trials.drills.fairness import unfairness_in
from trials.drills.faults import FAULTS
from trials.drills.scene import Scene
from trials.drills.stalls import STALLS

_MOST_AT_ONCE = 5
_KINDS = FAULTS | STALLS


class Drill(Scene):
    def wait_until_live_are(self, most: int) -> None:
        live = Auction.unscoped.filter(status=Auction.Status.LIVE)
        wait_for(lambda: live.count() <= most, "auctions to close", meanwhile=self.attend)

    def inflict(self, kind: str) -> None:
        self.wait_until_live_are(_MOST_AT_ONCE - 1)
        _KINDS[kind](self)
        self.attend()

    def problems(self) -> list[str]:
        found = [*self.complaints, *checks.lost_bids(dict(self.clients.received))]
        for auction in self.unverified:
            auction.refresh_from_db()
            found += unfairness_in(auction, self.clients.attempts[auction.pk])
            found += checks.faults_in(auction)
        self.unverified = [auction for auction in self.unverified if not auction.is_closed]
        return found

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


def drill(cluster: Cluster, faults: int, seed: int, only: str | None, sabotages: list[str]) -> str | None:
    """What went wrong, if anything did."""
    if only and only not in _KINDS:
        return f"--only takes one of: {', '.join(_KINDS)}"
    for process in (*cluster.webs, *cluster.workers):
        process.variables |= dict.fromkeys(sabotages, "1")
    cluster.start(*cluster.webs, *cluster.workers, cluster.beat)
    wait_for(lambda: is_beating("web") and is_beating("clock"), "the site to be ready")
    run, began, kinds = (
        Drill(cluster, seed),
        time.monotonic(),
        list(islice(_kinds(Random(seed), only), faults)),
    )
    try:
        for number, kind in enumerate(kinds, start=1):
            run.inflict(kind)
            print(f"{number:4} {kind:26} {len(run.clients.received):6,} confirmations", flush=True)
            if problems := run.problems():
                return "\n".join([f"FAILED after {kind}:", *problems])
        run.finish()
        if problems := run.problems():
            return "\n".join(["FAILED at the end:", *problems])
    finally:
        run.clients.stop.set()
        run.write_timeline()
    holds = Counter(
        entry.content["data"]["cause"] for entry in AuditEntry.unscoped.filter(action="round.held")
    )
    print(
        f"PASSED {faults} faults of {len(set(kinds))} kinds in {time.monotonic() - began:.0f} s: "
        f"{len(run.clients.received):,} confirmations all in the record, {Round.unscoped.count()} rounds "
        f"closed once, no timely bid refused or lost, no default bid, {run.started} bundles verified, "
        f"{Mail.objects.count():,} mails sent. "
        f"Rounds were held {holds['outage']} times for an outage and {holds['silence']} for silence."
    )
    for name, seconds in sorted(run.longest.items()):
        print(f"The slowest {name} took {seconds:.2f} s.")
    return None
