"""Working out a month's drafts. What cannot be worked out is held, and the rest goes ahead."""

from collections import defaultdict
from dataclasses import dataclass, field
from decimal import Decimal

from auctions.models import LoadKey, Product
from settlement.arithmetic import charges, rate
from settlement.invoicing.accounts import Account, terms_of
from settlement.invoicing.capacity import true_up
from settlement.invoicing.lines import differences, energy_line, with_energy
from settlement.invoicing.month_data import MonthData
from settlement.invoicing.statement import Basis, CapacityBasis, Line, Source, Statement
from settlement.models import Adjustment, HourlyMonth, Payee, Position
from settlement.rates import formula_of, seasonal_factor


@dataclass
class _Parts:
    lines: list[Line] = field(default_factory=list)
    bases: list[Basis] = field(default_factory=list)
    capacity: list[CapacityBasis] = field(default_factory=list)
    used: dict[int, HourlyMonth] = field(default_factory=dict)
    # The reason for each deferral, by the prefix of its lines' keys.
    held: dict[str, str] = field(default_factory=dict)


class Drafter:
    def __init__(self, settling: MonthData) -> None:
        self.settling, self.month = settling, settling.month
        self.final_prices = true_up.final_prices(settling.tenant)
        self.obligations = true_up.obligations(settling.tenant, self.month)
        self.payees = {payee.company_id: payee for payee in Payee.of(settling.tenant)}
        self._over_bought: dict[LoadKey, bool] = {}
        self._drafted: dict[Account, Statement] = {}

    def statement(self, account: Account) -> Statement:
        if account not in self._drafted:
            self._drafted[account] = self._draft(account)
        return self._drafted[account]

    def _draft(self, account: Account) -> Statement:
        parts, by_product = _Parts(), defaultdict(list)
        for position in (p for p in self.settling.positions if Account.of(p) == account):
            by_product[position.product].append(position)
        for product, positions in by_product.items():
            if fault := self._fault(product):
                parts.held |= dict.fromkeys((str(product.pk), true_up.line_key(product)), fault)
                continue
            for price in sorted({position.price for position in positions}):
                self._add_energy(parts, product, price, [p for p in positions if p.price == price])
            self._add_true_up(parts, product, positions)
        invoices = [invoice for invoice in self.settling.invoices if Account.of(invoice) == account]
        issued = [invoice.statement for invoice in invoices]
        bases = {basis.key: basis for bases in (*(s.bases for s in issued), parts.bases) for basis in bases}
        by_mwh = [str(product.pk) for product in by_product if product.auction.rules.secondary_by_mwh]
        lines = differences(parts.lines, issued, parts.held, by_mwh=by_mwh) if issued else parts.lines
        lines = [with_energy(line, bases) for line in lines if line.amount or line.component != "capacity"]
        adjustments = [_adjustment(each) for each in self.settling.adjustments if Account.of(each) == account]
        payers = {account.payer} if account.payer else {p.buyer for p in by_product if p.buyer}
        return Statement(
            company=account.company.name,
            month=self.month,
            settlement="primary" if not issued or _was_held(lines, issued) else "secondary",
            lines=[*lines, *adjustments],
            bases=parts.bases,
            sources=[_source(data) for data in parts.used.values()],
            earlier=[invoice.number for invoice in invoices],
            terms=terms_of(account.company, self.payees.get(account.company.pk), payers),
            capacity=parts.capacity or None,
            held=list(dict.fromkeys(parts.held.values())) or None,
        )

    def _fault(self, product: Product) -> str:
        needs, subject = self.settling.needs_of(product), f"{product.utility}, {product.customer_class}"
        for need in (need for need in needs if need.data is None):
            return f"{subject} needs {'hourly load data' if need.customer_class else 'real-time prices'}."
        if len({need.data.zone_name for need in needs if need.data}) > 1:
            return f"The load and prices of {subject} were read in different time zones."
        if product.load_key not in self._over_bought:
            self._over_bought[product.load_key] = self.settling.over_bought(product)
        return (
            f"Suppliers' tranches exceed 100% of the load of {subject}."
            if self._over_bought[product.load_key]
            else ""
        )

    def _add_energy(self, parts: _Parts, product: Product, price: Decimal, positions: list[Position]) -> None:
        load, *prices = (need.data for need in self.settling.needs_of(product) if need.data)
        formula, factor = formula_of(product), seasonal_factor(product, self.month.month)
        basis = Basis(
            key=f"{product.pk}|{price}",
            product=product.code,
            price=price,
            class_tranches=product.class_tranches,
            tranches=self.settling.tranches_by_day(positions),
            rate=rate(price, factor),
            fixed_percent=formula.fixed_percent,
            spot_percent=formula.spot_percent,
            adder=formula.adder,
            load=load.pk,
            prices=prices[0].pk if prices else None,
        )
        tranches = self.settling.hourly(basis.tranches, load)
        for charge in charges(
            load.values,
            prices[0].values if prices else None,
            tranches,
            product.class_tranches,
            price=price,
            factor=factor,
            formula=formula,
        ):
            parts.lines.append(energy_line(product, basis, charge, factor, sum(map(bool, tranches))))
        parts.bases.append(basis)
        parts.used |= {data.pk: data for data in (load, *prices)}

    def _add_true_up(self, parts: _Parts, product: Product, positions: list[Position]) -> None:
        proxy = true_up.proxy_of(product, self.month)
        final = self.final_prices.get(true_up.price_key(product, self.month))
        if proxy is None or final is None or final.price is None:
            return
        if obligation := self.obligations.get((product.load_key, self.month)):
            basis = CapacityBasis(
                product=product.code,
                proxy=proxy,
                final=final.price,
                class_tranches=product.class_tranches,
                tranches=self.settling.tranches_by_day(positions),
                obligations=obligation.values,
            )
            parts.capacity.append(basis)
            parts.lines.append(true_up.true_up_line(product, basis))
        elif final.price != proxy:
            parts.held[true_up.line_key(product)] = (
                f"The capacity true-up of {product.utility}, {product.customer_class} needs daily "
                "capacity obligations."
            )


def _was_held(lines: list[Line], issued: list[Statement]) -> bool:
    """Whether this is the first invoice for energy that earlier ones left out, and corrects nothing."""
    is_new = any(line.mwh is not None for line in lines) and not any(line.billed_before for line in lines)
    return is_new and bool(issued[-1].held)


def _adjustment(adjustment: Adjustment) -> Line:
    return Line(
        key=str(adjustment.pk),
        component="adjustment",
        customer_class=adjustment.customer_class,
        title=f"Prior-period adjustment, {adjustment.period:%B %Y}",
        detail=adjustment.description,
        amount=adjustment.amount,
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
