"""Supply as bidders hear it: a range, never the figure."""

from dataclasses import dataclass
from math import ceil

from auctions.rulebooks.mechanisms import TRAITS
from auctions.rulebooks.rules import Rules


@dataclass(frozen=True, slots=True)
class Ranges:
    of_excess: bool
    floor: int
    width: int
    floor_disclosed: bool

    @classmethod
    def of(cls, rules: Rules, first_total_target: int, mechanism: str) -> "Ranges":
        """Fixed by the initial tranche targets, so that a cut does not shift the ranges."""
        return cls(
            of_excess=rules.reported_supply == "excess",
            floor=max(3, ceil(first_total_target * rules.range_floor_percent / 100)),
            width=max(3, ceil(first_total_target * rules.range_width_percent / 100)),
            floor_disclosed=not TRAITS[mechanism].hides_range_floor,
        )

    def report(self, tranches_bid: int, total_target: int) -> str:
        amount = max(0, tranches_bid - total_target) if self.of_excess else tranches_bid
        if amount < self.floor:
            return self.lowest
        return self.band((amount - self.floor) // self.width)

    @property
    def lowest(self) -> str:
        return f"below {self.floor}" if self.floor_disclosed else "below the reporting level"

    def band(self, index: int) -> str:
        low = self.floor + index * self.width
        return f"{low} to {low + self.width - 1}"

    @property
    def first_bands(self) -> list[str]:
        return [self.band(index) for index in range(4)]
