"""Every counterparty of a program on one day, read in a fixed number of queries."""

from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Any
from uuid import UUID

from auctions.models import Auction, Product, Utility
from credit.calculation.document import FORMAT, Inputs
from credit.calculation.steps import ZERO, Result, calculate
from credit.models import CreditAssessment, Key, MarginTerms
from credit.valuation.market import Market
from credit.valuation.positions import Valuer, closed_on
from credit.valuation.unsecured import credit_of
from formats.values.dates import month_start
from formats.values.text import plain, rounded
from settlement.collateral.balances import Collateral, collateral_on
from settlement.forecast.selectors import Forecast, forecast_of
from settlement.invoicing.payments.balances import owed_on
from settlement.models import Position
from tenants.models import Company, Tenant


def terms_of(tenant: Tenant) -> MarginTerms | None:
    """None until the program enters its terms, and while they are turned off."""
    terms = tenant.margin_terms.last()
    return terms if terms and terms.is_on else None


def assessments_of(tenant: Tenant) -> dict[UUID, CreditAssessment]:
    return {each.company_id: each for each in CreditAssessment.of(tenant)}


@dataclass(slots=True, eq=False)
class Counterparty:
    """One supplier under all its agreements with one payer."""

    company: Company
    payer: Utility | None
    on: date
    assessment: CreditAssessment | None
    positions: list[Position] = field(default_factory=list)
    collateral: Collateral = field(default_factory=Collateral)
    # Negative if the supplier owes.
    owed: Decimal = ZERO

    def __str__(self) -> str:
        return f"{self.company} with {self.payer}" if self.payer else self.company.name

    @property
    def key(self) -> Key:
        return self.company.pk, self.payer.pk if self.payer else None

    def url(self, name: str = "counterparty") -> str:
        return self.company.tenant.url(name, *filter(None, self.key))

    @property
    def remaining(self) -> list[Position]:
        return [each for each in self.positions if each.last_day > self.on]

    @property
    def is_active(self) -> bool:
        return bool(self.remaining or self.collateral.held or self.owed < 0)


@dataclass(frozen=True, slots=True)
class Appraisal:
    document: dict[str, Any]
    inputs: Inputs
    result: Result

    @classmethod
    def of(cls, document: dict[str, Any]) -> "Appraisal":
        inputs = Inputs.model_validate(document)
        return cls(document, inputs, calculate(inputs))


class Book:
    def __init__(self, tenant: Tenant, on: date, *, forecast_as_of: datetime | None = None) -> None:
        self.tenant, self.on, self._forecast_as_of = tenant, on, forecast_as_of

    @cached_property
    def terms(self) -> MarginTerms | None:
        return terms_of(self.tenant)

    @cached_property
    def _positions(self) -> list[Position]:
        """An auction counts once the commission has decided."""
        decided = Position.of(self.tenant).filter(agreement__auction__review__decided_at__isnull=False)
        positions = list(decided.select_related("agreement").order_by("first_day", "product__code", "pk"))
        products = Product.of(self.tenant).filter(pk__in=decided.values("product")).select_related("auction")
        by_id = {product.pk: product for product in products}
        # One object for each auction, since reading its rules is slow.
        auctions: dict[UUID, Auction] = {}
        for position in positions:
            product = position.product = by_id[position.product_id]
            product.auction = auctions.setdefault(product.auction_id, product.auction)
        return positions

    @cached_property
    def products(self) -> list[Product]:
        """Those that still have deliveries to make."""
        return list(dict.fromkeys(each.product for each in self._positions if each.last_day > self.on))

    @cached_property
    def counterparties(self) -> dict[Key, Counterparty]:
        companies, assessments = self.tenant.companies.in_bulk(), assessments_of(self.tenant)
        utilities = self.tenant.utilities.in_bulk()
        found: dict[Key, Counterparty] = {}

        def party(company_id: UUID, payer_id: UUID | None) -> Counterparty:
            payer = utilities[utilities[payer_id].merged_into_id or payer_id] if payer_id else None
            new = Counterparty(companies[company_id], payer, self.on, assessments.get(company_id))
            return found.setdefault(new.key, new)

        for position in self._positions:
            agreement = position.agreement
            party(agreement.company_id, agreement.utility_id and position.product.buyer_id).positions.append(
                position
            )
        for key, collateral in collateral_on(self.tenant, self.on).items():
            party(*key).collateral = collateral
        for key, owed in owed_on(self.tenant, self.on).items():
            party(*key).owed += owed
        return dict(sorted(found.items(), key=lambda item: str(item[1]).casefold()))

    @cached_property
    def _forecast(self) -> Forecast:
        return forecast_of(self.tenant, self.on, as_of=self._forecast_as_of)

    @cached_property
    def market(self) -> Market:
        first_close = min((closed_on(product, self.tenant) for product in self.products), default=self.on)
        return Market(self.tenant, self.on, min(first_close, self.on))

    @cached_property
    def valuer(self) -> Valuer:
        assert self.terms
        return Valuer(self.terms, self.on, self.market, self._forecast)

    def _affiliates(self, party: Counterparty) -> list[CreditAssessment]:
        """Those of its group that still deliver to the same payer."""
        group = party.assessment.group.casefold() if party.assessment else ""
        return [
            other.assessment
            for other in (self.counterparties.values() if group else ())
            if other is not party and other.payer == party.payer and other.remaining
            if other.assessment and other.assessment.group.casefold() == group
        ]

    def appraise(self, party: Counterparty) -> Appraisal:
        terms = self.terms
        assert terms
        return Appraisal.of(
            {
                "format": FORMAT,
                "date": self.on.isoformat(),
                "supplier": party.company.name,
                "payer": party.payer and party.payer.name,
                "terms": {
                    "multiplier": plain(terms.multiplier),
                    "threshold": str(terms.threshold),
                    "round_to": str(terms.round_to),
                },
                "credit": credit_of(
                    party.assessment, self._affiliates(party), terms, party.collateral.guaranty
                ),
                "owed_to_supplier": str(rounded(party.owed)),
                "collateral": [
                    {"instrument": each.instrument.name, "amount": str(rounded(each.amount))}
                    | ({"expires": each.expires_on.isoformat()} if each.expires_on else {})
                    for each in party.collateral.posted
                    if not each.is_guaranty
                ],
                "positions": [self.valuer.document_of(each) for each in party.remaining],
            }
        )

    def share_of_load(self, party: Counterparty) -> Fraction | None:
        """Of the payer's forecast for this month. None if a class that it serves has no forecast."""
        month, payer = month_start(self.on), party.payer and party.payer.name.casefold()
        loads = {
            load: Fraction(expected.total)
            for (load, when), expected in self._forecast.items()
            if when == month and payer in (None, load[0])
        }
        serving = [each for each in party.positions if each.serves_on(self.on)]
        if not serving:
            return Fraction(0)
        if not any(loads.values()) or any(each.product.load_key not in loads for each in serving):
            return None
        return sum(each.share * loads[each.product.load_key] for each in serving) / sum(
            loads.values(), Fraction(0)
        )
