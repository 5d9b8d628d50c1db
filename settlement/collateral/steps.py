"""What every change to an instrument shares: its locks, its approval and its notice."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from decimal import Decimal
from typing import Any

from auctions.changes import changing
from auctions.models import Utility
from formats.values.text import money
from qualification.models import Instrument
from settlement.collateral.balances import payer_key
from settlement.collateral.charges import lock_security, settle_company
from settlement.collateral.warnings import collateral_reduced
from tenants.actors import Actor
from tenants.changes import Change, changing_tenant
from tenants.duties import require_duty
from tenants.errors import Refused
from tenants.models import CREDIT_STAFF, Company, Role
from tenants.notices.sending import notify, people_of
from tenants.safeguards.approvals import Covered, is_covered, present_approval, require_approval
from tenants.safeguards.corrections import show_first
from tenants.safeguards.intents import Intent
from tenants.safeguards.warnings import warn


@contextmanager
def changing_instrument(
    actor: Actor, instrument: Instrument, *, in_auction_log: bool = False
) -> Iterator[tuple[Change, Instrument]]:
    """Yields the change, and the instrument as it stands under the locks."""
    require_duty(actor, Role.CREDIT, instrument.payer)
    with ExitStack() as locks:
        change = locks.enter_context(changing_tenant(actor))
        if instrument.auction:
            in_auction = locks.enter_context(changing(actor, instrument.auction))
            change = in_auction if in_auction_log else change
        lock_security(instrument.company)
        if not (fresh := Instrument.of(actor.tenant).filter(pk=instrument.pk).first()):
            raise Refused("This record has been voided.")
        yield change, fresh


def counterparty_name(company: Company, payer: Utility | None) -> str:
    return f"{company} with {payer.merged_into or payer}" if payer else company.name


def facts_of(instrument: Instrument) -> list[tuple[str, str]]:
    issuer = f", from {instrument.issuer}" if instrument.issuer else ""
    return [
        ("Supplier", counterparty_name(instrument.company, instrument.payer)),
        ("Instrument", f"{instrument.name}{issuer}"),
    ]


def approve_movement(change: Change, intent: Intent, step: Covered | None) -> None:
    """The step is reviewed, and waits for dual approval if the program covers its kind."""
    show_first(intent)
    if present_approval() or (step and is_covered(change.actor.tenant, step)):
        require_approval(change, intent, roles=CREDIT_STAFF)


def warn_of_reduction(change: Change, instrument: Instrument, amount: Decimal) -> None:
    answers: list[tuple[Any, Any]] = collateral_reduced.send(
        Instrument,
        tenant=change.actor.tenant,
        company=instrument.company,
        payer_id=payer_key(instrument.payer),
        amount=amount,
        today=change.today,
    )
    warn(change, [warning for _, warnings in answers for warning in warnings or ()])


def tell_supplier(change: Change, instrument: Instrument, subject: str, body: str) -> None:
    link = change.actor.url("instrument", instrument.pk)
    notify(change, people_of(instrument.company), subject, body, link=link)


def draw_for_costs_owed(change: Change, instrument: Instrument) -> None:
    """Collateral that becomes available pays at once any costs that the supplier already owes."""
    if drawn := settle_company(change, instrument.company, "Costs were owed when the collateral arrived."):
        body = f"{money(drawn)} of your collateral was drawn for the costs of an agreement that has ended."
        tell_supplier(change, instrument, "A notice about your security", body)
    instrument.refresh_from_db()
