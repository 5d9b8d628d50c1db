"""What goes into an auction: its set-up, the bids, and the manager's decisions."""

from dataclasses import dataclass, field
from decimal import Decimal
from enum import StrEnum


class Mechanism(StrEnum):
    """The registry's keys. Both halves of a mechanism are found by the name of its key."""

    ROLLBACK = "rollback"
    SEALED_BID = "sealed-bid"
    EXIT_PRICE = "exit-price"


@dataclass(frozen=True, slots=True)
class Product:
    id: str
    target: int
    starting_price: Decimal
    reservation_price: Decimal | None = None


@dataclass(frozen=True, slots=True)
class Decrement:
    from_round: int
    from_excess: Decimal
    percent: Decimal


@dataclass(frozen=True, slots=True)
class ClosingRule:
    quiet_rounds: int
    free_percent: Decimal


@dataclass(frozen=True, slots=True)
class Setup:
    """All that is fixed before round 1."""

    mechanism: Mechanism
    seed: bytes
    products: tuple[Product, ...]
    eligibility: dict[str, int]
    decrements: tuple[Decrement, ...]
    closing: ClosingRule | None = None


@dataclass(frozen=True, slots=True)
class SealedOffer:
    tranches: int
    price: Decimal


@dataclass(frozen=True, slots=True)
class Bid:
    """Tranches by product in a clock round; offers in a sealed one."""

    tranches: dict[str, int] = field(default_factory=dict)
    exit_price: Decimal | None = None
    offers: tuple[SealedOffer, ...] | None = None

    @property
    def total(self) -> int:
        return sum(self.tranches.values())


@dataclass(frozen=True, slots=True)
class Decisions:
    """What the manager decides at the end of one round."""

    new_targets: dict[str, int] = field(default_factory=dict)
    next_prices: dict[str, Decimal] = field(default_factory=dict)
