"""What a month is settled from: its positions, hourly data, earlier invoices and adjustments."""

from dataclasses import dataclass
from datetime import date, timedelta
from fractions import Fraction
from functools import cached_property, lru_cache
from zoneinfo import ZoneInfo

from auctions.models import LoadKey, Product
from formats.hours.terms import hours_of
from formats.values.dates import month_start
from settlement.models import Adjustment, HourlyMonth, Invoice, Position
from settlement.models.billing import subject_of
from settlement.rates import formula_of
from settlement.supply.plan import positions_in_force
from tenants.models import Tenant


@dataclass(frozen=True, slots=True)
class Need:
    utility: str
    # Empty for prices.
    customer_class: str
    data: HourlyMonth | None

    def __str__(self) -> str:
        return subject_of(self.utility, self.customer_class)


def by_hour(by_day: list[int], data: HourlyMonth) -> list[int]:
    return [by_day[day] for day in _days_of_hours(data.month, data.zone_name)]


@lru_cache(maxsize=64)
def _days_of_hours(month: date, zone_name: str) -> tuple[int, ...]:
    zone = ZoneInfo(zone_name)
    return tuple(at.astimezone(zone).day - 1 for at in hours_of(month, zone))


class MonthData:
    def __init__(self, tenant: Tenant, month: date) -> None:
        self.tenant, self.month = tenant, month
        self.days = [month + timedelta(days=n) for n in range((month_start(month, 1) - month).days)]
        in_month = (
            positions_in_force(tenant)
            .filter(first_day__lte=self.days[-1], last_day__gte=month)
            .exclude(line__invoiced_from__gt=month)
            .select_related("product__buyer", "agreement__utility")
            .order_by("product__code", "price", "product__auction__date", "product")
        )
        # One object for each auction, since reading its rules is slow.
        auctions = {position.product.auction_id: position.product.auction for position in in_month}
        for position in in_month:
            position.product.auction = auctions[position.product.auction_id]
        # Nothing is paid under an agreement that was never signed.
        self.positions = [position for position in in_month if position.agreement.signed_at]
        self.unsigned = sorted(
            {
                f"{p.agreement.company}{p.agreement.with_whom} ({p.product.auction})"
                for p in in_month
                if not p.agreement.signed_at
            }
        )
        accepted = HourlyMonth.accepted(tenant).filter(month=month).select_related("source__upload")
        self.data: dict[LoadKey, HourlyMonth] = {
            (data.source.utility.casefold(), data.source.customer_class.casefold()): data for data in accepted
        }

    def needs_of(self, product: Product) -> list[Need]:
        classes = [product.customer_class, *([""] if formula_of(product).spot_percent else [])]
        return [
            Need(product.utility, name, self.data.get((product.utility.casefold(), name.casefold())))
            for name in classes
        ]

    def needs(self) -> list[Need]:
        needs = {
            (n.utility.casefold(), n.customer_class.casefold()): n
            for p in self.positions
            for n in self.needs_of(p.product)
        }
        return [need for _, need in sorted(needs.items())]

    @cached_property
    def invoices(self) -> list[Invoice]:
        issued = self.tenant.invoices.filter(month=self.month).order_by("ordinal")
        return list(issued.select_related("company", "payer__merged_into"))

    @cached_property
    def adjustments(self) -> list[Adjustment]:
        waiting = Adjustment.of(self.tenant).filter(month=self.month, invoice=None)
        return list(waiting.select_related("company", "payer__merged_into"))

    def hourly(self, by_day: list[int], data: HourlyMonth) -> list[int]:
        return by_hour(by_day, data)

    def tranches_by_day(self, positions: list[Position]) -> list[int]:
        return [sum(p.tranches for p in positions if p.serves_on(day)) for day in self.days]

    def over_bought(self, product: Product) -> bool:
        """Whether suppliers hold more than all of its utility and class on any day."""
        return min(self._gaps([p for p in self.positions if p.product.load_key == product.load_key])) < 0

    def _gaps(self, positions: list[Position]) -> list[Fraction]:
        """The share of the load that nobody serves, by day."""
        serving = [tuple(n for n, p in enumerate(positions) if p.serves_on(day)) for day in self.days]
        gaps = {some: 1 - sum((positions[n].share for n in some), Fraction()) for some in set(serving)}
        return [gaps[some] for some in serving]
