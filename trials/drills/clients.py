"""Bidders that bid over HTTP through anything, and keep every confirmation they receive."""

import threading
import time
import uuid
from dataclasses import dataclass, field
from random import Random
from typing import Any
from uuid import UUID

import httpx

BIDDERS, ELIGIBILITY, TARGET = 4, 5, 10
ROUND_SECONDS = 6
# The first bidder waits this long into each round. Alone, its silence would not hold the round.
DAWDLE_SECONDS = 1.5
_CHOICES = {1: (3, 4, 5), 2: (1, 2)}


@dataclass
class Clients:
    ports: list[int]
    tokens: list[str]
    seed: int
    # Each confirmation, with its auction, round and tranches.
    received: dict[str, tuple[UUID, int, int]] = field(default_factory=dict)
    stop: threading.Event = field(default_factory=threading.Event)
    http: httpx.Client = field(default_factory=lambda: httpx.Client(timeout=1.5, trust_env=False))

    def join(self, auction: UUID, number: int) -> None:
        for seat in range(BIDDERS):
            luck = Random(f"{self.seed}|{number}|{seat}")
            threading.Thread(target=self._play, args=(auction, seat, luck), daemon=True).start()

    def _play(self, auction: UUID, seat: int, luck: Random) -> None:
        """Round 1 is over-subscribed and round 2 short, so every auction ends in a draw."""
        round, since = 1, time.monotonic()
        while not self.stop.is_set():
            if seat == 0 and time.monotonic() < since + DAWDLE_SECONDS:
                self.stop.wait(0.05)
                continue
            tranches = luck.choice(_CHOICES[round])
            answer = self._confirm(auction, seat, {"round": round, "tranches": {"P0": tranches}}, luck)
            if "confirmation" in answer:
                self.received[answer["confirmation"]] = auction, round, tranches
            elif answer.get("code") == "wrong-round":
                round, since = 2, time.monotonic()
                continue
            elif answer.get("code") == "auction-closed":
                return
            self.stop.wait(luck.uniform(0.3, 0.9))

    def _confirm(self, auction: UUID, seat: int, bid: dict[str, Any], luck: Random) -> dict[str, Any]:
        """Like a load balancer and a careful client: try the other copy, with the same key."""
        headers = {"Authorization": f"Bearer {self.tokens[seat]}", "Idempotency-Key": uuid.uuid4().hex}
        while not self.stop.is_set():
            for port in luck.sample(self.ports, len(self.ports)):
                try:
                    url = f"http://127.0.0.1:{port}/api/v1/auctions/{auction}/bids/"
                    answer = self.http.post(url, json=bid, headers=headers)
                except httpx.TransportError:
                    continue
                if not answer.is_server_error:
                    return dict(answer.json())
            self.stop.wait(0.15)
        return {}
