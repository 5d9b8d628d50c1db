"""What a file says of itself counts for more than what an earlier file of its template was taken for."""

from datetime import UTC, date
from io import BytesIO

import pytest
import xlsxwriter
from django.core.files.uploadedfile import SimpleUploadedFile

from auctions.utilities.matching import utilities_of
from formats.hours.terms import Choices, Hours, hours_of
from formats.hours.times.passes import Request, read_each, survey
from settlement.invoicing.hourly import imports
from settlement.invoicing.hourly.naming import Labels, Names
from settlement.models import Import
from tests.formats.hours.test_hours import ZONE
from tests.settlement.invoicing import test_hourly_files
from tests.settlement.invoicing.test_hourly_files import OCTOBER, wave, wide
from tests.supply import NOVEMBER

desk = test_hourly_files.desk
DECEMBER = date(2027, 12, 1)
NORTH = {"for_north power|residential": "Residential", "for_north power|commercial": "Commercial"}
CODES = {"for_north power|residential": "RS", "for_north power|commercial": "GS"}


def table(month, columns=("Residential", "Commercial"), title=""):
    return f"{title}\n".encode() * bool(title) + wide(month, dict(zip(columns, (500, 300), strict=True)))


def workbook(month, title, sheet):
    with xlsxwriter.Workbook(content := BytesIO()) as book:
        page = book.add_worksheet(sheet)
        page.write_row(0, 0, [title])
        page.write_row(2, 0, ["Hour beginning", "Residential", "Commercial"])
        for row, at in enumerate(hours_of(month, ZONE), start=3):
            page.write_row(row, 0, [f"{at.astimezone(ZONE):%F %H:%M}", wave(at, 500), wave(at, 300)])
    return content.getvalue()


def upload(desk, month, name, content):
    """The utilities and classes that the file was taken for."""
    desk.post("add-hours", month, files=[SimpleUploadedFile(name, content)])
    waiting = desk.tenant.imports.exclude(state="accepted").exclude(utility="")
    return sorted(waiting.values_list("utility", "customer_class"))


def remember(desk, name, content, matches, **answers):
    upload(desk, OCTOBER, name, content)
    whole = desk.job(utility="")
    desk.post("match-series", whole.pk, **matches)
    if answers:
        desk.post("reread-import", whole.pk, **answers)
    assert desk.accept(OCTOBER).status_code == 302
    assert len(desk.averages(OCTOBER)) == len(matches)


@pytest.mark.parametrize(
    ("name", "title", "sheet"),
    [("South Light 2027-11.xlsx", "South Light", "Load"), ("load.xlsx", "Hourly load", "South Light")],
    ids=["name-and-title", "sheet"],
)
def test_another_utilitys_workbook_of_the_same_template_is_filed_as_its_own(desk, name, title, sheet):
    remember(desk, "North Power 2027-10.xlsx", workbook(OCTOBER, "North Power", "Load"), NORTH)
    assert upload(desk, NOVEMBER, name, workbook(NOVEMBER, title, sheet)) == [("South Light", "Residential")]


@pytest.mark.parametrize(
    ("name", "title", "is_remembered"),
    [
        ("NPC 2027-11 final v2 (1).csv", "Settlement report", True),
        ("South Light.csv", "Settlement report", False),
        ("NPC.csv", "Settlement report for South", False),
        ("NPC.csv", "Settlement report\nMonthly\nPrepared for South Light Co.", False),
        ("Eastwhere.csv", "Settlement report", False),
        ("NPC.csv", "Eastwhere settlement report", False),
    ],
)
def test_a_match_is_remembered_only_while_the_file_says_the_same(desk, name, title, is_remembered):
    remember(desk, "NPC 2027-10.csv", table(OCTOBER, ("RS", "GS"), "Settlement report"), CODES)
    assert bool(upload(desk, NOVEMBER, name, table(NOVEMBER, ("RS", "GS"), title))) == is_remembered


def test_two_utilities_that_share_a_template_are_both_remembered(desk):
    remember(desk, "North.csv", table(OCTOBER, ("RS", "GS")), CODES)
    upload(desk, NOVEMBER, "South.csv", table(NOVEMBER, ("RS", "GS")))
    desk.post("match-series", desk.job().pk, **{"for_south light|residential": "RS"})
    desk.accept(NOVEMBER)
    assert upload(desk, DECEMBER, "South.csv", table(DECEMBER, ("RS", "GS"))) == [
        ("South Light", "Residential")
    ]


