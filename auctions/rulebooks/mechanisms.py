"""The mechanisms that a rulebook can choose, and what an auction's set-up must know about each.

They are listed here because `auctions` cannot import `bidding`, where the mechanisms are.
"""

from dataclasses import dataclass
from typing import Final, Literal

OneProductMechanism = Literal["rollback", "sealed-bid", "exit-price"]
DEFAULT_FOR_ONE_PRODUCT: Final = "sealed-bid"
FOR_SEVERAL_PRODUCTS: Final = "rollback"


@dataclass(frozen=True, slots=True)
class Traits:
    # Bidders are not told the level below which supply is no longer reported as a range.
    hides_range_floor: bool = False


TRAITS = {
    "rollback": Traits(),
    "sealed-bid": Traits(hides_range_floor=True),
    "exit-price": Traits(),
}

# What pages call each mechanism.
TITLES = {
    "rollback": "Clock auction with rollbacks",
    "sealed-bid": "Clock auction with a sealed final round",
    "exit-price": "Clock auction with exit prices",
}
