"""Where an auction's clock stands, as everyone who may follow it sees it."""

from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum

from auctions.models import Auction
from bidding.models import Round


class State(StrEnum):
    NOT_STARTED = "not-started"
    WAITING = "waiting"
    OPEN = "open"
    PAUSED = "paused"
    # Held and in review look alike from outside, since the difference says something of rivals' bids.
    CALCULATING = "calculating"
    CLOSED = "closed"
    CANCELLED = "cancelled"
    OUT = "out"


@dataclass(frozen=True, slots=True)
class Status:
    state: State
    now: datetime
    round: Round | None = None
    # Whether the auction has a clock, and so numbered rounds.
    has_clock: bool = True

    @property
    def deadline(self) -> datetime | None:
        if self.round is None or self.state not in (State.WAITING, State.OPEN):
            return None
        return self.round.closes_at if self.state is State.OPEN else self.round.opens_at

    @property
    def seconds_left(self) -> int | None:
        if self.state is State.PAUSED and self.round and self.round.paused_at and self.has_opened:
            return int((self.round.closes_at - self.round.paused_at).total_seconds())
        return int((self.deadline - self.now).total_seconds()) if self.deadline else None

    @property
    def time_left(self) -> str:
        minutes, seconds = divmod(self.seconds_left or 0, 60)
        return (
            f"{minutes}:{seconds:02}" if minutes < 60 else f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
        )

    def is_open_for(self, number: int) -> bool:
        return self.state is State.OPEN and self.round is not None and self.round.number == number

    @property
    def has_opened(self) -> bool:
        return self.state is State.OPEN or (
            self.round is not None and self.round.stage != Round.Stage.SCHEDULED
        )


def status_of(auction: Auction, round: Round | None, now: datetime) -> Status:
    """From the time itself, so that a late timer never hides an open round."""
    if auction.status == Auction.Status.CANCELLED:
        state = State.CANCELLED
    elif round is None:
        state = State.NOT_STARTED
    elif auction.is_closed:
        state = State.CLOSED
    elif round.paused_at:
        state = State.PAUSED
    elif round.takes_bids(now):
        state = State.OPEN
    else:
        state = State.WAITING if round.is_running and now < round.opens_at else State.CALCULATING
    return Status(state, now, round, auction.has_clock)
