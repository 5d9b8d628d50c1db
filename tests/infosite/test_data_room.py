"""Publishing, correcting and reading the data room."""

from datetime import date
from zoneinfo import ZoneInfo

import pytest
from django.core.files.base import ContentFile
from django.test import Client

from auctions.utilities.keeping import add_utility
from auctions.utilities.renaming import rename_class
from bidding.console.controls import cancel
from formats.errors import Unreadable
from formats.hours.terms import hours_of
from infosite.data_room import drafts, publishing
from infosite.data_room.monthly_sheets import read_monthly
from infosite.data_room.selectors import drafts_of
from infosite.data_room.settled_load import publish_settled_load, unpublished_load
from settlement.load_history import published_history
from tenants.errors import Refused
from tenants.files import uploads
from tenants.models import Mail, Tenant
from tenants.safeguards.approvals import NeedsApproval
from tenants.safeguards.proposals import approve, propose
from tenants.safeguards.warnings import collecting
from tests.applications import Intake
from tests.checking import go_on
from tests.reading import field_value, text_in, words
from tests.supply import NOVEMBER, accept_hours
from tickdown.home.to_do import tasks_for

ZONE = ZoneInfo("America/New_York")
MARCH, APRIL = date(2027, 3, 1), date(2027, 4, 1)
NAMES = {"utility": ["North Power"], "class": ["Residential"]}


def hourly(month, *values, months=1, skip=(), headings="SSO MW,Shopping MW,Total MW"):
    hours = (at for n, at in enumerate(hours_of(month, ZONE, months)) if n not in skip)
    rows = (f"{at:%Y-%m-%d %H:%M},{','.join(map(str, values))}" for at in hours)
    return "\n".join([f"Hour beginning UTC,{','.join(headings.split(',')[: len(values)])}", *rows]).encode()


@pytest.fixture
def residential(programme):
    utility = add_utility(programme.manager, "North Power", ["Residential", "Commercial"])
    programme.tenant.subscribers.create(email="s@example.org", confirmed=True, asked_at="2027-01-01T00:00Z")
    return utility.classes.get(name="Residential")


def draft_of(programme, customer_class, content, kind="hourly"):
    upload = uploads.store(programme.utility, ContentFile(content, "load.csv"))
    return drafts.start_draft(programme.utility, upload, customer_class, kind)


def publish(programme, customer_class, content, kind="hourly", audience="public"):
    draft = draft_of(programme, customer_class, content, kind)
    return publishing.publish_draft(programme.utility, draft, audience=audience, reason="Meter error")


def lines(programme, data_set, *number):
    url = programme.tenant.url("data-revision-csv" if number else "data-csv", data_set.pk, *number)
    return Client().get(url).content.decode("utf-8-sig").splitlines()


def mailed():
    return [
        mail.body
        for mail in Mail.objects.order_by("pk")
        if "/stop/" in mail.body and "Data room" in mail.body
    ]


def test_a_file_is_questioned_reviewed_and_published_with_its_gaps(programme, residential):
    client, url = programme.client(programme.utility), programme.tenant.url
    content = hourly(date(2026, 11, 1), 60, 40.5, skip=range(24, 27)).replace(b"Hour beginning", b"Time")
    form = {"customer_class": residential.pk, "kind": "hourly", "file": ContentFile(content, "load.csv")}
    assert "beginning or the end" in words(client.post(url("data-upload"), form, follow=True))
    draft = drafts_of(programme.tenant).get()
    review = client.post(url("data-answer", draft.pk), {"answer": "beginning"}, follow=True)
    assert "Adds 718 hours in Nov 2026: Default service and Shopping." in words(review)
    assert client.get(url("data-draft-chart", draft.pk, 1)).status_code == 200
    assert Client().get(url("data-csv", draft.data_set_id)).status_code == 302 and not mailed()
    assert "read again" in words(
        client.post(url("data-draft", draft.pk), {"audience": "public", "seen": "x"})
    )

    client.post(url("data-draft", draft.pk), {"audience": "public", "seen": field_value(review, "seen")})
    page = words(Client().get(url("data-set", draft.data_set_id)))
    assert "Data through Nov 30, 2026" in page and "718 of 721 hours 43,080" in page
    assert "2026-11-01 23:00 EST 2026-11-02 01:00 EST 3" in page
    rows = lines(programme, draft.data_set)
    assert len(rows) == 722 and rows[25] == "2026-11-02T04:00:00Z,2026-11-01 23:00,EST,,"
    assert rows[2:4] == [
        "2026-11-01T05:00:00Z,2026-11-01 01:00,EDT,60,40.5",
        "2026-11-01T06:00:00Z,2026-11-01 01:00,EST,60,40.5",
    ]
    assert "Hour beginning (local)" in text_in(Client().get(url("data-xlsx", draft.data_set_id)).content)
    assert len(mailed()) == 1 and "data through Nov 30, 2026" in mailed()[0]
    assert published_history(programme.tenant, "North Power", "Residential") == {}


