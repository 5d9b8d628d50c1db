from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

from django import template

from settlement.models import Agreement
from settlement.states import state_of

register = template.Library()
register.filter("state", state_of)


@dataclass(frozen=True, slots=True)
class Extent:
    tranches: int
    products: list[str]
    first_day: date | None
    last_day: date | None


@register.filter
def extent(agreement: Agreement) -> Extent:
    """Its positions, summed up."""
    positions = list(agreement.positions.select_related("product"))
    return Extent(
        sum(position.tranches for position in positions),
        sorted({position.product.code for position in positions}),
        min((position.first_day for position in positions), default=None),
        max((position.last_day for position in positions), default=None),
    )


@register.filter
def name_utilities(agreements: Iterable[Agreement]) -> bool:
    return any(agreement.utility_id for agreement in agreements)
