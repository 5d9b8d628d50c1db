import pytest
from django.db import IntegrityError, transaction
from django.test import Client

from bidding.console.controls import cancel
from tenants.actors import actor_in
from tenants.models import Role
from tenants.people import memberships
from tenants.trail.models import TrailEntry
from tenants.trail.recording import FAILURES_PER_HOUR, record_failure
from tests.programme import PASSWORD, Programme
from tests.reading import text_in

TRAIL = "/t/north/settings/trail/"


@pytest.fixture
def auditor(programme):
    return programme.client(programme.person("auditor", Role.AUDITOR))


def sign_in(actor, password=PASSWORD):
    Client().post("/accounts/login/", {"login": actor.name, "password": password})


def shown(client, url=TRAIL, **filters):
    return [(each.kind, each.who, each.detail) for each in client.get(url, filters).context["page"]]


def test_sign_ins_rights_and_downloads_can_be_filtered_and_exported(programme, auditor):
    utility, south = programme.utility, Programme("south")
    sign_in(utility, "a wrong password")
    sign_in(utility)
    sign_in(south.utility)
    Client().post("/accounts/login/", {"login": "nobody@north.example", "password": "x"})
    programme.client(utility).get("/t/north/supply/plan.csv")
    memberships.remove(programme.manager, programme.desk.person.memberships.get())

    assert shown(auditor, kind="sign-in") == [
        ("sign-in", utility.name, "Signed in with a password or passkey.")
    ]
    assert [who for _, who, _ in shown(auditor, kind="failed-sign-in")] == [utility.name]
    ((_, who, detail),) = shown(auditor, kind="download")
    assert who == utility.name and detail.endswith(".csv.")
    ((_, who, detail),) = shown(auditor, search="removed desk@")
    assert who == programme.manager.name
    assert not shown(auditor, until="2001-01-01") and not shown(auditor, since="soon")

    exported = text_in(auditor.get(TRAIL, {"kind": "sign-in", "download": "csv"}).content)
    assert len(exported.splitlines()) == 2 and "127.0.0.1" in exported
    assert len(shown(auditor, kind="download", search="auditor@")) == 1
    with pytest.raises(IntegrityError), transaction.atomic():
        TrailEntry.of(programme.tenant).update(detail="")


def test_failed_sign_ins_cannot_flood_the_trail(programme, auditor):
    for _ in range(2 * FAILURES_PER_HOUR):
        record_failure(None, programme.utility.name, "Refused.")
    failures = shown(auditor, kind="failed-sign-in")
    assert len(failures) == FAILURES_PER_HOUR
    assert sum("No more than" in detail for *_, detail in failures) == 1
    programme.wait(minutes=61)
    record_failure(None, programme.utility.name, "Refused.")
    assert len(shown(auditor, kind="failed-sign-in")) == FAILURES_PER_HOUR + 1


def test_the_trail_tells_nothing_of_the_bidding(programme, auditor):
    run, south = programme.auction(), Programme("south")
    bidder = programme.supplier("A")
    memberships.grant(south.system, bidder.person, Role.BIDDER, south.supplier("A").company)
    elsewhere = programme.client(south.manager), "/t/south/settings/trail/"
    log = "/t/north/settings/log/"
    before = shown(auditor), shown(*elsewhere), auditor.get(log).context["entries"]

    for tranches in (3, 4):
        programme.wait(seconds=7)
        sign_in(bidder, "a wrong password")
        sign_in(bidder)
        code = run.bid("A", P1=tranches, P2=0).confirmation
        receipt = programme.client(bidder).get(run.url("receipt-json", code))
        assert "attachment" in receipt["Content-Disposition"]
        programme.token(actor_in("north", bidder.person))
    assert (shown(auditor), shown(*elsewhere), auditor.get(log).context["entries"]) == before

    cancel(programme.manager, run.auction, reason="Storm")
    entries = list(auditor.get(TRAIL, {"search": "at least once"}).context["page"])
    assert sorted(each.kind for each in entries) == sorted(TrailEntry.Kind.values)
    assert {(each.at, each.ip_address) for each in entries} == {(run.auction.started_at, "")}
    assert len(shown(auditor)) == len(before[0]) + len(entries)
    programme.wait(days=1)
    assert len(shown(programme.client(south.manager), elsewhere[1], search="on this day")) == 2