def test_a_revision_corrects_and_a_withdrawal_restores(programme, residential):
    client, url = programme.client(programme.utility), programme.tenant.url
    data_set = publish(programme, residential, hourly(MARCH, 60)).data_set
    right = lines(programme, data_set)
    draft = draft_of(programme, residential, hourly(MARCH, 70, months=2, skip=[0]))
    go_on(client, url("data-draft", draft.pk), {"seen": publishing.reading_of(draft)}, reason="New meters")
    history = published_history(programme.tenant, "north power", "Residential")
    assert [sum(history[month].values()) for month in (MARCH, APRIL)] == [60 + 70 * 742, 70 * 720]
    assert "Replaces 742 hours in Mar 2027" in mailed()[1] and "New meters" in mailed()[1]
    assert lines(programme, data_set, 1) == right != lines(programme, data_set)

    go_on(client, url("data-withdraw", draft.pk), reason="Another class")
    page = words(Client().get(url("data-set", data_set.pk)))
    assert lines(programme, data_set) == right and "Data through Mar 31, 2027" in page
    assert "Another class" in page and "Another class" in mailed()[2]
    assert Client().get(url("data-revision-csv", data_set.pk, 2)).status_code == 404
    with pytest.raises(Refused, match="already published"):
        publish(programme, residential, hourly(MARCH, "60.0"))

    publishing.withdraw_revision(programme.utility, data_set.revisions.get(number=1), reason="Wrong")
    assert "has been withdrawn" in words(Client().get(url("data-set", data_set.pk)))
    assert Client().get(url("data-csv", data_set.pk)).status_code == 404
    assert publish(programme, residential, hourly(MARCH, 61)).number == 3


def test_a_correction_waits_for_dual_approval(programme, residential):
    data_set = publish(programme, residential, hourly(MARCH, 60)).data_set
    Tenant.objects.update(second_approval=True)
    with pytest.raises(NeedsApproval) as needs:
        publish(programme, residential, hourly(MARCH, 61))
    proposal = propose(needs.value)
    assert lines(programme, data_set)[1].endswith(",60")
    approve(programme.manager, proposal)
    assert lines(programme, data_set)[1].endswith(",61")


@pytest.mark.exhaustive
def test_a_limited_set_reaches_only_staff_and_qualified_bidders(programme, residential):
    intake, url = Intake(programme), programme.tenant.url
    intake.qualify(A={})
    qualified, other = programme.supplier("A"), programme.supplier("U")
    data_set = publish(programme, residential, hourly(MARCH, 60), audience="qualified").data_set
    pages = [url(name, data_set.pk) for name in ("data-set", "data-csv")]
    pages += [url(name, data_set.pk, 1) for name in ("data-chart", "data-revision-csv")]
    calls = [f"/api/v1/data-sets/{data_set.pk}/{tail}" for tail in ("rows/", "revisions/", "data.csv")]

    def answers(actor):
        client, api = programme.client(actor), programme.api(actor)
        listed = str(data_set.pk) in client.get(url("data-room")).text + api.get("/api/v1/data-sets/").text
        return {
            *(client.get(page).status_code for page in pages),
            *(api.get(c).status_code for c in calls),
        }, listed

    assert answers(qualified) == answers(programme.regulator) == ({200}, True)
    assert answers(other) == answers(programme.desk) == ({404}, False)
    assert {Client().get(page).status_code for page in pages} == {302}
    assert "1 data set is available only to Qualified Bidders" in words(Client().get(url("data-room")))
    told = [
        each.person.notices.filter(subject__startswith="Data room").count() for each in (qualified, other)
    ]
    assert told == [1, 0] and not mailed()
    cancel(programme.manager, intake.auction, reason="Storm")
    assert answers(qualified) == ({404}, False)


