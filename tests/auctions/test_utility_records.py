"""Removing or merging a utility takes account of what other features keep for it."""

from datetime import date
from decimal import Decimal

import pytest
from django.core.files.base import ContentFile
from django.utils import timezone

from auctions.utilities import keeping, renaming
from credit.terms.setting import set_terms
from infosite.data_room.drafts import discard_draft, start_draft
from qualification.models import Instrument
from settlement.forecast.entering import set_forecast
from settlement.forecast.selectors import Expected
from settlement.schedule import entries
from tenants.errors import Refused
from tenants.files import uploads
from tests import margin
from tests.reading import words


@pytest.fixture
def spare(programme):
    return keeping.add_utility(programme.manager, "Spare", ["Commercial"])


def an_entry(programme, utility):
    plan = {"name": "", "on": date(2028, 1, 1), "has_day": False}
    load = {"utility": utility.name, "customer_class": "Commercial", "tranches": 5, "class_tranches": 20}
    delivery = {"first_day": date(2028, 6, 1), "last_day": date(2029, 5, 31)}
    entry = entries.add_entry(programme.manager, plan | load | delivery)
    return lambda: entries.remove_entry(programme.manager, entry, reason="A mistake")


def a_forecast(programme, utility):
    key = utility.name, "Commercial", date(2028, 1, 1)
    set_forecast(programme.utility, {key: Expected(Decimal(100_000), Decimal(80_000))})
    return lambda: set_forecast(programme.utility, {key: None})


def a_data_file(programme, utility):
    upload = uploads.store(programme.manager, ContentFile(b"Month,Customers\n2026-01,1", "counts.csv"))
    draft = start_draft(programme.manager, upload, utility.classes.get(), "monthly")
    return lambda: discard_draft(programme.manager, draft)


def a_location(programme, utility):
    set_terms(programme.utility, margin.TERMS | {"other_locations": {str(utility.pk): "Eastern Hub"}})
    return lambda: set_terms(programme.utility, margin.TERMS)


@pytest.mark.parametrize(
    ("enter", "named"),
    [
        (an_entry, "entries in the auction schedule"),
        (a_forecast, "a load forecast"),
        (a_data_file, "files in the data room"),
        (a_location, "its own curve location"),
    ],
)
def test_a_utility_is_removed_only_once_its_records_are_taken_back(programme, spare, enter, named):
    take_back = enter(programme, spare)
    with pytest.raises(Refused, match=named):
        renaming.remove_utility(programme.manager, spare)
    if enter is not a_location:
        with pytest.raises(Refused, match=named):
            renaming.remove_class(programme.manager, spare.classes.get())
    renaming.remove_class(programme.manager, keeping.add_class(programme.manager, spare, "Lighting"))
    take_back()
    renaming.remove_utility(programme.manager, spare)
    assert not programme.tenant.utilities.exists()


def test_a_utility_that_collateral_names_stays(programme, spare):
    company = programme.supplier("A").company
    Instrument.insert(
        company=company, payer=spare, kind="cash", amount=1000, for_delivery=True, received_at=timezone.now()
    )
    page = programme.client(programme.manager).post(programme.tenant.url("remove-utility", spare.pk))
    assert "records that must be kept name it" in words(page)
    assert spare.own_row().get().classes.exists()


def test_a_merger_tells_of_repeated_entries_and_of_other_curves(programme, spare):
    kept = keeping.add_utility(programme.manager, "Kept", ["Commercial"])
    an_entry(programme, spare)
    a_location(programme, spare)

    def told(name, into=None):
        return " ".join(
            renaming.what_follows(programme.tenant, spare, renaming.utility_moves(spare, name, into))
        )

    assert "in 1 of its entries" in told("Kept", kept)
    assert "Both entries" not in told("Kept", kept)
    an_entry(programme, kept)
    assert "Both entries will count" in told("Kept", kept)
    assert "curves for Western Hub, instead of Eastern Hub" in told("Kept", kept)
    assert "curves" not in told("Renamed")
