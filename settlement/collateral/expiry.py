"""Alerts before collateral expires."""

from datetime import date, timedelta

from django.db.models import QuerySet

from formats.values.text import count, day, money
from qualification.models import Instrument
from qualification.security.deposits import COLLATERAL_KINDS
from settlement.collateral.custody import needed_until, why_held
from settlement.collateral.steps import changing_instrument, counterparty_name
from settlement.models import ExpiryAlert
from tenants.actors import Actor
from tenants.models import CREDIT_STAFF
from tenants.notices.sending import notify, people_for, people_of
from tenants.now import now

ALERT_DAYS = (10, 30, 60)


def expiry_in_words(expires_on: date, today: date) -> str:
    """To follow an instrument's name."""
    left = (expires_on - today).days
    if left < 0:
        return f"expired on {day(expires_on)}"
    if left > max(ALERT_DAYS):
        return f"expires on {day(expires_on)}"
    return f"expires {'in ' + count(left, 'day') if left else 'today'}, on {day(expires_on)}"


def _expiring(instruments: QuerySet[Instrument], today: date) -> QuerySet[Instrument]:
    return instruments.filter(
        for_delivery=True,
        kind__in=COLLATERAL_KINDS,
        returned_at=None,
        expires_on__lte=today + timedelta(days=max(ALERT_DAYS)),
    ).select_related("company__tenant", "payer__merged_into", "auction")


def needs_renewal(instrument: Instrument, today: date) -> bool:
    """Whether collateral has expired or soon will, while delivery goes on beyond that."""
    if not (instrument.for_delivery and instrument.outstanding and instrument.expires_on):
        return False
    is_near = (instrument.expires_on - today).days <= max(ALERT_DAYS)
    return is_near and max(instrument.expires_on + timedelta(1), today) <= needed_until(instrument)


def to_renew(instruments: QuerySet[Instrument], today: date) -> list[Instrument]:
    return [
        each for each in _expiring(instruments, today).order_by("expires_on") if needs_renewal(each, today)
    ]


def send_expiry_alerts() -> None:
    """Alert both sides once at each of `ALERT_DAYS`. If several have passed, only the latest is sent."""
    # The margin of a day covers every program's time zone.
    around = now().date()
    found = _expiring(Instrument.unscoped.all(), around + timedelta(1)).filter(
        expires_on__gte=around - timedelta(1)
    )
    for instrument in found:
        tenant = instrument.company.tenant
        if _alert_due(instrument, now().astimezone(tenant.zone).date()):
            _alert(Actor.system(tenant), instrument)


def _alert_due(instrument: Instrument, today: date) -> int | None:
    if not instrument.outstanding or not instrument.expires_on or instrument.has_expired(today):
        return None
    days = next((days for days in ALERT_DAYS if (instrument.expires_on - today).days <= days), None)
    if not days:
        return None
    sent = instrument.expiry_alerts.filter(expires_on=instrument.expires_on, days_before=days)
    return days if not sent.exists() and why_held(instrument, today) else None


def _alert(actor: Actor, instrument: Instrument) -> None:
    with changing_instrument(actor, instrument) as (change, instrument):
        if not (days := _alert_due(instrument, change.today)):
            return
        expires_on = instrument.expires_on
        assert expires_on
        ExpiryAlert.insert(instrument=instrument, expires_on=expires_on, days_before=days)
        last = needed_until(instrument)
        advice = (
            f"Delivery continues through {day(last)}, so it should be extended or replaced."
            if last > expires_on
            else "No delivery is scheduled after that day."
        )
        body = (
            f"{counterparty_name(instrument.company, instrument.payer)}: {instrument.name} "
            f"{expiry_in_words(expires_on, change.today)}. After that day, its balance of "
            f"{money(instrument.outstanding)} no longer counts. {advice}"
        )
        subject = f"A {instrument.get_kind_display().lower()} {expiry_in_words(expires_on, change.today)}"
        people = [*people_of(instrument.company), *people_for(actor.tenant, CREDIT_STAFF, instrument.payer)]
        notify(change, people, subject, body, link=actor.url("instrument", instrument.pk))
        change.log(
            "collateral.expiring",
            company=instrument.company.name,
            instrument=instrument.name,
            expires_on=expires_on,
        )