def test_the_api_gives_rows_by_month(programme, residential):
    data_set = publish(programme, residential, hourly(MARCH, 60, months=2, skip=[744])).data_set
    api, url = programme.api(programme.supplier("U")), f"/api/v1/data-sets/{data_set.pk}/rows/"
    rows = api.get(url, {"first_month": "2027-04"}).json()
    assert len(rows) == 720 and rows[1]["values"] == {"Default service": None}
    assert rows[0] == {
        "month": "2027-04",
        "hour_beginning_utc": "2027-04-01T04:00:00Z",
        "hour_beginning_local": "2027-04-01T00:00:00-04:00",
        "values": {"Default service": "60"},
    }
    assert api.get(url, {"last_month": "April"}).status_code == 400


def test_unlikely_figures_warn_and_the_future_is_refused(programme, residential):
    def codes(content, kind="hourly"):
        with collecting() as heard:
            publish(programme, residential, content, kind)
        return {warning.code for warning in heard}

    assert codes(hourly(date(2027, 1, 1), 60, 40, 100)) == set()
    assert codes(hourly(date(2027, 2, 1), 60, 50, 100)) == {"data-sum"}
    assert codes(hourly(MARCH, 60_000)) == {"data-scale"}
    assert codes(b"Month,Customers\n2027-01,5", "monthly") == set()
    assert codes(b"Month,Accounts\n2027-02,-5", "monthly") == {"data-column", "data-negative"}
    draft = draft_of(programme, residential, hourly(APRIL, 60, headings="Commercial SSO MW"))
    assert not draft.figures
    drafts.choose_series(draft, {"Shopping": "Commercial SSO MW"}, {})
    with collecting() as heard:
        publishing.publish_draft(programme.utility, draft)
    assert [warning.code for warning in heard] == ["data-misfiled"]
    with pytest.raises(Refused, match="into the future"):
        codes(hourly(date(2027, 6, 1), 60))


def test_a_stale_set_is_a_task_until_it_is_updated_or_retired(programme, residential):
    def tasks():
        return [task.text for task in tasks_for(programme.utility) if "data room" in task.text]

    data_set = publish(programme, residential, hourly(date(2027, 1, 1), 60, 40)).data_set
    assert len(tasks()) == 1 and "Jan 31, 2027" in tasks()[0]
    publish(programme, residential, hourly(APRIL, 60))
    assert tasks()
    publishing.change_data_set(programme.utility, data_set, {"stale_after_days": None})
    assert not tasks()
    publishing.change_data_set(programme.utility, data_set, {"stale_after_days": 90})
    publish(programme, residential, hourly(APRIL, 60, 40))
    assert not tasks()


def test_loss_factors_are_revisions_and_a_set_follows_its_class(programme, residential):
    client, url = programme.client(programme.utility), programme.tenant.url
    data_set = publish(programme, residential, hourly(MARCH, 60)).data_set
    form, edit = {"audience": "public", "losses": "excluded"}, url("data-edit", data_set.pk)
    assert "enter 1.06" in words(client.post(edit, form | {"loss_factors": "Secondary: 6"}))
    assert client.post(edit, form | {"loss_factors": "Secondary, 120 V: 1.06"}).status_code == 302
    go_on(client, edit, form | {"loss_factors": "Secondary, 120 V: 1.07"}, reason="Typo")
    rename_class(programme.manager, residential, "Homes", "Tariff")
    page = client.get(url("data-set", data_set.pk))
    assert "North Power, Homes: hourly load" in words(page) and "120 V: 1.07" in words(page)
    assert "was Secondary, 120 V 1.06; is now Secondary, 120 V 1.07. Typo" in words(page)
    assert "Withdraw revision 1" in words(page) and "Withdraw revision 3" not in words(page)


