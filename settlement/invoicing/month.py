"""One month's settlement: its data, each supplier's draft, and the reconciliation."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from functools import cached_property, lru_cache
from zoneinfo import ZoneInfo

from auctions.models import LoadKey, Product
from formats.dates import month_start
from formats.hours.terms import hours_of
from formats.text import money, plain, rounded
from settlement.invoicing.arithmetic import charges, energy, rate
from settlement.invoicing.statement import Basis, Line, Source, Statement
from settlement.models import HourlyMonth, Position
from settlement.models.billing import subject_of
from settlement.plan import positions_in_force
from settlement.rates import formula_of, seasonal_factor
from tenants.errors import Refused
from tenants.models import Company, Tenant


@dataclass(frozen=True, slots=True)
class Need:
    utility: str
    # Empty for prices.
    customer_class: str
    data: HourlyMonth | None

    def __str__(self) -> str:
        return subject_of(self.utility, self.customer_class)


@dataclass(frozen=True, slots=True)
class Reconciliation:
    title: str
    load: Fraction
    suppliers: list[tuple[str, Fraction]]
    uncovered: Fraction
    over_bought: bool

    @property
    def supplied(self) -> Fraction:
        return sum((mwh for _, mwh in self.suppliers), Fraction())

    @property
    def difference(self) -> Fraction:
        return self.load - self.supplied - self.uncovered


def by_hour(by_day: list[int], data: HourlyMonth) -> list[int]:
    return [by_day[day] for day in _days_of_hours(data.month, data.zone_name)]


@lru_cache(maxsize=64)
def _days_of_hours(month: date, zone_name: str) -> tuple[int, ...]:
    zone = ZoneInfo(zone_name)
    return tuple(at.astimezone(zone).day - 1 for at in hours_of(month, zone))


class SettlementMonth:
    def __init__(self, tenant: Tenant, month: date) -> None:
        self.tenant, self.month = tenant, month
        self.days = [month + timedelta(days=n) for n in range((month_start(month, 1) - month).days)]
        in_month = positions_in_force(tenant).filter(first_day__lte=self.days[-1], last_day__gte=month)
        # Nothing is paid under an agreement that was never signed.
        self.positions = [position for position in in_month if position.agreement.signed_at]
        self.unsigned = sorted(
            {f"{p.agreement.company} ({p.product.auction})" for p in in_month if not p.agreement.signed_at}
        )
        accepted = HourlyMonth.accepted(tenant).filter(month=month).select_related("source__upload")
        self.data: dict[LoadKey, HourlyMonth] = {
            (data.source.utility.casefold(), data.source.customer_class.casefold()): data for data in accepted
        }

    def _needs_of(self, product: Product) -> list[Need]:
        classes = [product.customer_class, *([""] if formula_of(product).spot_percent else [])]
        return [
            Need(product.utility, name, self.data.get((product.utility.casefold(), name.casefold())))
            for name in classes
        ]

    def needs(self) -> list[Need]:
        needs = {
            (n.utility.casefold(), n.customer_class.casefold()): n
            for p in self.positions
            for n in self._needs_of(p.product)
        }
        return [need for _, need in sorted(needs.items())]

    def companies(self) -> list[Company]:
        """Those with a position, an earlier invoice to correct, or an adjustment."""
        ids = {position.agreement.company_id for position in self.positions}
        ids.update(self.tenant.invoices.filter(month=self.month).values_list("company", flat=True))
        ids.update(self.tenant.companies.filter(adjustments__month=self.month).values_list("pk", flat=True))
        return list(self.tenant.companies.filter(pk__in=ids))

    def _tranches_by_day(self, positions: list[Position]) -> list[int]:
        return [sum(p.tranches for p in positions if p.serves_on(day)) for day in self.days]

    def draft(self, company: Company) -> Statement:
        """Primary; or, once one is issued, a secondary settlement of the difference. It may be empty."""
        alike: defaultdict[tuple[Product, Decimal], list[Position]] = defaultdict(list)
        for position in (p for p in self.positions if p.agreement.company_id == company.pk):
            alike[position.product, position.price].append(position)
        lines, bases = [], []
        used: dict[int, HourlyMonth] = {}
        for (product, price), positions in alike.items():
            needs = self._needs_of(product)
            if missing := [need for need in needs if need.data is None]:
                raise Refused(f"It waits for {missing[0]}.")
            load, *prices = (need.data for need in needs if need.data)
            if prices and prices[0].zone_name != load.zone_name:
                raise Refused(
                    f"{product.utility}'s load and prices were read in different time zones. "
                    "Upload one again."
                )
            bases.append(self._basis(product, price, positions, load, prices[0] if prices else None))
            lines += self._lines(product, bases[-1], load, prices[0] if prices else None)
            used |= {data.pk: data for data in (load, *prices)}
        issued = list(company.invoices.filter(month=self.month).order_by("ordinal"))
        return Statement(
            company=company.name,
            month=self.month,
            settlement="secondary" if issued else "primary",
            lines=[
                *(_differences(lines, [invoice.statement for invoice in issued]) if issued else lines),
                *self._adjustments(company),
            ],
            bases=bases,
            sources=[_source(data) for data in used.values()],
            earlier=[invoice.number for invoice in issued],
        )

    def _basis(
        self,
        product: Product,
        price: Decimal,
        positions: list[Position],
        load: HourlyMonth,
        prices: HourlyMonth | None,
    ) -> Basis:
        formula = formula_of(product)
        return Basis(
            key=f"{product.pk}|{price}",
            product=product.code,
            price=price,
            class_tranches=product.class_tranches,
            tranches=self._tranches_by_day(positions),
            rate=rate(price, seasonal_factor(product, self.month.month)),
            fixed_percent=formula.fixed_percent,
            spot_percent=formula.spot_percent,
            adder=formula.adder,
            load=load.pk,
            prices=prices.pk if prices else None,
        )

    def _lines(
        self, product: Product, basis: Basis, load: HourlyMonth, prices: HourlyMonth | None
    ) -> list[Line]:
        factor, tranches = seasonal_factor(product, self.month.month), by_hour(basis.tranches, load)
        held = " or ".join(str(n) for n in dict.fromkeys(basis.tranches) if n)
        hours = sum(map(bool, tranches))
        share = f"{product.auction}: {held} of {product.class_tranches} tranches for {hours} hours"
        terms = {
            "fixed": f"{plain(basis.fixed_percent)}% at "
            f"{money(basis.price)}{f' × {factor}' if factor != 1 else ''}",
            "spot": f"{plain(basis.spot_percent)}% at the real-time price + {money(basis.adder)}",
        }
        return [
            Line(
                key=f"{basis.key}|{charge.component}",
                component=charge.component,
                customer_class=product.customer_class,
                title=f"{product.code} ({product.utility}), {charge.component}",
                detail=f"{share}; {terms[charge.component]}",
                mwh=rounded(charge.mwh, 3),
                rate=charge.rate,
                amount=charge.amount,
            )
            for charge in charges(
                load.values,
                prices.values if prices else None,
                tranches,
                product.class_tranches,
                price=basis.price,
                factor=factor,
                formula=formula_of(product),
            )
        ]

    def _adjustments(self, company: Company) -> list[Line]:
        return [
            Line(
                key=str(each.pk),
                component="adjustment",
                customer_class=each.customer_class,
                title=f"Prior-period adjustment, {each.period:%B %Y}",
                detail=each.description,
                amount=each.amount,
            )
            for each in company.adjustments.filter(month=self.month, invoice=None)
        ]

    @cached_property
    def reconciliations(self) -> dict[LoadKey, Reconciliation]:
        """Suppliers' energy is worked out by position and the rest by day, so their sum is a check."""
        by_load = defaultdict(list)
        for position in self.positions:
            by_load[position.product.load_key].append(position)
        return {
            key: self._reconcile(positions, self.data[key])
            for key, positions in sorted(by_load.items())
            if key in self.data
        }

    def over_bought(self, product: Product) -> bool:
        """Whether suppliers hold more than all of its utility and class on any day."""
        return min(self._gaps([p for p in self.positions if p.product.load_key == product.load_key])) < 0

    def _gaps(self, positions: list[Position]) -> list[Fraction]:
        """The share of the load that nobody serves, by day."""
        serving = [tuple(n for n, p in enumerate(positions) if p.serves_on(day)) for day in self.days]
        gaps = {some: 1 - sum((positions[n].share for n in some), Fraction()) for some in set(serving)}
        return [gaps[some] for some in serving]

    def _reconcile(self, positions: list[Position], load: HourlyMonth) -> Reconciliation:
        suppliers: defaultdict[str, Fraction] = defaultdict(Fraction)
        for position in positions:
            tranches = by_hour(self._tranches_by_day([position]), load)
            suppliers[position.agreement.company.name] += energy(
                load.values, tranches, position.product.class_tranches
            )
        gaps = self._gaps(positions)
        day_numbers = by_hour(list(range(len(self.days))), load)
        uncovered = sum(
            (Fraction(mwh) * gaps[day] for mwh, day in zip(load.values, day_numbers, strict=True)), Fraction()
        )
        title = f"{load.source.utility}, {load.source.customer_class}"
        return Reconciliation(
            title, Fraction(load.total), sorted(suppliers.items()), uncovered, min(gaps) < 0
        )


def _source(data: HourlyMonth) -> Source:
    job = data.source
    return Source(
        id=data.pk,
        subject=job.subject,
        name=job.upload.name,
        series=job.findings["series"],
        sha256=job.upload.sha256,
    )


def _differences(lines: list[Line], issued: list[Statement]) -> list[Line]:
    """Each line as it now stands less what was billed, so that the invoices add up to the corrected total."""
    billed: defaultdict[str, Decimal] = defaultdict(Decimal)
    now = {}
    for line in (line for statement in issued for line in statement.lines if line.component != "adjustment"):
        billed[line.key] += line.amount
        now[line.key] = line.model_copy(
            update={
                "amount": Decimal("0.00"),
                "mwh": Decimal("0.000"),
                "detail": "No longer in force this month",
            }
        )
    now |= {line.key: line for line in lines}
    return [
        line.model_copy(update={"billed_before": billed[key], "amount": line.amount - billed[key]})
        for key, line in now.items()
        if line.amount != billed[key]
    ]
