"""The registry of mechanisms: each one's key, and what an auction's set-up must know about it.

It is here because `auctions` cannot import `bidding`, where the mechanisms are. The engine imports it, so it
must stay free of Django.
"""

from dataclasses import dataclass
from enum import StrEnum
from typing import TYPE_CHECKING, Final, Literal, Self


@dataclass(frozen=True, slots=True)
class Traits:
    # What pages call the mechanism.
    title: str
    several_products: bool = False
    # Without a clock there is one bid window, no decrements or starting-price ranges, and a starting price
    # is an optional ceiling.
    has_clock: bool = True
    # Bidders are not told the level below which supply is no longer reported as a range.
    hides_range_floor: bool = False
    # The largest total tranche target, where the bid form has a box for each tranche.
    most_tranches: int | None = None


class Mechanism(StrEnum):
    """Both halves of a mechanism are found by the name of its key."""

    ROLLBACK = "rollback", Traits("Clock auction with rollbacks", several_products=True)
    SEALED_BID = "sealed-bid", Traits("Clock auction with a sealed final round", hides_range_floor=True)
    EXIT_PRICE = "exit-price", Traits("Clock auction with exit prices")
    PAY_AS_BID = (
        "pay-as-bid",
        Traits("Sealed-bid RFP", several_products=True, has_clock=False, most_tranches=1000),
    )

    if TYPE_CHECKING:
        traits: Traits
    else:

        def __new__(cls, key: str, traits: Traits) -> Self:
            member = str.__new__(cls, key)
            member._value_, member.traits = key, traits
            return member


# The format under which the number of products chooses among the clock mechanisms.
CLOCK: Final = "clock"
DEFAULT_FOR_ONE_PRODUCT: Final = "sealed-bid"
FOR_SEVERAL_PRODUCTS: Final = "rollback"

if TYPE_CHECKING:
    OneProductMechanism = str
    BiddingFormat = str
else:
    OneProductMechanism = Literal[*(key.value for key in Mechanism if key.traits.has_clock)]
    BiddingFormat = Literal[CLOCK, *(key.value for key in Mechanism if not key.traits.has_clock)]

TRAITS = {key.value: key.traits for key in Mechanism}
TITLES = {CLOCK: "Descending-price clock auction"} | {key: traits.title for key, traits in TRAITS.items()}