def test_a_title_that_names_another_class_beats_the_remembered_one(desk):
    def file(month, name):
        return table(month, ("Total MW", "Losses MW"), f"North Power {name}")

    remember(desk, "load.csv", file(OCTOBER, "Residential"), {"for_north power|residential": "Total MW"})
    assert upload(desk, NOVEMBER, "load.csv", file(NOVEMBER, "Commercial")) == []


def test_a_match_stored_by_an_earlier_release_is_still_used_for_the_same_file(desk):
    remember(desk, "NPC.csv", table(OCTOBER, ("RS", "GS"), "Settlement report"), CODES)
    for job in Import.of(desk.tenant):
        del job.findings["words"], job.findings["conflict"]
        job.save()
    content = table(NOVEMBER, ("RS", "GS"), "Settlement report")
    assert upload(desk, NOVEMBER, "Eastwhere.csv", content) == []
    assert len(upload(desk, NOVEMBER, "NPC.csv", content)) == 2


@pytest.mark.parametrize("is_whole_file", [True, False])
def test_filing_hours_against_what_the_file_says_needs_a_reason(desk, programme, is_whole_file):
    content = wide(NOVEMBER, {"MW": 500})
    if is_whole_file:
        upload(desk, NOVEMBER, "South Light.csv", content)
        desk.post("match-series", desk.job(utility="").pk, **{"for_north power|residential": "MW"})
    else:
        file = imports.store(programme.utility, SimpleUploadedFile("South Light.csv", content))
        chosen = {"utility": "North Power", "customer_class": "Residential", "month": NOVEMBER}
        imports.queue_import(programme.utility, file, **chosen)
        imports.read_waiting()
    assert "'South Light.csv' names South Light" in desk.page(NOVEMBER)
    assert desk.accept(NOVEMBER).status_code == 400 and not desk.averages(NOVEMBER)


@pytest.mark.parametrize(
    ("name", "title", "average"),
    [
        ("NPC.csv", "", 500),
        ("NPC MW.csv", "", 500_000),
        ("NPC.csv", "Values in MW", 500_000),
        ("NPC.csv", "Values in thousands", None),
        ("NPC GW.csv", "Values in MW", None),
    ],
)
def test_a_remembered_unit_serves_only_where_the_file_gives_none(desk, programme, name, title, average):
    def file(month):
        return wide(month, {"RS": 500_000, "GS": 300_000})

    remember(desk, "NPC.csv", file(OCTOBER), CODES, unit="kW")
    stored = imports.store(
        programme.utility, SimpleUploadedFile(name, f"{title}\n".encode() + file(NOVEMBER))
    )
    chosen = {"utility": "North Power", "customer_class": "Residential", "month": NOVEMBER, "series": "RS"}
    job = imports.queue_import(programme.utility, stored, **chosen)
    imports.read_waiting()
    job.refresh_from_db()
    if average:
        assert job.hourly_months.get().average == pytest.approx(average, rel=0.01)
    else:
        assert (job.state, job.findings["choice"]) == ("asking", "unit")


def test_a_remembered_clock_is_not_used_once_the_file_rules_it_out():
    def read(title):
        content = f"{title}\n".encode() + wide(july, {"MW": 500}, zone=UTC) + b"\n"
        shape, _ = survey(content, lambda rows: None)
        request = Request(Choices(), "load", {shape: Choices(clock="utc")})
        ((_, result),) = read_each(content, july, 1, ZONE, [request], lambda rows: None)
        return result

    july = date(2027, 7, 1)
    assert isinstance(read("Hourly load"), Hours)
    assert read("All times are EST").choice == "clock"


def test_last_months_file_is_not_read_as_this_months(desk):
    remember(desk, "NPC.csv", table(OCTOBER, ("RS", "GS")), CODES)
    upload(desk, NOVEMBER, "NPC.csv", table(OCTOBER, ("RS", "GS")))
    assert {job.state for job in desk.tenant.imports.filter(month=NOVEMBER).exclude(utility="")} == {
        "refused"
    }


@pytest.mark.parametrize(
    "labels",
    [
        Labels(["MW"], ["North Power and South Light, Residential and Commercial"]),
        Labels(["South zone"], ["North Power"]),
        Labels(["North Power Residential"], ["South Light export"], ["South Light Residential"]),
        Labels(["Residential"], ["Non-commercial load"]),
    ],
)
def test_a_mention_of_another_is_not_always_a_conflict(desk, labels):
    assert Names(utilities_of(desk.tenant)).conflict(labels, "North Power", "Residential") == ""
