"""Report figures that `Facts` now provides itself."""

from settlement.reports.earlier_prices import Earlier
from settlement.reports.facts import Facts


def earlier_prices(facts: Facts) -> dict[str, list[Earlier]]:
    return facts.earlier_prices
