"""A program's monthly and yearly work. It writes the rows and log entries directly, which is much quicker."""

from collections import Counter, defaultdict
from datetime import date, timedelta
from decimal import Decimal
from uuid import UUID

from formats.hours.terms import hours_of
from qualification.models import Instrument, Movement
from qualification.security.movements import save_movement
from settlement.invoicing.statement import Basis, Line, Statement
from settlement.models import Agreement, HourlyMonth, Import, Invoice, Payment, Position
from tenants.actors import Actor
from tenants.changes import Change, changing_tenant
from tenants.models import Upload

_MW = Decimal("812.375")


def renew_collateral(actor: Actor) -> None:
    """Each counterparty posts a letter of credit, and replaces it every year."""
    with changing_tenant(actor) as change, change.logging_together():
        held = Instrument.of(actor.tenant).filter(returned_at=None)
        for old in held.filter(received_at__lt=change.now - timedelta(days=350)).select_related("company"):
            old.returned_at = change.now
            save_movement(change, old, Movement.Kind.RETURN)
            change.log(
                "collateral.returned", company=old.company.name, instrument=old.name, amount=old.amount
            )
        parties = set(Agreement.of(actor.tenant).values_list("company", "utility"))
        for company, payer in parties - set(held.values_list("company", "payer")):
            new = Instrument(company_id=company, payer_id=payer, for_delivery=True, has_named_payer=True)
            new.kind, new.number, new.amount = (
                Instrument.Kind.LETTER_OF_CREDIT,
                new.pk.hex[:8],
                Decimal(900_000),
            )
            new.received_at, new.expires_on = change.now, change.today + timedelta(days=450)
            save_movement(change, new, Movement.Kind.POSTING)
            change.log("collateral.posted", company=new.company.name, instrument=new.name, amount=new.amount)


def settle(actor: Actor, month: date, file: Upload) -> None:
    """Pays the earlier invoices, accepts the month's hourly load, and invoices it an hour later."""
    serving = Position.of(actor.tenant).filter(first_day__lte=month, last_day__gte=month)
    positions = list(serving.select_related("product", "agreement__company"))
    hours = len(hours_of(month, actor.tenant.zone))
    with changing_tenant(actor) as change, change.logging_together():
        _pay(change)
        for utility, name in {(each.product.utility, each.product.customer_class) for each in positions}:
            job = actor.tenant.imports.create(
                upload=file,
                kind=Import.Kind.LOAD,
                utility=utility,
                customer_class=name,
                month=month,
                state=Import.State.ACCEPTED,
                touched_at=change.now,
                findings={"series": name},
            )
            figures = [str(_MW)] * hours
            HourlyMonth.insert(source=job, month=month, zone_name=str(actor.tenant.zone), figures=figures)
            change.log("hours.accepted", subject=job.subject, month=month, months=1, sha256=file.sha256)
        _issue(change, month, positions, hours * _MW)


def _pay(change: Change) -> None:
    unpaid = list(change.actor.tenant.invoices.filter(payment=None).defer("content"))
    Payment.insert_all(
        Payment(invoice=each, completes=each, amount=each.total, paid_on=change.today) for each in unpaid
    )
    for each in unpaid:
        change.log("invoice.paid", number=each.number, total=each.total, paid_on=change.today)


def _issue(change: Change, month: date, positions: list[Position], class_mwh: Decimal) -> None:
    tenant, by_account = change.actor.tenant, defaultdict(list)
    for position in positions:
        by_account[position.agreement.company, position.agreement.utility_id].append(position)
    ordinals: Counter[UUID] = Counter(tenant.invoices.order_by().values_list("company", flat=True))
    invoices = []
    for (company, payer), own in by_account.items():
        ordinals[company.pk] += 1
        statement = _statement(company.name, month, own, class_mwh)
        invoice = Invoice(tenant=tenant, company=company, payer_id=payer, month=month, total=statement.total)
        invoice.ordinal, invoice.number = (
            ordinals[company.pk],
            f"{company.pk.hex[:8]}-{ordinals[company.pk]:04}",
        )
        invoice.issued_at, invoice.due_on = change.now + timedelta(hours=1), change.today + timedelta(days=31)
        invoice.content = statement.model_dump(mode="json")
        invoices.append(invoice)
        change.log("invoice.issued", company=company.name, number=invoice.number, total=invoice.total)
    Invoice.insert_all(invoices)


def _statement(company: str, month: date, positions: list[Position], class_mwh: Decimal) -> Statement:
    lines, bases = [], []
    for position in positions:
        product, price = position.product, position.price
        key, mwh = f"{product.pk}|{price}", round(class_mwh * position.tranches / product.class_tranches, 3)
        lines.append(
            Line(
                key=f"{key}|fixed",
                component="fixed",
                customer_class=product.customer_class,
                title=f"{product.code} ({product.utility}), fixed price",
                detail=f"{position.tranches} of {product.class_tranches} tranches at ${price}/MWh",
                mwh=mwh,
                rate=price,
                amount=round(mwh * price, 2),
            )
        )
        bases.append(
            Basis(
                key=key,
                product=product.code,
                price=price,
                class_tranches=product.class_tranches,
                tranches=[position.tranches] * 30,
                rate=price,
                fixed_percent=Decimal(100),
                spot_percent=Decimal(0),
                adder=Decimal(0),
                load=0,
                prices=None,
            )
        )
    return Statement(
        company=company, month=month, settlement="primary", lines=lines, bases=bases, sources=[], earlier=[]
    )
