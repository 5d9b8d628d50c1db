"""Gives stored collateral a payer and its movements, and stored payments their amounts."""

from typing import Any
from zoneinfo import ZoneInfo

from django.db import migrations


def _rows(apps: Any, label: str) -> Any:
    return apps.get_model(label)._base_manager


def _migrate_collateral(apps: Any, instrument: Any) -> None:
    agreements = _rows(apps, "settlement.Agreement").filter(
        auction=instrument.auction_id, company=instrument.company_id
    )
    instrument.payer_id = agreements.order_by("utility__name").values_list("utility", flat=True).first()
    instrument.save(update_fields=["payer"])
    # A draw had no time of its own, so it is dated when the first agreement ended.
    ended_at = min((each.failed_at for each in agreements if each.failed_at), default=instrument.received_at)
    drawn_at = max(
        instrument.received_at, instrument.forfeited_by.at if instrument.forfeited_by else ended_at
    )
    returned = instrument.amount - instrument.drawn if instrument.returned_at else instrument.returned_earlier
    steps = [("posting", "amount", instrument.amount, instrument.received_at)]
    steps += [("charge", "drawn", instrument.drawn, drawn_at)] * bool(instrument.drawn)
    steps += [("return", "returned", returned, instrument.returned_at or drawn_at)] * bool(returned)
    zone = ZoneInfo(instrument.company.tenant.zone_name)
    for ordinal, (kind, total, amount, at) in enumerate(steps, start=1):
        _rows(apps, "qualification.Movement").create(
            instrument=instrument,
            ordinal=ordinal,
            kind=kind,
            at=at,
            effective_on=None if kind == "posting" else at.astimezone(zone).date(),
            expires_on=instrument.expires_on,
            **{"amount": 0, "drawn": 0, "returned": 0, total: amount},
        )


def forward(apps: Any, _: object) -> None:
    for instrument in _rows(apps, "qualification.Instrument").filter(for_delivery=True):
        _migrate_collateral(apps, instrument)
    for payment in _rows(apps, "settlement.Payment").select_related("invoice"):
        payment.amount, payment.completes_id = payment.invoice.total, payment.invoice_id
        payment.save(update_fields=["amount", "completes"])


class Migration(migrations.Migration):
    dependencies = [("settlement", "0012_payments_and_disputes")]

    operations = [migrations.RunPython(forward, migrations.RunPython.noop)]
