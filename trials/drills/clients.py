"""Bidders that bid over HTTP through anything, and keep their own account of what they sent and were told."""

import json
import threading
import time
import uuid
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, field
from http import HTTPStatus
from http.client import HTTPConnection, HTTPException
from random import Random
from typing import Any
from uuid import UUID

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

    @property
    def address(self) -> str:
        return f"/api/v1/auctions/{self.auction}/"

    @property
    def headers(self) -> dict[str, str]:
        return {"Authorization": f"Bearer {self.token}"}


@dataclass
class Clients:
    ports: list[int]
    # Each confirmation, with its auction, round and tranches.
    received: dict[str, tuple[UUID, int, int]] = field(default_factory=dict)
    attempts: defaultdict[UUID, list[Attempt]] = field(default_factory=lambda: defaultdict(list))
    # Whatever fails, the answer should be a 503.
    crashes: list[str] = field(default_factory=list)
    stop: threading.Event = field(default_factory=threading.Event)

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

    def health(self) -> set[int]:
        """The status of each web process that answers."""
        statuses = set()
        for port in self.ports:
            with _connection(port, _PATIENT_SECONDS) as connection:
                connection.request("GET", "/healthz")
                statuses.add(connection.getresponse().status)
        return statuses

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
                if attempt.deliveries and time.time() - attempt.deliveries[-1].sent_at >= patience:
                    # A request that it gave up is still queued, so haste would only swamp a slow site.
                    patience *= 2
            self.stop.wait(0.15)
        return False

    def _deliver(self, seat: Seat, attempt: Attempt, port: int, patience: float) -> dict[str, Any] | None:
        body = json.dumps({"round": attempt.round, "tranches": {"P0": attempt.tranches}})
        headers = seat.headers | {"Content-Type": "application/json", "Idempotency-Key": attempt.key}
        began_at = time.time()
        with _connection(port, patience) as connection:
            connection.request("POST", f"{seat.address}bids/", body, headers)
            delivery = Delivery(began_at, time.time())
            attempt.deliveries.append(delivery)
            response = connection.getresponse()
            delivery.outcome = f"{response.status} from {port} after {time.time() - delivery.sent_at:.2f} s"
            if response.status == HTTPStatus.INTERNAL_SERVER_ERROR:
                self.crashes.append(
                    f"A bid in round {attempt.round} of {attempt.auction} was answered with 500."
                )
            if response.status < 500 and response.status != HTTPStatus.TOO_MANY_REQUESTS:
                answer: dict[str, Any] = json.load(response)
                delivery.refusal = answer.get("code")
                return answer
        return None

    def _state(self, seat: Seat) -> dict[str, Any]:
        for port in seat.luck.sample(self.ports, len(self.ports)):
            with _connection(port, _HASTY_SECONDS) as connection:
                connection.request("GET", seat.address, headers=seat.headers)
                if (response := connection.getresponse()).status == HTTPStatus.OK:
                    return dict(json.load(response))
        return {}


@contextmanager
def _connection(port: int, patience: float) -> Iterator[HTTPConnection]:
    """One for each request: sharing a pool would cost the clients more time than the site takes."""
    with (
        suppress(OSError, HTTPException),
        closing(HTTPConnection("127.0.0.1", port, timeout=patience)) as made,
    ):
        yield made


def _in_background(work: Callable[..., object], *arguments: object) -> None:
    threading.Thread(target=work, args=arguments, daemon=True).start()
