"""What each counterparty had posted on a given day."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date, datetime, time
from decimal import Decimal
from uuid import UUID

from auctions.models import Utility
from qualification.models import Instrument, Movement
from tenants.models import Tenant

# A supplier's ID and its payer's, which is None if the utilities buy together.
CounterpartyKey = tuple[UUID, UUID | None]


def payer_key(payer: Utility | None) -> UUID | None:
    """A merged utility's counterparties belong to the utility that remains."""
    return (payer.merged_into_id or payer.pk) if payer else None


@dataclass(frozen=True, slots=True)
class Posted:
    """An instrument as it stood on the day. It counts through its expiry date."""

    instrument: Instrument
    amount: Decimal
    expires_on: date | None
    is_expired: bool

    @property
    def is_guaranty(self) -> bool:
        return self.instrument.kind == Instrument.Kind.GUARANTY


@dataclass(frozen=True, slots=True)
class Collateral:
    # Expired instruments are listed, and count for nothing.
    posted: tuple[Posted, ...] = ()

    @property
    def held(self) -> Decimal:
        return sum((p.amount for p in self.posted if not (p.is_guaranty or p.is_expired)), Decimal(0))

    @property
    def guaranty(self) -> Decimal:
        return sum((p.amount for p in self.posted if p.is_guaranty and not p.is_expired), Decimal(0))


def collateral_on(tenant: Tenant, day: date) -> dict[CounterpartyKey, Collateral]:
    """Every counterparty's collateral at the end of `day`, in one query. Those with none are left out."""
    by_instrument = defaultdict(list)
    movements = Movement.of(tenant).filter(instrument__withdrawn_at=None).select_related("instrument__payer")
    # Letters of credit are replaced every year, so most instruments were returned long ago.
    movements = movements.exclude(instrument__returned_at__lt=datetime.combine(day, time(), tenant.zone))
    for movement in movements.order_by("instrument__received_at", "instrument", "ordinal"):
        received_on = movement.instrument.received_at.astimezone(tenant.zone).date()
        if (movement.effective_on or received_on) <= day:
            by_instrument[movement.instrument].append(movement)
    posted = defaultdict(list)
    for instrument, counted in by_instrument.items():
        amount, expires_on = sum((each.net for each in counted), Decimal(0)), counted[-1].expires_on
        if amount > 0:
            posted[instrument.company_id, payer_key(instrument.payer)].append(
                Posted(instrument, amount, expires_on, expires_on is not None and expires_on < day)
            )
    return {key: Collateral(tuple(items)) for key, items in posted.items()}
