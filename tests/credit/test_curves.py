from datetime import date, timedelta
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from credit.curves.periods import read_period
from credit.models import Curve, ProductTerms
from credit.terms.setting import set_terms
from formats.errors import Unreadable
from tenants.models import Role, Tenant
from tenants.safeguards.models import Proposal
from tenants.safeguards.proposals import approve
from tests.checking import answers
from tests.margin import TERMS, under_margin


@pytest.mark.parametrize(
    ("spellings", "first", "last"),
    [
        (
            ["2027-06", "Jun-27", "June 2027", "JUN27", "6/2027", "202706", "Jun '27", "2027 Jun"],
            "2027-06",
            "2027-06",
        ),
        (["6/1/2027", "01/06/2027", "2027-06-01", date(2027, 6, 1), 46539], "2027-06", "2027-06"),
        (["Q3 2027", "3Q27", "q3-27", "2027 Q3", "Jul–Sep 27", "2027-07 to 2027-09"], "2027-07", "2027-09"),
        (["Cal 28", "CAL-2028", "CY28", 2028.0], "2028-01", "2028-12"),
        (["2027/28", "PY 27/28", "Jun 2027 – May 2028", "Jun-May 2028"], "2027-06", "2028-05"),
        (["Winter 2028", "Winter 27/28", "Jan/Feb 28"], "2028-01", "2028-02"),
        (["2011-12"], "2011-12", "2011-12"),
    ],
)
def test_periods_are_read_as_traders_write_them(spellings, first, last):
    for spelling in spellings:
        assert [f"{month:%Y-%m}" for month in read_period(spelling, seasons="traded")] == [first, last], (
            spelling
        )


@pytest.mark.parametrize(
    "cell", [date(2026, 6, 27), "Summer 2027", "Q5 2027", "Jun 2028 - May 2027", "2027-13", "soon"]
)
def test_an_unclear_period_is_refused(cell):
    with pytest.raises(Unreadable):
        read_period(cell)


class Upload:
    def __init__(self, programme, content):
        self.client, self.url = programme.client(programme.utility), programme.tenant.url("upload-curve")
        content = content.encode() if isinstance(content, str) else content
        self.page = self.client.post(self.url, {"file": SimpleUploadedFile("curve.csv", content)})

    def answer(self, **more):
        data = {field.name: field.data or "" for field in self.page.context["form"]}
        self.page = self.client.post(self.url, data | answers(self.page) | more)
        return self.page


def test_a_sheet_is_asked_what_it_does_not_say(programme):
    set_terms(programme.utility, TERMS)
    sheet = (
        "Broker marks\n\nContract,On Peak,Off Peak\nSep-27,5.85,N/A\nSummer 28,7.1,4.25\nAverage,6.5,4.25\n"
    )
    upload = Upload(programme, sheet)
    assert set(upload.page.context["form"].errors) == {"date", "unit", "seasons"}
    assert (
        "Jul 2028 – Aug 2028" in upload.answer(date=timezone.localdate(), unit="¢/kWh", seasons="traded").text
    )
    assert not Curve.of(programme.tenant) and upload.answer().status_code == 302
    saved = Curve.of(programme.tenant).get()
    assert saved.file_name == "curve.csv"
    assert saved.quotes == [
        ["2027-09-01", "2027-09-01", "58.50", None],
        ["2028-07-01", "2028-08-01", "71.00", "42.50"],
    ]


def test_the_example_and_a_download_read_back_and_a_change_is_a_correction(programme):
    set_terms(programme.utility, TERMS)
    client, url = programme.client(programme.utility), programme.tenant.url
    example = client.get(url("example-curve-csv")).content
    assert Upload(programme, example).answer().status_code == 302
    first = Curve.of(programme.tenant).get()
    assert Upload(programme, client.get(url("curve-file", first.pk)).content).answer().status_code == 302
    assert Curve.ever_under(tenant=programme.tenant).count() == 1
    upload = Upload(programme, example.replace(b"54.00", b"55.00"))
    assert set(upload.page.context["form"].errors) == {"reason"}
    assert "$55.00 and $40.75" in upload.answer(reason="The broker resent it").text
    assert upload.answer().status_code == 302
    assert "The broker resent it" in client.get(url("curve", first.pk)).text


def test_each_faulty_row_is_named(programme):
    set_terms(programme.utility, TERMS)
    upload = Upload(programme, "Month,On-peak\nsoon,50\nJul 2027,0\nAug 2027,50\n2027-08,51\n")
    errors = upload.answer(date=timezone.localdate()).context["form"].non_field_errors()
    assert [error[:5] for error in errors] == ["Row 2", "Row 3", "Row 5"]


def test_the_api_returns_warnings_and_a_correction_waits_for_dual_approval(programme):
    set_terms(programme.utility, TERMS)
    today = timezone.localdate()
    api = programme.api(programme.person("analyst", Role.CREDIT), "manage")

    def send(on, on_peak, off_peak, **more):
        body = {"date": str(on), "quotes": [{"period": "Cal 2028", "on_peak": on_peak, "off_peak": off_peak}]}
        return api.post("/api/v1/credit/curves/", body | more, content_type="application/json")

    def codes(*args, **more):
        return [each["code"] for each in send(*args, **more).json()["warnings"]]

    assert codes(today - timedelta(days=10), 50, 40) == ["curve-stale"]
    assert codes(today - timedelta(days=1), 5.2, 4.1, unit="¢/kWh", location="western hub") == []
    assert codes(today, 4.1, 5.2) == ["curve-unit", "curve-inverted", "curve-jump"]
    assert codes(today, 4.1, 5.2) == [] and Curve.of(programme.tenant).count() == 3
    assert send(today + timedelta(days=1), 50, 40).json()["field"] == "date"
    assert send(today, 50, 40, location="Elsewhere").json()["field"] == "location"
    assert send(today, "1e28", 40).json()["field"] == "quotes"
    assert send(today, 52, 41).json()["field"] == "reason"
    Tenant.objects.update(second_approval=True)
    assert send(today, 52, 41, reason="It was in cents").status_code == 202
    assert Curve.of(programme.tenant).first().quotes[0][2] == "4.10"
    approve(programme.utility, Proposal.of(programme.tenant).get())
    assert Curve.of(programme.tenant).first().quotes[0][2] == "52.00"


def test_a_products_terms_are_typed_or_pasted_and_shown_as_they_can_be_saved(programme):
    product = under_margin(programme).auction.products.get()
    client, url = (
        programme.client(programme.utility),
        programme.tenant.url("product-margin-terms", product.pk),
    )
    typed = {
        "initial_prices": "Month\tOn\tOff\r\nSep-27\t$51.5\t41\r\nQ4 2027,52,42.125",
        "schedule": "Sep 2027, $2,400,000\r\n2027-10,1,600,000\r\nNov 2027,800,000",
    }
    assert client.post(url, typed).status_code == 302
    assert client.post(url, client.get(url).context["form"].initial).status_code == 302
    saved = ProductTerms.of(programme.tenant).get()
    assert [each[2:] for each in saved.initial_quotes] == [["51.50", "41.00"], ["52.00", "42.125"]]
    assert [Decimal(amount) for _, amount in saved.schedule] == [2_400_000, 1_600_000, 800_000]
    assert "Line 1" in client.post(url, {"initial_prices": "Sep 2027, 51"}).text
