"""A month's files, from the upload to accepted hours, through the pages."""

import math
import re
from datetime import UTC, date, datetime
from decimal import Decimal
from html import unescape

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from formats.hours.terms import hours_of
from settlement.invoicing.hourly import imports
from settlement.models import HourlyMonth, Import
from tenants.changes import tenant_chain
from tenants.files import uploads
from tenants.safeguards.warnings import accepted_warnings
from tests.formats.hours.test_hours import ZONE
from tests.formats.reading.test_bounds import zipped
from tests.programme import product_values
from tests.supply import NOVEMBER, accept

OCTOBER = date(2027, 10, 1)
CLASSES = [("North Power", "Residential"), ("North Power", "Commercial"), ("South Light", "Residential")]


def wave(at, level):
    return round(level * (1 + 0.3 * math.cos((at.astimezone(ZONE).hour - 17) * math.pi / 12)), 3)


def wide(month, levels, time="Hour beginning", zone=ZONE):
    rows = (
        ",".join([f"{at.astimezone(zone):%F %H:%M}", *(str(wave(at, level)) for level in levels.values())])
        for at in hours_of(month, ZONE)
    )
    return "\n".join([",".join([time, *levels]), *rows]).encode()


class Desk:
    def __init__(self, programme):
        self.tenant, self.client = programme.utility.tenant, programme.client(programme.utility)

    def post(self, name, key, **data):
        response = self.client.post(self.tenant.url(name, key), data)
        imports.read_waiting()
        return response

    def upload(self, month, **files):
        self.post("add-hours", month, files=[SimpleUploadedFile(f"{n}.csv", c) for n, c in files.items()])
        return self.page(month)

    def page(self, month):
        response = self.client.get(self.tenant.url("check-hours", month))
        assert response.status_code == 200
        return unescape(response.text)

    def accept(self, month, page=None, **more):
        page = page or self.page(month)
        warned = re.findall(r'name="warned"\s+value="(.*?)"', page)
        ticks = re.findall(r'name="accept"\s+value="(.*?)"', page)
        return self.post("check-hours", month, accept=ticks, warned=warned, **more)

    def job(self, **where):
        return self.tenant.imports.exclude(state="accepted").filter(**where).first()

    def averages(self, month):
        accepted = HourlyMonth.accepted(self.tenant).filter(month=month)
        return {each.source.subject: round(each.average) for each in accepted}


@pytest.fixture
def desk(programme):
    products = [
        product_values(f"P{n}", 10, "60.00", utility=utility, customer_class=name, tranche_mw=Decimal(10))
        for n, (utility, name) in enumerate(CLASSES)
    ]
    run = programme.auction(products, {"A": 3})
    run.play(A={product["code"]: 1 for product in products})
    accept(run)
    programme.wait(datetime(2028, 1, 10, 15, tzinfo=UTC))
    return Desk(programme)


LOADS = {"North Power Residential MW": 500, "NorthPowerCommercial_MW": 300, "Residential - South Light": 200}
ONE = "North Power Residential MW"


def test_two_files_fill_every_series_that_they_name_plainly(desk):
    prices = "\n".join(
        [
            "datetime_beginning_utc,pnode_id,pnode_name,total_lmp_rt",
            *(
                f"{at:%F %T},{n},{name},{30 + n}"
                for at in hours_of(NOVEMBER, ZONE)
                for n, name in enumerate(["NORTHPOWER", "SOUTH LIGHT", "WEST NORTH POWER"])
            ),
        ]
    )
    load = wide(NOVEMBER, LOADS | {"North Power Residential Shopping MW": 9})
    page = desk.upload(NOVEMBER, load=load, prices=zipped({"prices.csv": prices}))
    assert "The file uses UTC" in page and "1 of the file's series" in page and "Warning" not in page
    assert desk.averages(NOVEMBER) == {}
    assert desk.accept(NOVEMBER).url == desk.tenant.url("month", NOVEMBER)
    assert desk.averages(NOVEMBER) == {
        "North Power, Residential: load": 500,
        "North Power, Commercial: load": 300,
        "South Light, Residential: load": 200,
        "North Power: real-time prices": 30,
        "South Light: real-time prices": 31,
    }
    assert desk.job() is None


def test_matches_and_answers_are_remembered_for_the_next_file_of_that_shape(desk):
    def file(month):
        return wide(month, {"RS": 500_000, "GS": 300_000}, time="Time")

    assert "Match each series" in desk.upload(OCTOBER, export=file(OCTOBER))
    whole, (rs, gs) = desk.job(utility=""), ("for_north power|residential", "for_north power|commercial")
    assert "already chosen" in desk.post("match-series", whole.pk, **{rs: "RS", gs: "RS"}).text
    desk.post("match-series", whole.pk, **{rs: "RS", gs: "GS"})
    assert desk.page(OCTOBER).count("Continue reading the file") == 1
    desk.post("import", desk.job(state="asking").pk, answer="beginning")
    assert "the class's tranches total 1,000 MW" in desk.page(OCTOBER)
    desk.post("reread-import", whole.pk, unit="kW", stamps="beginning")
    assert desk.accept(OCTOBER).status_code == 302

    assert "as answered for the last file" in desk.upload(NOVEMBER, export=file(NOVEMBER))
    desk.accept(NOVEMBER)
    expected = {"North Power, Residential: load": 500, "North Power, Commercial: load": 300}
    assert desk.averages(OCTOBER) == desk.averages(NOVEMBER) == expected


