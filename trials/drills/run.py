"""An auction starts with each fault and outlasts the next few, so each fault meets rounds at every stage."""

import time
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from random import Random

from django.utils import timezone

from auctions.models import Auction
from bidding import controls
from bidding.models import Round
from tenants.errors import Refused
from tenants.models import AuditEntry, Mail, Scope
from tenants.tokens import create_token
from tickdown.monitoring import is_beating
from trials import sabotage
from trials.cluster import Cluster, wait_for
from trials.drills import checks
from trials.drills.clients import BIDDERS, ELIGIBILITY, ROUND_SECONDS, TARGET, Clients
from trials.drills.faults import FAULTS, Scene
from trials.stage import Stage

_MOST_AT_ONCE = 5


class Drill:
    def __init__(self, cluster: Cluster, seed: int) -> None:
        self.cluster, self.luck, self.stage = cluster, Random(seed), Stage("drill", BIDDERS)
        tokens = [
            create_token(actor, name="drill", scope=Scope.BID, days=2) for actor in self.stage.suppliers
        ]
        self.clients = Clients([web.port for web in cluster.webs], tokens, seed)
        self.unverified: list[Auction] = []

    def attend(self) -> None:
        for round in Round.unscoped.filter(stage=Round.Stage.HELD).select_related("auction"):
            assert round.hold != Round.Hold.FAULT, "the end-of-round procedure failed"
            with suppress(Refused):
                controls.reopen(
                    self.stage.manager,
                    round.auction,
                    round=round.number,
                    seconds=ROUND_SECONDS,
                    reason="Drill",
                )

    def wait_until_live_are(self, most: int) -> None:
        live = Auction.unscoped.filter(status=Auction.Status.LIVE)
        wait_for(lambda: live.count() <= most, "auctions to close", meanwhile=self.attend)

    def inflict(self, number: int, kind: str) -> None:
        self.wait_until_live_are(_MOST_AT_ONCE - 1)
        auction = self.stage.auction(
            bidders=BIDDERS, eligibility=ELIGIBILITY, products=1, target=TARGET, seconds=ROUND_SECONDS
        )
        self.unverified.append(auction)
        self.clients.join(auction.pk, number)
        FAULTS[kind](Scene(self.cluster, self.luck, auction, self.attend))
        self.attend()

    def problems(self) -> list[str]:
        found = list(checks.lost_bids(dict(self.clients.received)))
        for auction in self.unverified:
            auction.refresh_from_db()
            found += checks.faults_in(auction)
        self.unverified = [auction for auction in self.unverified if not auction.is_closed]
        return found

    def finish(self) -> None:
        self.wait_until_live_are(0)
        waiting = Mail.objects.filter(sent_at=None)
        # Only the wait between tries is cut short.
        waiting.filter(due_at__isnull=False).update(due_at=timezone.now())
        wait_for(lambda: not waiting.exists(), "all mail to be sent")


def _kinds(luck: Random, only: str | None) -> Iterator[str]:
    while True:
        yield from [only] if only else luck.sample(list(FAULTS), len(FAULTS))


def drill(cluster: Cluster, faults: int, seed: int, only: str | None, acknowledge_early: bool) -> str | None:
    """What went wrong, if anything did."""
    if only and only not in FAULTS:
        return f"--only takes one of: {', '.join(FAULTS)}"
    for web in cluster.webs if acknowledge_early else ():
        web.variables[sabotage.EARLY_ACKNOWLEDGEMENT] = "1"
    cluster.start(*cluster.webs, *cluster.workers, cluster.beat)
    wait_for(lambda: is_beating("web") and is_beating("clock"), "the site to be ready")
    run, began, kinds = (
        Drill(cluster, seed),
        time.monotonic(),
        list(islice(_kinds(Random(seed), only), faults)),
    )
    try:
        for number, kind in enumerate(kinds, start=1):
            run.inflict(number, kind)
            print(f"{number:4} {kind:26} {len(run.clients.received):6,} confirmations", flush=True)
            if problems := run.problems():
                return "\n".join([f"FAILED after {kind}:", *problems])
        run.finish()
        if problems := run.problems():
            return "\n".join(["FAILED at the end:", *problems])
    finally:
        run.clients.stop.set()
    holds = Counter(
        entry.content["data"]["cause"] for entry in AuditEntry.unscoped.filter(action="round.held")
    )
    print(
        f"PASSED {faults} faults of {len(set(kinds))} kinds in {time.monotonic() - began:.0f} s: "
        f"{len(run.clients.received):,} confirmations all in the record, {Round.unscoped.count()} rounds "
        f"closed once, no default bid, {faults} bundles verified, {Mail.objects.count():,} mails sent. "
        f"Rounds were held {holds['outage']} times for an outage and {holds['silence']} for silence."
    )
    return None
