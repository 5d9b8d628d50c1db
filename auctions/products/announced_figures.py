"""Figures that can be announced after the auction itself: when each is due, and whether it is pending."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime

from auctions.calendar.scheduling import leaders
from auctions.models import Auction, Calendar, Product
from auctions.products.price_warnings import takes_factors
from formats.values.text import day_or_moment, money, plain
from tenants.models import AuditEntry


@dataclass(frozen=True, slots=True)
class Kind:
    key: str
    name: str
    # The product fields that the announcement sets.
    fields: tuple[str, ...]
    # The calendar field that holds its due date.
    date_name: str

    @property
    def page(self) -> str:
        return f"announce-{self.key}"

    @property
    def action(self) -> str:
        return f"figures.{self.key}"

    def due(self, calendar: Calendar) -> date | datetime:
        if getattr(calendar, self.date_name):
            return calendar.when(self.date_name)
        on: date = getattr(calendar, leaders(calendar.auction.rules)[self.date_name])
        return on

    def promise(self, calendar: Calendar) -> str:
        due = day_or_moment(self.due(calendar), calendar.auction.tenant.zone)
        return f"The {self.name} will be announced by {due}."

    def was_announced(self, auction: Auction) -> bool:
        return AuditEntry.in_chain(auction.chain).filter(action=self.action).exists()

    def products(self, auction: Auction) -> list[Product]:
        """The products for which this can be announced. Only an extraordinary event changes a range."""
        products = list(auction.products.all())
        if self is RANGES:
            return [product for product in products if product.max_price is None and auction.has_clock]
        return [product for product in products if self is MW or takes_factors(product)]

    def may_follow(self, auction: Auction) -> bool:
        """Whether the rules let this be announced after the tranche targets."""
        rules = auction.rules
        if self is FACTORS:
            return bool(rules.summer_months) and rules.factors_due != "with-the-targets"
        return self is MW or (rules.has_clock and rules.ranges_due != "with-the-targets")

    def is_owed(self, auction: Auction) -> bool:
        """Whether this must still be announced. An MW update is always optional."""
        if self is MW or not (products := self.products(auction)):
            return False
        if self is RANGES:
            return self.may_follow(auction) or bool(auction.announced_at)
        needs_confirming = auction.rules.factors_due == "with-the-mw-update"
        return self.may_follow(auction) and (
            any(product.summer_factor is None for product in products)
            or (needs_confirming and not self.was_announced(auction))
        )

    def words(self, product: Product) -> str:
        """The product's figures as text, or an empty string if it has none."""
        figures = [getattr(product, name) for name in self.fields]
        if None in figures:
            return ""
        if self is RANGES:
            return f"{money(figures[0])} to {money(figures[1])}/MWh"
        if self is FACTORS:
            return f"summer × {plain(figures[0])}, non-summer × {plain(figures[1])}"
        return f"{plain(figures[0])} MW per tranche"


RANGES = Kind("ranges", "starting-price ranges", ("min_price", "max_price"), "ranges")
MW = Kind("mw", "MW update", ("tranche_mw",), "mw_update")
FACTORS = Kind("factors", "seasonal factors", ("summer_factor", "other_factor"), "factors")
KINDS = {kind.key: kind for kind in (RANGES, MW, FACTORS)}


def waits_for_ranges(auction: Auction, part: int) -> bool:
    return (part == 2 or auction.rules.ranges_due != "before-part-2") and RANGES.is_owed(auction)


def owed(auction: Auction) -> Iterator[Kind]:
    return (kind for kind in KINDS.values() if kind.is_owed(auction))


def on_offer(auction: Auction) -> list[Kind]:
    """The kinds of figures that the manager can announce now."""
    if not (auction.announced_at and auction.is_preparing):
        return []
    kinds = (kind for kind in KINDS.values() if kind is RANGES or kind.may_follow(auction))
    return [kind for kind in kinds if kind.products(auction)]
