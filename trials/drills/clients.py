"""Bidders that bid over HTTP through anything, and keep their own account of what they sent and were told."""

import threading
import time
import uuid
from collections import defaultdict
from collections.abc import Callable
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
# A program soon tries the other copy. A person waits for the page.
_HASTY_SECONDS, _PATIENT_SECONDS = 1.5, 30


@dataclass
class Delivery:
    """One request, written whole to a web process's socket. This machine's clock is also the database's."""

    began_at: float
    sent_at: float
    refusal: str | None = None
    outcome: str = "unanswered"


@dataclass
class Attempt:
    """One bid, however often it had to be sent."""

    auction: UUID
    round: int
    seat: int
    tranches: int
    key: str = field(default_factory=lambda: uuid.uuid4().hex)
    deliveries: list[Delivery] = field(default_factory=list)
    answered_at: float | None = None


@dataclass(frozen=True, slots=True)
class Seat:
    auction: UUID
    number: int
    token: str
    luck: Random
    started_at: float


@dataclass
class Clients:
    ports: list[int]
    # Each confirmation, with its auction, round and tranches.
    received: dict[str, tuple[UUID, int, int]] = field(default_factory=dict)
    attempts: defaultdict[UUID, list[Attempt]] = field(default_factory=lambda: defaultdict(list))
    stop: threading.Event = field(default_factory=threading.Event)
    http: httpx.Client = field(
        default_factory=lambda: httpx.Client(trust_env=False, limits=httpx.Limits(max_connections=None))
    )

    def join(self, seats: list[Seat]) -> None:
        for seat in seats:
            _in_background(self._play, seat, None)

    def cue(self, seat: Seat, port: int | None = None) -> Attempt:
        """Its only bid of round 1, unless that is refused."""
        attempt = self._attempt(seat, 1)

        def bid_and_play_on() -> None:
            confirmed = self._confirm(seat, attempt, _PATIENT_SECONDS, port)
            self._play(seat, 1 if confirmed else None)

        _in_background(bid_and_play_on)
        return attempt

    def crowd(self, seat: Seat, count: int) -> None:
        for _ in range(count):
            _in_background(self._confirm, seat, self._attempt(seat, 1), _PATIENT_SECONDS)

    def _play(self, seat: Seat, sits_out: int | None) -> None:
        """Round 1 is over-subscribed and round 2 short, so every auction ends in a draw."""
        round, since = 1, seat.started_at
        while not self.stop.is_set():
            if seat.number == 0 and time.time() < since + DAWDLE_SECONDS:
                self.stop.wait(0.05)
                continue
            if round == sits_out or not self._confirm(seat, self._attempt(seat, round), _HASTY_SECONDS):
                state = self._state(seat)
                if state and (state["auction"]["status"] != "live" or not state["board"]):
                    return
                if state and state["board"]["round"] != round:
                    round, since = state["board"]["round"], time.time()
                    continue
            self.stop.wait(seat.luck.uniform(0.3, 0.9))

    def _attempt(self, seat: Seat, round: int) -> Attempt:
        attempt = Attempt(seat.auction, round, seat.number, seat.luck.choice(_CHOICES[round]))
        self.attempts[seat.auction].append(attempt)
        return attempt

    def _confirm(self, seat: Seat, attempt: Attempt, patience: float, first_port: int | None = None) -> bool:
        """Like a load balancer and a careful client: try the other copy, with the same key."""
        while not self.stop.is_set():
            for port in sorted(seat.luck.sample(self.ports, len(self.ports)), key=lambda p: p != first_port):
                if answer := self._deliver(seat, attempt, port, patience):
                    if code := answer.get("confirmation"):
                        self.received[code] = attempt.auction, attempt.round, attempt.tranches
                    attempt.answered_at = time.time()
                    return bool(code)
            self.stop.wait(0.15)
        return False

    def _deliver(self, seat: Seat, attempt: Attempt, port: int, patience: float) -> dict[str, Any] | None:
        delivery = Delivery(began_at=time.time(), sent_at=0)

        def trace(event: str, _: object) -> None:
            if event == "http11.send_request_body.complete":
                delivery.sent_at = time.time()
                attempt.deliveries.append(delivery)

        try:
            answer = self.http.post(
                f"http://127.0.0.1:{port}/api/v1/auctions/{seat.auction}/bids/",
                json={"round": attempt.round, "tranches": {"P0": attempt.tranches}},
                headers={"Authorization": f"Bearer {seat.token}", "Idempotency-Key": attempt.key},
                timeout=patience,
                extensions={"trace": trace},
            )
        except httpx.TransportError:
            return None
        delivery.outcome = f"{answer.status_code} from {port} after {time.time() - delivery.sent_at:.2f} s"
        if answer.is_server_error or answer.status_code == httpx.codes.TOO_MANY_REQUESTS:
            return None
        delivery.refusal = answer.json().get("code")
        return dict(answer.json())

    def _state(self, seat: Seat) -> dict[str, Any]:
        for port in seat.luck.sample(self.ports, len(self.ports)):
            try:
                answer = self.http.get(
                    f"http://127.0.0.1:{port}/api/v1/auctions/{seat.auction}/",
                    headers={"Authorization": f"Bearer {seat.token}"},
                    timeout=_HASTY_SECONDS,
                )
            except httpx.TransportError:
                continue
            if answer.is_success:
                return dict(answer.json())
        return {}


def _in_background(work: Callable[..., object], *arguments: object) -> None:
    threading.Thread(target=work, args=arguments, daemon=True).start()
