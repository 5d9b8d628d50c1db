"""Correcting a movement that was recorded in error, with a further movement that undoes it."""

from formats.values.text import day, money
from qualification.models import Instrument, Movement
from qualification.security.movements import save_movement
from settlement.collateral import steps
from settlement.collateral.charges import add_draw
from settlement.collateral.movements import ON_DEMAND
from tenants.actors import Actor
from tenants.changes import Change
from tenants.errors import Refused
from tenants.models import CREDIT_STAFF
from tenants.notices.sending import people_for, people_of
from tenants.safeguards.approvals import approvable
from tenants.safeguards.corrections import correct
from tenants.safeguards.intents import Amendment, Intent, differences

_Kind = Movement.Kind
REVERSIBLE = (_Kind.POSTING, _Kind.AMENDMENT, _Kind.RETURN, _Kind.DRAW)


@approvable
def reverse_movement(actor: Actor, movement: Movement, *, reason: str = "") -> None:
    """Undo a movement from its own date. Reversing a posting voids the instrument."""
    with steps.changing_instrument(actor, movement.instrument) as (change, instrument):
        if movement.kind not in REVERSIBLE:
            raise Refused("This movement follows from another entry. Correct that entry instead.")
        if instrument.movements.filter(reverses=movement).exists():
            raise Refused("This movement has already been reversed.")
        if movement.kind == _Kind.POSTING and hasattr(instrument, "source"):
            raise Refused("This cash is the proceeds of a draw. Reverse the draw instead.")
        before, follows = _as_shown(instrument), []
        if movement.proceeds:
            _undo(change, movement.proceeds, movement.proceeds.movements.get(kind=_Kind.POSTING))
            follows.append("The cash collateral that the draw became is voided.")
        _undo(change, instrument, movement)
        drawn = instrument.drawn
        if not instrument.withdrawn_at:
            steps.draw_for_costs_owed(change, instrument)
        if instrument.drawn > drawn:
            follows.append(f"{money(instrument.drawn - drawn)} is drawn for costs that the supplier owes.")
        recorded = f"{movement.get_kind_display().lower()}, {day(movement.at.astimezone(actor.tenant.zone))}"
        intent = Intent(
            "A movement of collateral is reversed",
            [
                Amendment(f"Movement {movement.ordinal}", recorded, "reversed"),
                *differences((label, before[label], value) for label, value in _as_shown(instrument).items()),
            ],
            follows,
            [f"{instrument.company}, the manager and the utility, with the reason."],
            facts=steps.facts_of(instrument),
        )
        told = [*people_of(instrument.company), *people_for(actor.tenant, CREDIT_STAFF, instrument.payer)]
        link = actor.url("instrument", instrument.pk)
        correct(change, instrument, intent, reason=reason, tell=told, link=link, roles=CREDIT_STAFF)


def _as_shown(instrument: Instrument) -> dict[str, object]:
    return {"Balance": money(instrument.outstanding), "Expiry date": instrument.expires_on}


def _undo(change: Change, instrument: Instrument, movement: Movement) -> None:
    instrument.refresh_from_db()
    if movement.kind == _Kind.POSTING:
        if instrument.drawn or instrument.returned:
            raise Refused(
                f"{instrument.name} cannot be voided, because part of it has been drawn or returned. Reverse "
                "those movements, or correct the costs, first."
            )
        instrument.amount -= instrument.amount
        instrument.withdrawn_at = change.now
    else:
        instrument.returned_earlier, instrument.returned_at = instrument.returned - movement.returned, None
        instrument.amount -= movement.amount
        add_draw(instrument, ON_DEMAND, -movement.drawn)
        if instrument.outstanding < 0:
            raise Refused(
                f"{money(-instrument.outstanding)} of this increase has since been drawn or returned. "
                "Reverse those movements, or correct the costs, first."
            )
    if movement.kind == _Kind.AMENDMENT and instrument.expires_on == movement.expires_on:
        instrument.expires_on = instrument.movements.get(ordinal=movement.ordinal - 1).expires_on
    if not instrument.outstanding and instrument.returned_earlier:
        instrument.returned_at = instrument.movements.filter(kind=_Kind.RETURN).latest("ordinal").at
    save_movement(change, instrument, _Kind.CORRECTION, reverses=movement, effective_on=movement.effective_on)
