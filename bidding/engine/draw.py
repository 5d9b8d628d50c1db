"""The draw: the only randomness in a result, and all of it follows from the seed."""

import hashlib
import hmac
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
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


@dataclass(frozen=True, slots=True)
class Draw:
    seed: bytes
    round: int

    def ticket(self, purpose: str, tranche: Tranche) -> bytes:
        message = f"{purpose}|{self.round}|{tranche.product}|{tranche.bidder}|{tranche.n}"
        return hmac.digest(self.seed, message.encode(), "sha256")

    def order(self, purpose: str, tranches: Iterable[Tranche]) -> list[Tranche]:
        return sorted(tranches, key=lambda tranche: self.ticket(purpose, tranche))

    def choose(self, purpose: str, tranches: list[Tranche], count: int) -> Counter[str]:
        """How many of the `count` lowest tickets each bidder has."""
        if count < len(tranches) and len({tranche.bidder for tranche in tranches}) > 1:
            tranches = self.order(purpose, tranches)
        return Counter(tranche.bidder for tranche in tranches[:count])
