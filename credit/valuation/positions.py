"""A position as a statement holds it: its remaining months, with their MWh and prices."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from typing import Any
from uuid import UUID

from auctions.models import Product
from credit.models import MarginTerms, ProductTerms
from credit.valuation.market import Market
from credit.valuation.quotes import (
    SIDES,
    MonthlyPrices,
    monthly_prices,
    months_from,
    months_in_words,
    price_text,
    quotes_in,
)
from formats.values.text import day, listed, plain, rounded
from settlement.forecast.selectors import Forecast, per_tranche
from settlement.models import Position
from tenants.models import Tenant
from tenants.program.business_days import BusinessDays

_NO_FORECAST, _NO_INITIAL = "no load forecast", "no initial prices"


def closed_on(product: Product, tenant: Tenant) -> date:
    auction = product.auction
    return auction.ended_at.astimezone(tenant.zone).date() if auction.ended_at else auction.date


def hedged_percent(product: Product) -> Decimal:
    formula = product.auction.rules.formula_for(product.customer_class)
    return Decimal(100) - (formula.spot_percent if formula else 0)


def product_terms_of(tenant: Tenant) -> dict[UUID, ProductTerms]:
    return {each.product_id: each for each in ProductTerms.of(tenant)}


@dataclass(frozen=True, slots=True)
class _Priced:
    months: dict[date, dict[str, Any]]
    # The months that cannot be valued, each with what it lacks.
    gaps: dict[date, str]


class Valuer:
    """Prices each product once, however many positions it has."""

    def __init__(self, terms: MarginTerms, on: date, market: Market, forecast: Forecast) -> None:
        self._tenant, self._terms, self._on = terms.tenant, terms, on
        self._market, self._forecast = market, forecast
        self._own_terms = product_terms_of(self._tenant)
        self._fresh_from = BusinessDays.of(self._tenant).add(on, -1)
        self._priced: dict[UUID, _Priced] = {}

    def initial_prices(self, product: Product) -> tuple[MonthlyPrices, str]:
        """Entered prices take the place of the curve's. Also says where the prices came from."""
        curve = self._market.initial_curve(self._terms.location_of(product), closed_on(product, self._tenant))
        own = self._own_terms.get(product.pk)
        entered = monthly_prices(quotes_in(own.initial_quotes)) if own else {}
        prices = (self._market.prices_of(curve) if curve else {}) | entered
        wanted = {month for month in months_from(product.first_day, product.last_day) if month in prices}
        sources = ["entered prices"] * bool(entered)
        if curve and wanted - entered.keys():
            sources.append(f"the curve of {day(curve.date)}")
        return prices, listed(sources)

    def independent_per_tranche(self, product: Product) -> Decimal:
        """A schedule's first amount also applies before its first month."""
        if (own := self._own_terms.get(product.pk)) and own.schedule:
            begun = [amount for month, amount in own.schedule if date.fromisoformat(month) <= self._on]
            return Decimal(begun[-1] if begun else own.schedule[0][1])
        return self._terms.independent if hedged_percent(product) else self._terms.independent_hourly

    def _price(self, product: Product) -> _Priced:
        if product.pk in self._priced:
            return self._priced[product.pk]
        priced = self._priced[product.pk] = _Priced({}, {})
        location, closed = self._terms.location_of(product), closed_on(product, self._tenant)
        initial, _ = self.initial_prices(product)
        at_close, latest = self._market.initial_curve(location, closed), self._market.latest(location)
        fresh_from = max(self._fresh_from, latest.date) if latest else self._fresh_from
        for month in self._remaining(product):
            mwh = per_tranche(self._forecast, product, month)
            if len(initial.get(month, ())) < len(SIDES):
                priced.gaps[month] = _NO_INITIAL
            elif mwh is None:
                priced.gaps[month] = _NO_FORECAST
            else:
                since = at_close.date if at_close else closed
                current = self._market.current(location, month, initial[month], since)
                priced.months[month] = {"month": f"{month:%Y-%m}"} | {
                    side: {
                        "mwh": plain(rounded(energy, 3)),
                        "initial": price_text(initial[month][side]),
                        "current": price_text((price := current[side]).amount),
                        "quoted_on": price.quoted_on and price.quoted_on.isoformat(),
                        "by_ratio": price.by_ratio,
                        "fresh": not price.by_ratio and (price.quoted_on or date.min) >= fresh_from,
                    }
                    for side, energy in zip(SIDES, mwh, strict=True)
                }
        return priced

    def _remaining(self, held: Product | Position) -> list[date]:
        product = held if isinstance(held, Product) else held.product
        first = max(held.first_day, self._on + timedelta(days=1))
        is_marked = first <= held.last_day and hedged_percent(product)
        return list(months_from(first, held.last_day)) if is_marked else []

    def document_of(self, position: Position) -> dict[str, Any]:
        product, remaining = position.product, self._remaining(position)
        priced = self._price(product)
        return {
            "product": product.code,
            "description": f"{product.utility}, {product.customer_class} ({product.auction})",
            "location": self._terms.location_of(product),
            "tranches": position.tranches,
            "first_day": position.first_day.isoformat(),
            "last_day": position.last_day.isoformat(),
            "hedged_percent": plain(hedged_percent(product)),
            "independent_per_tranche": str(rounded(self.independent_per_tranche(product))),
            "months": [priced.months[month] for month in remaining if month in priced.months],
            "not_valued": {
                f"{month:%Y-%m}": priced.gaps[month] for month in remaining if month in priced.gaps
            },
        }

    def gaps_of(self, product: Product) -> list[str]:
        return [
            f"{what.capitalize()} for {when}." for what, when in _grouped(self._price(product).gaps.items())
        ]


def _grouped(pairs: Iterable[tuple[date, str]]) -> Iterator[tuple[str, str]]:
    months = defaultdict(list)
    for month, what in pairs:
        months[what].append(month)
    return ((what, months_in_words(months[what])) for what in sorted(months))


def _month(text: str) -> date:
    return date.fromisoformat(f"{text}-01")


def gaps_in(document: dict[str, Any]) -> list[str]:
    """A sentence for each kind of month that a statement could not value."""
    sentences = (
        f"{position['product']} has {what} for {when}."
        for position in document["positions"]
        for what, when in _grouped((_month(month), what) for month, what in position["not_valued"].items())
    )
    return list(dict.fromkeys(sentences))


def source_of(block: dict[str, Any]) -> str:
    """Where a current price came from, if it is not fresh."""
    if block["fresh"]:
        return ""
    if not block["quoted_on"]:
        return "the initial price"
    quote = f"quote of {day(date.fromisoformat(block['quoted_on']))}"
    return f"the on-peak {quote} × the initial ratio" if block["by_ratio"] else f"the {quote}"


def stale_prices_in(document: dict[str, Any]) -> list[str]:
    found: dict[tuple[str, str], list[tuple[date, str]]] = defaultdict(list)
    for position in document["positions"]:
        for month in position["months"]:
            sources = {label: source_of(month[side]) for side, label in SIDES.items()}
            if len(set(sources.values())) == 1:
                sources = {"on-peak and off-peak": sources["on-peak"]}
            for label, source in sources.items():
                if source:
                    found[position["location"], label].append((_month(month["month"]), source))
    return [
        f"{location}, {when}: {label} prices use {source}."
        for (location, label), pairs in found.items()
        for source, when in _grouped(pairs)
    ]
