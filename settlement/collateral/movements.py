"""Posting, amending, returning and drawing on collateral."""

from datetime import date
from decimal import Decimal
from typing import Any

from auctions.models import Utility
from formats.values.text import day, money
from qualification.models import Instrument, Movement
from qualification.security.deposits import checked_values
from qualification.security.movements import save_movement
from settlement.collateral import steps
from settlement.collateral.balances import payer_key
from settlement.collateral.charges import add_draw, is_forfeited, lock_security
from settlement.collateral.custody import agreements_secured, is_held_for_forfeiture
from settlement.collateral.warnings import collateral_warnings
from tenants.actors import Actor
from tenants.changes import Change, changing_tenant
from tenants.duties import require_duty
from tenants.errors import Refused
from tenants.models import Company, Role, Upload
from tenants.safeguards.approvals import Covered, approvable
from tenants.safeguards.intents import Intent, differences
from tenants.safeguards.warnings import warn

# The key of `Instrument.drawn_for` under which a person's own draws are kept.
ON_DEMAND = "demand"
_Kind = Instrument.Kind


def post_collateral(
    actor: Actor, company: Company, values: dict[str, Any], *, payer: Utility | None = None
) -> Instrument:
    """Record what a counterparty has posted. `payer` is None if the utilities buy together.

    `values` has `kind` and `amount`, and may have `number`, `issuer`, `expires_on`, `document` and
    `received_at`. With an `auction`, that auction's forfeiture would take the collateral too.
    """
    require_duty(actor, Role.CREDIT, payer)
    values = {"has_named_payer": True} | checked_values(values) | {"for_delivery": True}
    with changing_tenant(actor) as change:
        lock_security(company)
        instrument = Instrument(company=company, payer=payer, **{"received_at": change.now} | values)
        if not (agreements := agreements_secured(instrument)):
            raise Refused(f"{company} has no agreement with {payer or 'the utilities jointly'}.")
        refuse_duplicate(instrument)
        warn(change, collateral_warnings(instrument, agreements, change.today))
        save_movement(
            change, instrument, Movement.Kind.POSTING, effective_on=None, document=instrument.document
        )
        _log(
            change,
            "collateral.posted",
            instrument,
            amount=instrument.amount,
            expires_on=instrument.expires_on,
        )
        body = f"{instrument.name}, for {money(instrument.amount)}, has been recorded as your collateral."
        steps.tell_supplier(change, instrument, "Your collateral has been recorded", body)
        steps.draw_for_costs_owed(change, instrument)
    return instrument


def refuse_duplicate(instrument: Instrument) -> None:
    if not instrument.number:
        return
    alike = instrument.company.instruments.filter(
        kind=instrument.kind,
        number__iexact=instrument.number,
        issuer__iexact=instrument.issuer,
        returned_at=None,
    )
    for other in alike.filter(for_delivery=True).exclude(pk=instrument.pk).select_related("payer"):
        if payer_key(other.payer) == payer_key(instrument.payer):
            raise Refused(
                f"{other.name} is already recorded, for {money(other.amount)}. To change its amount or "
                "expiry date, open it and record an amendment.",
                field="number",
            )


@approvable
def amend_collateral(
    actor: Actor,
    instrument: Instrument,
    *,
    amount: Decimal,
    expires_on: date | None,
    document: Upload | None = None,
    reason: str = "",
) -> None:
    """Record the issuer's change to the face amount or the expiry date."""
    with steps.changing_instrument(actor, instrument) as (change, instrument):
        _refuse_if_closed(instrument)
        if instrument.kind == _Kind.CASH:
            raise Refused("Cash cannot be amended. Record another posting, or return part of it.")
        if instrument.kind == _Kind.LETTER_OF_CREDIT and not expires_on:
            raise Refused("A letter of credit must have an expiry date.", field="expires_on")
        if amount <= (gone := instrument.drawn + instrument.returned):
            raise Refused(
                f"The face amount must be more than {money(gone)}. To release all that is left, return it.",
                field="amount",
            )
        was_amount, was_expiry = instrument.amount, instrument.expires_on
        changes = differences(
            [("Face amount", money(was_amount), money(amount)), ("Expiry date", was_expiry, expires_on)]
        )
        if not changes:
            raise Refused("Enter a new face amount or a new expiry date.")
        instrument.amount, instrument.expires_on = amount, expires_on
        changed = {"amount"} if amount != was_amount else set()
        changed |= {"expires_on"} if expires_on != was_expiry else set()
        found = collateral_warnings(instrument, agreements_secured(instrument), change.today)
        warn(change, [warning for warning in found if warning.field in changed])
        save_movement(change, instrument, Movement.Kind.AMENDMENT, document=document, reason=reason)
        sentences = [f"{each}." for each in changes]
        # Less money, or less time, releases collateral as a return does.
        if amount < was_amount or (expires_on or date.max) < (was_expiry or date.max):
            _refuse_if_held_for_forfeiture(instrument, change.today)
            steps.warn_of_reduction(change, instrument, max(was_amount - amount, Decimal(0)))
            steps.approve_movement(
                change, _intent("Reduce collateral", instrument, sentences, reason), Covered.RETURNS
            )
        _log(change, "collateral.amended", instrument, amount=amount, expires_on=expires_on, reason=reason)
        body = "\n".join([f"{instrument.name} has been amended.", *sentences])
        steps.tell_supplier(change, instrument, "Your collateral has been amended", body)
        steps.draw_for_costs_owed(change, instrument)


