"""Agreements that a released site ended, deleting or shortening their positions, can still be corrected."""

from datetime import date
from decimal import Decimal
from importlib import import_module

from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.test import override_settings

from qualification.security.deposits import record_instrument
from settlement.agreements import defaults, lifecycle
from settlement.agreements.ending_corrections import withdraw_ending
from settlement.agreements.sanction_corrections import withdraw_sanction
from settlement.models import Agreement, Opening, Position
from tests.supply import accept, closed, complete

MIGRATION = "0007_decisions_of_stored_agreements"


def migrate():
    with override_settings(MIGRATION_MODULES={}):
        apps = MigrationLoader(connection).project_state().apps
    import_module(f"settlement.migrations.{MIGRATION}").forward(apps, None)


def test_stored_endings_and_forfeitures_keep_their_effect_and_can_be_corrected(programme):
    run, utility = closed(programme, A=5, B=3, C=2), programme.utility
    accept(run)
    defaulted, forfeiting = complete(run, "A"), complete(run, "C").company
    unsigned = run.auction.agreements.get(signed_at=None)
    record_instrument(programme.manager, run.auction, forfeiting, {"kind": "cash", "amount": Decimal(900)})
    programme.wait(days=7)
    lifecycle.fail(utility, defaulted, reason="Gone", costs=Decimal(0), from_day=date(2027, 10, 11))
    lifecycle.fail(utility, unsigned, reason="Late", costs=Decimal(0))
    # From here, the rows are put as a released site stored them.
    Position.ever.exclude(withdrawn_at=None).delete()
    Position.ever.update(award=None, agreed_last_day=None, is_signed=False)
    Agreement.ever.update(ending="", default_from=None)
    Opening.ever.update(price=None)
    run.auction.instruments.update(drawn=900)
    sanction = run.auction.sanctions.create(company=forfeiting, kind="forfeiture", at=defaulted.failed_at)
    migrate()

    assert [each.state for each in run.auction.agreements.all()] == ["Defaulted", "Not completed", "Complete"]
    withdraw_ending(utility, unsigned, reason="It had signed")
    assert list(Opening.ever.filter(withdrawn_at=None).values_list("tranches", "first_day")) == [
        (5, date(2027, 10, 11))
    ]
    defaults.withdraw_default(utility, defaulted, reason="It still serves")
    withdraw_sanction(utility, sanction, reason="The wrong company")
    held = Position.of(programme.tenant).order_by("tranches").values_list("tranches", "price", "last_day")
    assert list(held) == [(tranches, 60, date(2027, 11, 30)) for tranches in (2, 3, 5)]
    assert run.auction.agreements.count() == 3 and run.auction.instruments.get().drawn == 0