def test_load_accepted_for_settlement_is_published_in_one_step(programme):

    accept_hours(programme, "Commercial", 5)
    programme.wait(days=200)
    (load,) = unpublished_load(programme.tenant)
    client = programme.client(programme.utility)
    client.post(programme.tenant.url("data-settled"), {"loads": load.key, "audience": "public"})

    def published():
        return set(published_history(programme.tenant, load.utility, "Commercial")[NOVEMBER].values())

    assert published() == {5} and not unpublished_load(programme.tenant)
    accept_hours(programme, "Commercial", 6)
    publish_settled_load(programme.utility, reason="Resettled")
    assert published() == {6} and not unpublished_load(programme.tenant)


@pytest.mark.parametrize(
    "content",
    [
        'Month,Customers,Switching %\n2024-01,"1,200",25.5%\n2024-03,1300,n/a\nTotal,2500,',
        "Date;Customers;Switching %\n01/01/2024;1200;25,5\n01/03/2024;1300;",
        "Year,Month,Customers,Switching %\n2024,January,1200,25.5\n2024,3,1300,-",
        "Class,Month,CUSTOMERS,Switching %\nresidential,Jan-24,1200,25.5\nLighting,Jan-24,1,1\n"
        "Residential,3/2024,1300,",
    ],
)
def test_monthly_sheets_as_people_keep_them(content):
    figures, _ = read_monthly(content.encode(), NAMES, ["Customers"], {})
    assert figures == {
        "Customers": {"2024-01": ["1200"], "2024-03": ["1300"]},
        "Switching %": {"2024-01": ["25.5"]},
    }


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("Residential,2024-01,1\nResidential,Jan 2024,2", "Rows 2 and 3 are both for January 2024"),
        ("Residential,2024-13,1", "Row 2: '2024-13' is not a month"),
        ("Residential,2024-01,many", "Row 2, Customers: 'many' is not a number"),
        ("Lighting,2024-01,1", "No row is for Residential"),
    ],
)
def test_a_faulty_monthly_sheet_names_its_row(rows, cause):
    with pytest.raises(Unreadable, match=cause):
        read_monthly(f"Class,Month,Customers\n{rows}".encode(), NAMES, [], {})


def test_percentages_that_may_be_fractions_are_a_question(programme, residential):
    draft = draft_of(
        programme, residential, b"Month,Switching (%),Losses\n,%,\n2027-01,0.255,0.06", "monthly"
    )
    assert not draft.figures
    drafts.answer_question(draft, "0.25 means 25%")
    assert draft.own_row().get().figures == {
        "Switching (%)": {"2027-01": ["25.5"]},
        "Losses": {"2027-01": ["0.06"]},
    }


def test_a_download_uploads_again_unchanged(programme, residential):
    data_set = publish(programme, residential, hourly(date(2026, 11, 1), 60, 40, skip=[30])).data_set
    draft = draft_of(programme, residential, "\n".join(lines(programme, data_set)).encode())
    assert draft.figures == data_set.revisions.get(number=1).figures


def test_the_example_publishes(programme, residential):
    client, url = programme.client(programme.utility), programme.tenant.url
    commercial = residential.utility.classes.get(name="Commercial")
    data_set = publish(programme, commercial, client.get(url("data-example-csv")).content, "monthly").data_set
    assert lines(programme, data_set)[1] == "2027-02,300000,100000,400000,912.5,1240.5,25"
    charts = [Client().get(url("data-chart", data_set.pk, n)).status_code for n in (3, 4)]
    assert charts == [200, 404]
