"""What goes into an auction: its set-up, the bids, and the manager's decisions."""

from dataclasses import dataclass, field
from decimal import Decimal

from auctions.rulebooks.mechanisms import Mechanism as Mechanism


@dataclass(frozen=True, slots=True)
class Product:
    id: str
    target: int
    # Without a clock it is a published ceiling, and optional.
    starting_price: Decimal | None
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
class Limit:
    """The most tranches that one bidder may offer on these products together."""

    products: tuple[str, ...]
    most: int


@dataclass(frozen=True, slots=True)
class Setup:
    """All that is fixed before round 1."""

    mechanism: Mechanism
    seed: bytes
    products: tuple[Product, ...]
    eligibility: dict[str, int]
    decrements: tuple[Decrement, ...]
    closing: ClosingRule | None = None
    # Only a mechanism without a clock reads these two.
    payment: str = ""
    limits: dict[str, tuple[Limit, ...]] = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class SealedOffer:
    tranches: int
    price: Decimal
    # None after a clock, where there is only one product.
    product: str | None = None


@dataclass(frozen=True, slots=True)
class Bid:
    """Tranches by product in a clock round; offers in a sealed one."""

    tranches: dict[str, int] = field(default_factory=dict)
    exit_price: Decimal | None = None
    offers: tuple[SealedOffer, ...] | None = None

    @property
    def total(self) -> int:
        return sum(self.tranches.values())

    @property
    def size(self) -> int:
        """The tranches bid or offered."""
        return self.total + sum(offer.tranches for offer in self.offers or ())

    @property
    def by_product(self) -> dict[str, int]:
        """The tranches bid or offered on each product that the bid names."""
        named = dict(self.tranches)
        for offer in self.offers or ():
            if offer.product is not None:
                named[offer.product] = named.get(offer.product, 0) + offer.tranches
        return named


@dataclass(frozen=True, slots=True)
class Decisions:
    """What the manager decides at the end of one round."""

    new_targets: dict[str, int] = field(default_factory=dict)
    next_prices: dict[str, Decimal] = field(default_factory=dict)