def test_one_classs_file_is_not_taken_for_anothers_with_the_same_headings(desk):
    desk.upload(OCTOBER, rs=wide(OCTOBER, {"MW": 500}))
    desk.post("match-series", desk.job().pk, **{"for_north power|residential": "MW"})
    desk.accept(OCTOBER)
    desk.upload(NOVEMBER, rs=wide(NOVEMBER, {"MW": 510}), gs=wide(NOVEMBER, {"MW": 300}))
    desk.accept(NOVEMBER)
    assert desk.averages(NOVEMBER) == {"North Power, Residential: load": 510}
    assert desk.job().upload.name == "gs.csv"


@pytest.mark.parametrize(
    ("file", "warning"),
    [
        (wide(NOVEMBER, {ONE: 5000}), "compared with 500.000 in the data accepted earlier"),
        (wide(NOVEMBER, {ONE: 500}, "Hour beginning UTC", UTC), ""),
        (
            wide(NOVEMBER, {ONE: 500}, "Hour ending UTC", UTC) + b"\n2027-12-01 05:00,500",
            "1 hour earlier than in October 2027",
        ),
    ],
    ids=["scale", "right", "shifted"],
)
def test_a_wrong_scale_or_a_shifted_day_needs_a_reason(desk, file, warning):
    desk.upload(OCTOBER, load=wide(OCTOBER, {ONE: 500}))
    desk.accept(OCTOBER)
    assert warning in desk.upload(NOVEMBER, load=file)
    if warning:
        assert desk.accept(NOVEMBER).status_code == 400 and not desk.averages(NOVEMBER)
    desk.accept(NOVEMBER, **{"because-hours-scale": "Checked", "because-hours-shifted": "Checked"})
    assert desk.averages(NOVEMBER)
    assert len(accepted_warnings(desk.tenant, tenant_chain(desk.tenant))) == bool(warning)


def test_an_unfinished_month_and_a_large_revision_need_a_reason(desk):
    load = "North Power Residential MW"
    desk.upload(OCTOBER, first=wide(OCTOBER, {load: 500}))
    assert desk.accept(OCTOBER).status_code == 302
    assert "that it replaces averages 500" in desk.upload(OCTOBER, again=wide(OCTOBER, {load: 700}))
    later = date(2028, 1, 1)
    assert "This month has not ended yet" in desk.upload(later, early=wide(later, {load: 500}))


def test_a_fault_in_one_series_holds_up_no_other(desk):
    load = wide(NOVEMBER, LOADS).replace(f",{wave(hours_of(NOVEMBER, ZONE)[0], 300)},".encode(), b",oops,", 1)
    assert "'oops'" in desk.upload(NOVEMBER, load=load)
    assert desk.accept(NOVEMBER).url == desk.tenant.url("check-hours", NOVEMBER)
    assert len(desk.averages(NOVEMBER)) == 2
    desk.post("discard-import", desk.job(utility="").pk)
    assert desk.job() is None and len(desk.averages(NOVEMBER)) == 2


def test_a_stale_page_or_two_files_of_one_series_accepts_nothing(desk):
    stale = desk.upload(NOVEMBER, load=wide(NOVEMBER, {ONE: 500}))
    desk.upload(NOVEMBER, again=wide(NOVEMBER, {ONE: 501}))
    assert "Select only one" in desk.accept(NOVEMBER).text
    desk.post("discard-import", desk.job(utility="", upload__name="load.csv").pk)
    assert "Review it again" in desk.accept(NOVEMBER, stale).text
    assert not desk.averages(NOVEMBER)


@pytest.mark.parametrize("failures", [1, 8])
def test_a_storage_error_is_retried_and_never_called_a_bad_file(desk, programme, monkeypatch, failures):
    fetch, calls = uploads.content_of, []

    def unreliable(upload):
        calls.append(upload)
        if len(calls) > failures:
            return fetch(upload)
        if len(calls) % 2:
            raise OSError("Stale file handle")
        return fetch(upload)[:-9]

    monkeypatch.setattr(uploads, "content_of", unreliable)
    assert "try again shortly" in desk.upload(NOVEMBER, load=wide(NOVEMBER, {ONE: 500}))
    imports.read_waiting()
    assert len(calls) == 1
    for _ in range(failures):
        programme.wait(seconds=130)
        imports.read_waiting()
    if failures == 8:
        desk.client = programme.client(programme.utility)
        assert "No problem was found in the file itself" in desk.page(NOVEMBER)
        desk.post("reread-import", desk.job().pk, again="")
    assert desk.job(customer_class="Residential").state == Import.State.READY
