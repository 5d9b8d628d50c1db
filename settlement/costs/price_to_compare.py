"""The price to compare: (supply cost × (1 + losses) + the utility's adders) ÷ (1 − tax)."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction

from auctions.models import CustomerClass, LoadKey
from formats.values.text import listed, rounded
from formats.writing.spreadsheets import Formula, Sheet, Value
from settlement.costs.blended import MonthCost, average_price, blended_costs, weights_of
from settlement.forecast.selectors import assumptions_of
from settlement.models import CostAssumptions
from tenants.models import Tenant

ESTIMATE = (
    "This is an estimate, not a tariff rate. The price to compare is (supply cost × (1 + losses) + the "
    "utility's adders) ÷ (1 − tax). Check the formula and each figure against your tariff."
)


@dataclass(frozen=True)
class Worksheet:
    customer_class: CustomerClass
    months: list[MonthCost]
    assumed: CostAssumptions

    @property
    def supply_cost(self) -> Decimal | None:
        return average_price(self.months)

    @property
    def adders(self) -> Decimal:
        return sum((amount for _, amount in self.assumed.adders), Decimal("0.00"))

    @property
    def needs(self) -> str:
        lacks: list[str] = sorted({lack for month in self.months for lack in month.lacks})
        if not lacks and self.supply_cost is None:
            lacks.append("a load above zero")
        rates = {"losses": self.assumed.losses_percent, "a tax rate": self.assumed.tax_percent}
        return listed([*lacks, *(name for name, rate in rates.items() if rate is None)])

    @property
    def is_by_hours(self) -> bool:
        return not all(month.has_load for month in self.months)

    @property
    def cents_per_kwh(self) -> Decimal | None:
        cost, losses, tax = self.supply_cost, self.assumed.losses_percent, self.assumed.tax_percent
        if cost is None or losses is None or tax is None:
            return None
        return rounded(Fraction(cost * (100 + losses) + 100 * self.adders) / Fraction(100 - tax) / 10, 3)

    @property
    def monthly_charge(self) -> Decimal | None:
        """At the rounded rate, as a bill would be."""
        cents = self.cents_per_kwh
        return None if cents is None else rounded(cents * self.assumed.monthly_kwh / 100)


def worksheets(tenant: Tenant, months: list[date], classes: dict[LoadKey, CustomerClass]) -> list[Worksheet]:
    assumed = assumptions_of(tenant)
    return [
        Worksheet(classes[key], costs, assumed.get(key) or CostAssumptions())
        for key, costs in blended_costs(tenant, months, classes).items()
    ]


def workbook(sheets: list[Worksheet], period: str) -> list[Sheet]:
    """Every result is a formula, so a reader can change an input and see what follows."""
    results: list[list[Value | Formula]] = []
    months: list[list[Value | Formula]] = []
    adders: list[list[Value]] = []
    for sheet in sheets:
        names, assumed = [sheet.customer_class.utility.name, sheet.customer_class.name], sheet.assumed
        row, first_month, first_adder = len(results) + 2, len(months) + 2, len(adders) + 2
        for cost, weight in zip(sheet.months, weights_of(sheet.months), strict=True):
            unit = "Hours" if sheet.is_by_hours else f"MWh ({cost.source.lower()})"
            figures = _per_mwh(cost, len(months) + 2)
            months.append([*names, f"{cost.month:%Y-%m}", unit, rounded(weight, 6), *figures])
        # A class with no adders gets an empty row, in which the reader can try one.
        adders += [[*names, *adder] for adder in assumed.adders or [("None", Decimal("0.00"))]]
        weights, prices = (f"Months!{c}{first_month}:{c}{len(months) + 1}" for c in "EJ")
        cost_formula = f"ROUND(SUMPRODUCT({weights},{prices})/SUM({weights}),2)"
        price_formula = f"ROUND((D{row}*(1+E{row}/100)+F{row})/(1-G{row}/100)/10,3)"
        results.append(
            [
                *names,
                period,
                _formula(cost_formula, sheet.supply_cost),
                assumed.losses_percent,
                Formula(f"SUM(Adders!D{first_adder}:D{len(adders) + 1})", sheet.adders),
                assumed.tax_percent,
                _formula(price_formula, sheet.cents_per_kwh),
                assumed.monthly_kwh,
                _formula(f"ROUND(H{row}*I{row}/100,2)", sheet.monthly_charge),
                sheet.needs,
            ]
        )
    header = ["Utility", "Class", "Period", "Supply cost, $/MWh", "Losses, %", "Adders, $/MWh", "Tax, %"]
    header += ["Estimated price to compare, ¢/kWh", "kWh per month", "Monthly charge, $", "Needs"]
    parts = [f"{part}, $/MWh" for part in ("Fixed", "Spot", "Capacity true-up", "Uncovered", "Blended")]
    return [
        Sheet("Price to compare (estimate)", header, results),
        Sheet("Months", ["Utility", "Class", "Month", "Weighted by", "Weight", *parts], months),
        Sheet("Adders", ["Utility", "Class", "Adder", "$/MWh"], adders),
        Sheet("Notes", ["Note"], [[ESTIMATE]]),
    ]


def _formula(text: str, value: Decimal | None) -> Formula | None:
    """None where an input is missing, since a spreadsheet would take it for zero."""
    return None if value is None else Formula(text, value)


def _per_mwh(cost: MonthCost, row: int) -> list[Value | Formula]:
    if cost.price is None:
        return [None] * 5
    parts = cost.contracts.fixed, cost.contracts.spot, cost.contracts.capacity, cost.uncovered_cost or 0
    return [
        *(rounded(Fraction(part) / cost.load, 10) for part in parts),
        Formula(f"SUM(F{row}:I{row})", cost.price),
    ]
