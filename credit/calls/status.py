"""Whether a call is met, and whether a surplus has gone back, as the collateral's own movements show.

Nothing here is stored, so a posting that is corrected or voided changes the answer too.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from uuid import UUID

from credit.calculation.document import Terms
from credit.calculation.steps import ZERO, call_for
from credit.models import Demand, Key, MarginCall, SurplusRequest
from qualification.models import Instrument, Movement
from settlement.collateral.balances import payer_key
from tenants.models import Tenant


@dataclass(frozen=True, slots=True)
class CallStatus:
    call: MarginCall
    received: Decimal
    met_on: date | None
    is_late: bool

    @property
    def is_open(self) -> bool:
        return not (self.met_on or self.call.ended_at)

    @property
    def is_overdue(self) -> bool:
        return self.is_open and self.is_late

    @property
    def outstanding(self) -> Decimal:
        return self.call.amount - self.received if self.is_open else ZERO

    @property
    def label(self) -> str:
        if self.call.ended_at:
            return "Withdrawn"
        return "Met" if self.met_on else "Overdue" if self.is_late else "Open"

    @property
    def tone(self) -> str:
        return "bad" if self.is_overdue else "warn" if self.is_open else "" if self.call.ended_at else "good"


@dataclass(frozen=True, slots=True)
class RequestStatus:
    request: SurplusRequest
    returned: Decimal

    @property
    def is_open(self) -> bool:
        return not self.request.ended_at and self.returned < self.request.amount

    @property
    def outstanding(self) -> Decimal:
        return self.request.amount - self.returned

    @property
    def label(self) -> str:
        if self.request.ended_at:
            return "Declined" if self.request.is_declined else "Withdrawn"
        return "Waiting" if self.is_open else "Returned"


@dataclass(slots=True)
class Demands:
    """One counterparty's calls and requests, oldest first."""

    calls: list[CallStatus] = field(default_factory=list)
    requests: list[RequestStatus] = field(default_factory=list)

    @property
    def open_calls(self) -> list[CallStatus]:
        return [each for each in self.calls if each.is_open]

    @property
    def open_request(self) -> RequestStatus | None:
        return next((each for each in self.requests if each.is_open), None)

    @property
    def called(self) -> Decimal:
        return sum((each.outstanding for each in self.calls), ZERO)

    def still_to_call(self, shortfall: Decimal, terms: Terms) -> Decimal:
        """What is outstanding on open calls is not called twice."""
        return call_for(shortfall - self.called, terms)


def demands_of(tenant: Tenant, today: date) -> defaultdict[Key, Demands]:
    found: defaultdict[Key, Demands] = defaultdict(Demands)
    calls = list(MarginCall.of(tenant).select_related("payer"))
    requests = list(SurplusRequest.of(tenant).select_related("payer"))
    movements = _movements_of(tenant) if calls or requests else {}
    withdrawn = {str(call.pk) for call in calls if call.ended_at}
    for call in calls:
        ahead = sum((Decimal(amount) for pk, amount in call.ahead.items() if pk not in withdrawn), ZERO)
        found[call.key].calls.append(_call_status(tenant, call, ahead, movements.get(call.key, []), today))
    for request in requests:
        later = _since(request, movements.get(request.key, []))
        # Lowering a letter of credit is how part of it is returned.
        lowered = (each for each in later if (each.reverses or each).kind == Movement.Kind.AMENDMENT)
        returned = sum((each.returned for each in later), ZERO) - sum(
            each.amount for each in lowered if (each.reverses or each).amount < 0
        )
        found[request.key].requests.append(RequestStatus(request, max(ZERO, min(returned, request.amount))))
    return found


def _movements_of(tenant: Tenant) -> dict[Key, list[Movement]]:
    rows = Movement.of(tenant).filter(instrument__withdrawn_at=None)
    found = defaultdict(list)
    for each in rows.exclude(instrument__kind=Instrument.Kind.GUARANTY).select_related(
        "instrument__payer", "reverses"
    ):
        found[each.instrument.company_id, payer_key(each.instrument.payer)].append(each)
    return dict(found)


def _since(demand: Demand, movements: list[Movement]) -> list[Movement]:
    """A correction is as old as the entry that it corrects."""
    posted_at = {each.instrument_id: each.at for each in reversed(movements)}
    return [
        each
        for each in movements
        if (
            each.reverses.at
            if each.reverses
            else each.at
            if each.effective_on
            else posted_at[each.instrument_id]
        )
        > demand.at
    ]


def _level(movements: Iterable[Movement], called_on: date) -> Decimal:
    """What is held, apart from expiries after the call: those cannot undo a posting that met it."""
    amounts: defaultdict[UUID, Decimal] = defaultdict(Decimal)
    expiries = {}
    for each in movements:
        amounts[each.instrument_id] += each.net
        expiries[each.instrument_id] = each.expires_on or date.max
    return sum((amount for pk, amount in amounts.items() if expiries[pk] >= called_on), ZERO)


def _call_status(
    tenant: Tenant, call: MarginCall, ahead: Decimal, movements: list[Movement], today: date
) -> CallStatus:
    called_on = call.at.astimezone(tenant.zone).date()
    days = {
        each.pk: max(
            called_on, each.effective_on or each.instrument.received_at.astimezone(tenant.zone).date()
        )
        for each in _since(call, movements)
    }
    before, received = _level((each for each in movements if each.pk not in days), called_on), ZERO
    for on in sorted({on for on in days.values() if on <= today}):
        counted = (each for each in movements if days.get(each.pk, on) <= on)
        received = max(ZERO, _level(counted, called_on) - before - ahead)
        if received >= call.amount:
            return CallStatus(call, call.amount, on, on > call.due_on)
    return CallStatus(call, received, None, today > call.due_on)