@approvable
def return_collateral(
    actor: Actor, instrument: Instrument, *, amount: Decimal | None = None, reason: str = ""
) -> None:
    """Record that part of the balance went back to the supplier or, with no `amount`, all of it."""
    with steps.changing_instrument(actor, instrument) as (change, instrument):
        _refuse_if_closed(instrument)
        amount = _within_balance(instrument, instrument.outstanding if amount is None else amount)
        _refuse_if_held_for_forfeiture(instrument, change.today)
        if amount == instrument.outstanding:
            instrument.returned_at = change.now
        else:
            instrument.returned_earlier += amount
        save_movement(change, instrument, Movement.Kind.RETURN, reason=reason)
        if not instrument.has_expired(change.today):
            steps.warn_of_reduction(change, instrument, amount)
        verb = "released" if instrument.kind == _Kind.GUARANTY else "returned"
        says = f"{money(amount)} is {verb} to the supplier, which leaves {money(instrument.outstanding)}."
        steps.approve_movement(
            change, _intent("Return collateral", instrument, [says], reason), Covered.RETURNS
        )
        _log(change, "collateral.returned", instrument, amount=amount, reason=reason)
        left = money(instrument.outstanding)
        body = f"{instrument.name}: {money(amount)} has been {verb} to you, which leaves {left}."
        steps.tell_supplier(change, instrument, f"Collateral has been {verb}", body)


@approvable
def draw_collateral(
    actor: Actor, instrument: Instrument, *, amount: Decimal, reason: str, hold_as_cash: bool = False
) -> None:
    """Record a draw other than for a default's costs, which are drawn when they are charged."""
    with steps.changing_instrument(actor, instrument) as (change, instrument):
        _refuse_if_closed(instrument)
        if instrument.kind == _Kind.GUARANTY:
            raise Refused("A guaranty cannot be drawn on. Record what the guarantor pays as cash.")
        if instrument.expires_on and instrument.has_expired(change.today):
            raise Refused(
                f"{instrument.name} expired on {day(instrument.expires_on)}, so it cannot be drawn."
            )
        if hold_as_cash and instrument.kind == _Kind.CASH:
            raise Refused("This collateral is already held as cash.", field="hold_as_cash")
        add_draw(instrument, ON_DEMAND, _within_balance(instrument, amount))
        proceeds = _hold_as_cash(change, instrument, amount) if hold_as_cash else None
        save_movement(change, instrument, Movement.Kind.DRAW, reason=reason, proceeds=proceeds)
        says = [
            f"{money(amount)} is drawn, which leaves {money(instrument.outstanding)}.",
            "The proceeds are held as the supplier's cash collateral."
            if proceeds
            else "The utility keeps the proceeds. No invoice and no default's costs change.",
        ]
        steps.approve_movement(change, _intent("Draw on collateral", instrument, says, reason), Covered.DRAWS)
        _log(change, "collateral.drawn", instrument, amount=amount, reason=reason)
        body = f"{instrument.name}: {' '.join(says)}\n\nReason: {reason}"
        steps.tell_supplier(change, instrument, "Your collateral has been drawn on", body)


def _hold_as_cash(change: Change, source: Instrument, amount: Decimal) -> Instrument:
    same = ("auction", "company", "payer", "has_named_payer", "for_delivery")
    cash = Instrument(
        kind=_Kind.CASH,
        amount=amount,
        received_at=change.now,
        **{name: getattr(source, name) for name in same},
    )
    save_movement(change, cash, Movement.Kind.POSTING, effective_on=None, reason=f"Drawn from: {source.name}")
    return cash


def _refuse_if_closed(instrument: Instrument) -> None:
    if not instrument.for_delivery:
        raise Refused("This is pre-bid security, not collateral.")
    if instrument.returned_at or is_forfeited(instrument):
        raise Refused(f"This collateral has been {'returned' if instrument.returned_at else 'forfeited'}.")


def _refuse_if_held_for_forfeiture(instrument: Instrument, today: date) -> None:
    if is_held_for_forfeiture(instrument, today):
        raise Refused("This collateral is held until the utility decides on forfeiture.")


def _within_balance(instrument: Instrument, amount: Decimal) -> Decimal:
    if not instrument.outstanding:
        raise Refused("Nothing is left of this collateral.")
    if not 0 < amount <= instrument.outstanding:
        raise Refused(
            f"Enter an amount from $0.01 to the balance of {money(instrument.outstanding)}.", field="amount"
        )
    return amount


def _intent(action: str, instrument: Instrument, follows: list[str], reason: str) -> Intent:
    return Intent(
        f"{action}: {instrument.company}",
        follows=follows,
        told=[f"{instrument.company}."],
        facts=[*steps.facts_of(instrument), *[("Reason", reason)] * bool(reason)],
    )


def _log(change: Change, action: str, instrument: Instrument, **data: Any) -> None:
    change.log(action, company=instrument.company.name, instrument=instrument.name, **data)
