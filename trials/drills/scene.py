"""What a fault has to work with."""

import time
import uuid
from collections import defaultdict
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from random import Random

import psycopg2
from django.db import connection

from auctions.models import Auction
from bidding.console import controls
from bidding.models import Round
from tenants.accounts.tokens import create_token
from tenants.errors import Refused
from tenants.models import Scope
from tickdown.configuration.environment import env
from trials.cluster import Cluster, Process
from trials.drills.clients import BIDDERS, ELIGIBILITY, ROUND_SECONDS, TARGET, Clients, Seat
from trials.stage import Stage


@dataclass(frozen=True, slots=True)
class Play:
    """An auction that started a moment ago, and its bidders."""

    auction: Auction
    seats: list[Seat]
    first_round: Round

    @property
    def deadline(self) -> float:
        return self.first_round.closes_at.timestamp()


class Scene:
    def __init__(self, cluster: Cluster, seed: int, most_delay_seconds: float) -> None:
        self.most_delay_seconds = most_delay_seconds
        self.cluster, self.seed, self.luck = cluster, seed, Random(seed)
        self.clients = Clients([web.port for web in cluster.webs])
        self.stages: dict[str, Stage] = {}
        self.tokens: dict[str, list[str]] = {}
        for slug in ("drill", "neighbor"):
            self.add_tenant(slug)
        self.unverified: list[Auction] = []
        self.started = 0
        # For each kind of wait, the longest in each fault that measured it, in seconds.
        self.waits: defaultdict[str, list[float]] = defaultdict(list)
        self.complaints: list[str] = []

    def add_tenant(self, slug: str) -> None:
        stage = self.stages[slug] = Stage(slug, BIDDERS)
        self.tokens[slug] = [
            create_token(each, name="drill", scope=Scope.BID, days=2) for each in stage.suppliers
        ]

    def new_colleagues_token(self, tenant: str) -> str:
        """It bids for the last seat, but is a sender of its own."""
        stage = self.stages[tenant]
        colleague = stage.colleague_of(stage.suppliers[-1], uuid.uuid4().hex)
        return create_token(colleague, name="drill", scope=Scope.BID, days=2)

    def start(self, tenant: str = "drill", *, first_seconds: int = ROUND_SECONDS, cued: bool = False) -> Play:
        """If `cued`, the first seat makes no bid until it is told to."""
        auction = self.stages[tenant].auction(
            bidders=BIDDERS,
            eligibility=ELIGIBILITY,
            products=1,
            target=TARGET,
            seconds=ROUND_SECONDS,
            first_seconds=first_seconds,
        )
        self.unverified.append(auction)
        self.started += 1
        round = auction.rounds.get()
        seats = [
            Seat(auction.pk, n, token, Random(f"{self.seed}|{self.started}|{n}"), round.opens_at.timestamp())
            for n, token in enumerate(self.tokens[tenant])
        ]
        self.clients.join(seats[1:] if cued else seats)
        return Play(auction, seats, round)

    def attend(self) -> None:
        """Reopens held rounds, as a manager would."""
        for round in Round.unscoped.filter(stage=Round.Stage.HELD).select_related("auction__tenant"):
            assert round.hold != Round.Hold.FAULT, "the end-of-round procedure failed"
            manager = self.stages[round.auction.tenant.slug].manager
            with suppress(Refused):
                controls.reopen(
                    manager, round.auction, round=round.number, seconds=ROUND_SECONDS, reason="Drill"
                )

    def victim(self, kind: str) -> Process:
        among = {"web": self.cluster.webs, "worker": self.cluster.workers}.get(kind) or [
            getattr(self.cluster, kind)
        ]
        return self.luck.choice(among)

    def linger(self, least: float, most: float) -> None:
        time.sleep(self.luck.uniform(least, most))

    def restart(self, process: Process) -> None:
        self.cluster.start(process)
        if process is self.cluster.postgres:
            connection.close()


@contextmanager
def sql_session(statement: str, *values: object) -> Iterator[None]:
    """Someone's open transaction, which keeps its locks until the block ends."""
    with closing(psycopg2.connect(env.str("DATABASE_URL"))) as session:
        session.cursor().execute(statement, values)
        yield
