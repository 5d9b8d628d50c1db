"""The draw: the only randomness in a result, and all of it follows from the seed."""

import hashlib
import hmac
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple


class Tranche(NamedTuple):
    product: str
    bidder: str
    n: int


def numbered(product: str, bidder: str, count: int) -> list[Tranche]:
    return [Tranche(product, bidder, n) for n in range(1, count + 1)]


def seed_from(secret: bytes, phrase: str) -> bytes:
    assert phrase, "with an empty phrase the seed would be the commitment, which everyone has"
    return hashlib.sha256(secret + phrase.encode()).digest()


@dataclass(slots=True)
class Drawing:
    """Tranches in the order that their tickets gave, and how many have been taken from the front."""

    purpose: str
    tranches: list[Tranche]
    taken: int = 0

    def __iter__(self) -> Iterator[Tranche]:
        for tranche in self.tranches:
            self.taken += 1
            yield tranche


@dataclass(frozen=True, slots=True)
class Draw:
    seed: bytes
    round: int
    # Given a list, every drawing is noted in it.
    witness: list[Drawing] | None = None

    def message(self, purpose: str, tranche: Tranche) -> str:
        return f"{purpose}|{self.round}|{tranche.product}|{tranche.bidder}|{tranche.n}"

    def ticket(self, purpose: str, tranche: Tranche) -> bytes:
        return hmac.digest(self.seed, self.message(purpose, tranche).encode(), "sha256")

    def order(self, purpose: str, tranches: Iterable[Tranche]) -> Drawing:
        drawing = Drawing(purpose, sorted(tranches, key=lambda tranche: self.ticket(purpose, tranche)))
        if self.witness is not None:
            self.witness.append(drawing)
        return drawing

    def choose(self, purpose: str, tranches: list[Tranche], count: int) -> Counter[str]:
        """How many of the `count` lowest tickets each bidder has."""
        order_matters = count < len(tranches) and len({tranche.bidder for tranche in tranches}) > 1
        return Counter(
            t.bidder for t in islice(self.order(purpose, tranches) if order_matters else tranches, count)
        )
