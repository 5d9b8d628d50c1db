"""Pre-bid security, as the manager received it."""

from collections.abc import Iterator
from typing import Any

from auctions.changes import AuctionChange, changing, preparing
from auctions.models import Auction
from formats.values.text import count, day, money
from qualification.applications.questions import letters_required
from qualification.credit.caps import caps_of, hold_until
from qualification.credit.guaranties import shortfall
from qualification.models import Application, Instrument, Movement
from qualification.security.movements import save_movement
from qualification.security.warnings import instrument_warnings
from tenants.actors import Actor
from tenants.errors import Refused
from tenants.models import Company
from tenants.now import now
from tenants.safeguards.warnings import warn

MONEY_KINDS = (Instrument.Kind.CASH, Instrument.Kind.LETTER_OF_CREDIT, Instrument.Kind.SURETY_BOND)
COLLATERAL_KINDS = (*MONEY_KINDS, Instrument.Kind.GUARANTY)
KINDS_WITH_AMOUNT = (*COLLATERAL_KINDS, Instrument.Kind.LETTER_OF_INTENT)


def checked_values(values: dict[str, Any]) -> dict[str, Any]:
    kind = values["kind"]
    if kind in COLLATERAL_KINDS and not values.get("amount"):
        raise Refused("Enter the amount received.", field="amount")
    if kind == Instrument.Kind.LETTER_OF_CREDIT:
        for field in (name for name in ("issuer", "expires_on") if not values.get(name)):
            raise Refused("This field is required for a letter of credit.", field=field)
    if kind in (Instrument.Kind.SURETY_BOND, Instrument.Kind.GUARANTY) and not values.get("issuer"):
        raise Refused("Enter the name of the surety or the guarantor.", field="issuer")
    if not values.get("received_at"):
        values = {name: value for name, value in values.items() if name != "received_at"}
    elif values["received_at"] > now():
        raise Refused("The time received cannot be in the future.", field="received_at")
    return values | {
        "amount": (values.get("amount") or 0) if kind in KINDS_WITH_AMOUNT else 0,
        "expires_on": None if kind == Instrument.Kind.CASH else values.get("expires_on"),
    }


def record_instrument(actor: Actor, auction: Auction, company: Company, values: dict[str, Any]) -> None:
    values = checked_values(values)
    with changing(actor, auction) as change:
        instrument = Instrument(
            auction=change.auction, company=company, **{"received_at": change.now} | values
        )
        if instrument.for_delivery:
            first = change.auction.agreements.filter(company=company).order_by("utility__name").first()
            instrument.payer = first.utility if first else None
        save_movement(change, instrument, Movement.Kind.POSTING, effective_on=None)
        if not instrument.for_delivery:
            warn(change, instrument_warnings(instrument))
        change.log("security.received", company=company.name, **values)


def remove_instrument(actor: Actor, instrument: Instrument, reason: str) -> None:
    """Withdraws an entry that was made in error, or a letter that was replaced."""
    assert instrument.auction
    with preparing(actor, instrument.auction) as change:
        change.log(
            "security.removed", company=instrument.company.name, amount=instrument.amount, reason=reason
        )
        instrument.withdraw(change.now)


def lasting_instruments(auction: Auction, company: Company) -> list[Instrument]:
    """The instruments that count: not returned, and in force for as long as the rules require."""
    until, held = hold_until(auction), auction.instruments.filter(company=company, returned_at=None)
    return [item for item in held if item.expires_on is None or item.expires_on >= until]


def security_problems(application: Application, eligibility: int) -> Iterator[str]:
    auction, company = application.auction, application.company
    until, held = hold_until(auction), list(auction.instruments.filter(company=company, returned_at=None))
    lasting = lasting_instruments(auction, company)
    needed = eligibility * caps_of(auction, company).security_per_tranche
    if (posted := sum(item.balance for item in lasting)) < needed:
        yield (
            f"Pre-bid security is short: {money(posted, 0)} counts toward the {money(needed, 0)} required "
            f"for {count(eligibility, 'tranche')}."
        )
        for item in held:
            if item.expires_on and item not in lasting:
                yield (
                    f"The letter from {item.issuer} expires on {day(item.expires_on)}, but must remain in "
                    f"force through {day(until)}."
                )
    for kind, name in letters_required(application).items():
        if not any(item.kind == kind for item in lasting):
            yield f"{name}: not yet received."
    yield from shortfall(auction.applications.get(company=company, part=1), eligibility, lasting)


def drawable(change: AuctionChange, company: Company) -> list[Instrument]:
    """The instruments that can be drawn on, collateral first. An expired letter pays nothing."""
    held = change.auction.instruments.filter(company=company, returned_at=None)
    ordered = held.order_by("-for_delivery", "received_at")
    return [item for item in ordered if item.balance and not item.has_expired(change.today)]
