from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django import template
from django.db.models import prefetch_related_objects
from django.utils import timezone

from qualification.models import Instrument
from settlement.collateral.expiry import expiry_in_words
from settlement.invoicing.payments.balances import balance_of
from settlement.models import Agreement, Invoice
from settlement.states import state_of

register = template.Library()
register.filter("state", state_of)
register.filter("balance", balance_of)


@register.filter
def expiry(instrument: Instrument) -> str:
    return expiry_in_words(instrument.expires_on, timezone.localdate()) if instrument.expires_on else ""


@register.filter
def payable(invoice: Invoice) -> Decimal:
    """Negative if the supplier is the one who pays."""
    return balance_of(invoice).payable.copy_sign(invoice.total)


@dataclass(frozen=True, slots=True)
class Extent:
    tranches: int
    products: list[str]
    first_day: date | None
    last_day: date | None


@register.filter
def extent(agreement: Agreement) -> Extent:
    """Its positions, summed up."""
    prefetch_related_objects([agreement], "positions__product")
    positions = agreement.positions.all()
    return Extent(
        sum(position.tranches for position in positions),
        sorted({position.product.code for position in positions}),
        min((position.first_day for position in positions), default=None),
        max((position.last_day for position in positions), default=None),
    )


@register.filter
def name_utilities(agreements: Iterable[Agreement]) -> bool:
    return any(agreement.utility_id for agreement in agreements)
