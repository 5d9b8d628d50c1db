"""Correcting the record of security that was received."""

from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal
from typing import Any

from formats.values.text import day, moment, money
from qualification.credit.caps import caps_of, hold_until
from qualification.models import Instrument, Movement
from qualification.security.deposits import (
    KINDS_WITH_AMOUNT,
    MONEY_KINDS,
    checked_values,
    lasting_instruments,
)
from qualification.security.movements import save_movement
from qualification.security.warnings import instrument_warnings
from settlement.collateral import steps
from settlement.collateral.charges import is_forfeited, settle_company
from settlement.collateral.custody import agreements_secured
from settlement.collateral.movements import refuse_duplicate
from settlement.collateral.warnings import collateral_warnings
from tenants.actors import Actor
from tenants.errors import Refused
from tenants.models import CREDIT_STAFF, Role
from tenants.notices.sending import people_for, people_of
from tenants.safeguards.approvals import approvable
from tenants.safeguards.corrections import correct
from tenants.safeguards.intents import Intent, differences
from tenants.safeguards.warnings import InputWarning, warn


@approvable
def correct_instrument(
    actor: Actor, instrument: Instrument, values: dict[str, Any], *, reason: str = ""
) -> None:
    """Correct an instrument's record, and recompute its draws. `values` are as in `record_instrument`."""
    values = checked_values(values)
    with steps.changing_instrument(actor, instrument, in_auction_log=True) as (change, instrument):
        if instrument.returned_at:
            raise Refused(
                "This security has been returned at the recorded amount, so its record cannot change."
            )
        if instrument.returned_earlier and not instrument.for_delivery:
            raise Refused(
                "Part of this security has been returned at the recorded amount, so its record cannot change."
            )
        drawable = values["amount"] if values["kind"] in MONEY_KINDS else 0
        # A forfeiture takes whatever there is, so its draw follows the amount.
        if instrument.drawn > drawable and not (drawable and is_forfeited(instrument)):
            raise Refused(
                f"{money(instrument.drawn)} has been drawn on this security, so its amount cannot be less "
                "than that. Correct the costs or the forfeiture first.",
                field="amount",
            )
        if instrument.returned and values["amount"] <= instrument.drawn + instrument.returned:
            raise Refused(
                f"{money(instrument.drawn + instrument.returned)} of this collateral has been drawn or "
                "returned, so its amount must be more than that. Reverse those movements first.",
                field="amount",
            )
        before = _as_shown(instrument)
        changed = {name for name, value in values.items() if getattr(instrument, name) != value}
        for name, value in values.items():
            setattr(instrument, name, value)
        if instrument.for_delivery:
            refuse_duplicate(instrument)
        save_movement(
            change, instrument, Movement.Kind.CORRECTION, effective_on=None, document=values.get("document")
        )
        drawn = instrument.drawn
        settle_company(change, instrument.company, "A record of security was corrected.", instrument.auction)
        instrument.refresh_from_db(fields=["drawn"])
        warn(change, (warning for warning in _warnings(instrument, change.today) if warning.field in changed))
        # Pre-bid security would tell the utility the bidder's indicative offer.
        utility = (
            people_for(actor.tenant, (Role.UTILITY, Role.CREDIT), instrument.payer)
            if instrument.for_delivery
            else ()
        )
        intent = Intent(
            f"{instrument.auction.name}: a record of security is corrected"
            if instrument.auction
            else "A record of collateral is corrected",
            differences((label, before[label], value) for label, value in _as_shown(instrument).items()),
            list(_follows(instrument, drawn)),
            [f"{instrument.company}{' and the utility' * instrument.for_delivery}, with the reason."],
            facts=[("Company", instrument.company.name)],
        )
        correct(
            change,
            instrument,
            intent,
            reason=reason,
            tell=[*people_of(instrument.company), *utility],
            link=actor.url("instrument", instrument.pk) if instrument.for_delivery else actor.url("ledger"),
            roles=CREDIT_STAFF if instrument.for_delivery else (Role.MANAGER,),
        )


def _warnings(instrument: Instrument, today: date) -> Iterable[InputWarning]:
    if not instrument.for_delivery:
        return instrument_warnings(instrument)
    return collateral_warnings(instrument, agreements_secured(instrument), today)


def _as_shown(instrument: Instrument) -> dict[str, object]:
    return {
        "Kind of security": instrument.get_kind_display(),
        "Amount": money(instrument.amount) if instrument.kind in KINDS_WITH_AMOUNT else None,
        "Number": instrument.number,
        "Issuer": instrument.issuer,
        "Document": instrument.document and f"{instrument.document} ({instrument.document.sha256[:8]})",
        "Expires on": instrument.expires_on,
        "Received": moment(instrument.received_at, instrument.company.tenant.zone),
    }


def _follows(instrument: Instrument, was_drawn: Decimal) -> Iterator[str]:
    auction, company = instrument.auction, instrument.company
    if instrument.drawn != was_drawn:
        yield f"{money(instrument.drawn)} is drawn on this security, instead of {money(was_drawn)}."
    elif instrument.drawn:
        yield f"{money(instrument.drawn)} stays drawn, which leaves {money(instrument.balance)}."
    if instrument.for_delivery or not auction or auction.ended_at:
        return
    if instrument.has_expired(hold_until(auction)):
        yield (
            f"This security expires before {day(hold_until(auction))}, so it does not count toward the "
            "requirement."
        )
    posted = sum(item.balance for item in lasting_instruments(auction, company))
    yield f"{company} will have {money(posted, 0)} of valid pre-bid security."
    if bidder := auction.bidders.filter(company=company).first():
        needed = bidder.eligibility * caps_of(auction, company).security_per_tranche
        if posted < needed:
            yield (
                f"That is less than the {money(needed, 0)} required for its eligibility of "
                f"{bidder.eligibility}. The correction does not change its eligibility."
            )
