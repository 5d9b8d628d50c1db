"""Restores a backup into the empty database of this process, and fails unless the site is whole.

site-1.*.zip were written by the first release's `tickdown backup`, and site-1.json holds what that release
counted. The site has a settled auction with applications, an offer and a paid invoice; a closed one whose
products spell a utility three ways, with hours and an unpaid invoice; one that is qualifying; one in round 2.
"""

import json
import re
import sys
from collections import deque
from datetime import date, datetime
from decimal import Decimal
from html import unescape
from pathlib import Path

import django
import time_machine

django.setup()

from django.apps import apps  # noqa: E402
from django.test.utils import setup_test_environment  # noqa: E402
from django.urls import resolve  # noqa: E402

from auctions.utilities.matching import twins, utilities_of  # noqa: E402
from auctions.utilities.renaming import merge_utilities  # noqa: E402
from qualification.models import Instrument  # noqa: E402
from settlement.invoicing.month import SettlementMonth  # noqa: E402
from settlement.models import Payment  # noqa: E402
from settlement.proof.export import bundle_of  # noqa: E402
from settlement.proof.verify import verify  # noqa: E402
from tenants.actors import actor_in  # noqa: E402
from tenants.models import Person, Tenant  # noqa: E402
from tests.programme import Programme, Run  # noqa: E402
from tickdown.operations.backups import restore  # noqa: E402

FACTS = json.loads(Path(__file__).with_name("site-1.json").read_text())
PEOPLE = ("a", "viewer", "desk", "regulator", "utility", "manager")


def actor(key):
    return actor_in("north", Person.objects.get(email=f"{key}@north.example"))


def check_nothing_is_lost(tenant):
    for label, stored in FACTS["rows"].items():
        assert apps.get_model(label)._default_manager.count() >= stored, label
    assert sorted(str(invoice.statement.total) for invoice in tenant.invoices.all()) == FACTS["invoices"]
    assert still_owed(tenant) == Decimal(FACTS["owed"])
    check_amounts_are_unchanged(tenant)
    for auction in tenant.auctions.filter(status="closed"):
        assert verify(bundle_of(auction))


def check_amounts_are_unchanged(tenant):
    """Stored collateral's movements add up to its totals, and a stored payment is its whole invoice."""
    for item in Instrument.of(tenant).filter(for_delivery=True):
        for total in ("amount", "drawn", "returned"):
            assert sum(getattr(each, total) for each in item.movements.all()) == getattr(item, total), total
    payments = list(Payment.of(tenant))
    assert payments and all(each.amount == each.invoice.total == each.completes.total for each in payments)


def still_owed(tenant):
    month = SettlementMonth(tenant, date(2027, 11, 1))
    return sum(month.draft(company).total for company in month.companies())


def open_pages(tenant, exhaustive):
    """Follows links from each role's home. The quick form opens each route once, and lays out no PDF."""
    seen = set()
    for key in PEOPLE:
        client, waiting = Programme.client(actor(key)), deque([tenant.url("home")])
        while waiting:
            url = waiting.popleft()
            page = resolve(url)
            is_hub = page.url_name in ("home", "auction")
            mark = (key, url) if exhaustive or is_hub else page.url_name
            if mark in seen or (not exhaustive and re.search(r"\.(pdf|svg)$", url)):
                continue
            seen.add(mark)
            response = client.get(url)
            assert response.status_code in (200, 302), (key, url, response.status_code)
            if response["Content-Type"].startswith("text/html") and not response.streaming:
                waiting += map(unescape, re.findall(r'href="(/t/north/[^"?#]*)', response.text))
    return len(seen)


def check_work_goes_on(tenant, traveller):
    programme = Programme.__new__(Programme)
    programme.tenant, programme.traveller = tenant, traveller
    programme.suppliers = {key: actor(key.lower()) for key in "AB"}
    run = Run(programme, tenant.auctions.get(name="Under way"))
    # A confirmed its bid in this round under the release.
    run.play(B={"P1": 4, "P2": 5})
    assert run.auction.is_closed and run.bidder("A").tranches_won == 11
    assert verify(bundle_of(run.auction))

    assert {each.name for each in utilities_of(tenant)} == {"Exampleton", "Met Ed", "Met-Ed"}
    ((one, other),), owed = twins(utilities_of(tenant)), still_owed(tenant)
    merge_utilities(actor("manager"), one, other, "One company")
    assert other.products.count() == 4 and still_owed(tenant) == owed


def main(backup, exhaustive):
    setup_test_environment()
    with time_machine.travel(datetime.fromisoformat(FACTS["at"]), tick=False) as traveller:
        assert restore(backup) == FACTS["rows"]["tenants.Upload"]
        tenant = Tenant.objects.get(slug="north")
        check_nothing_is_lost(tenant)
        print(open_pages(tenant, exhaustive))
        check_work_goes_on(tenant, traveller)


if __name__ == "__main__":
    main(Path(sys.argv[1]), "--exhaustive" in sys.argv)
