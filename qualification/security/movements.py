"""Keeping an instrument's totals and its movements in step."""

from typing import Any

from qualification.models import Instrument, Movement
from tenants.changes import Change


def save_movement(change: Change, instrument: Instrument, kind: Movement.Kind, **details: Any) -> None:
    """Save the instrument and, for collateral, a movement of what its earlier movements do not explain."""
    instrument.save()
    if not instrument.for_delivery:
        return
    earlier, actor = list(Movement.under(instrument=instrument)), change.actor
    Movement.insert(
        instrument=instrument,
        ordinal=len(earlier) + 1,
        kind=kind,
        at=change.now,
        by=actor.person.name if actor.person else actor.name,
        expires_on=instrument.expires_on,
        **{
            total: getattr(instrument, total) - sum(getattr(each, total) for each in earlier)
            for total in ("amount", "drawn", "returned")
        },
        **{"effective_on": change.today} | details,
    )
