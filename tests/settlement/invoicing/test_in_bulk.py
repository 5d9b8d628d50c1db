"""A month's invoices issued, paid and downloaded together."""

import io
import re
import zipfile
from datetime import date
from decimal import Decimal

import pytest
from python_calamine import CalamineWorkbook

from settlement.invoicing import invoices
from settlement.invoicing.payments import packets
from settlement.models import Payment
from tenants.files import uploads
from tenants.models import Upload
from tests.checking import answers
from tests.reading import text_in, words
from tests.settlement.utilities import all_hours, bought, hours, issue_all
from tests.supply import NOVEMBER


@pytest.fixture
def client(programme):
    bought(programme, summer_factor=Decimal(1), other_factor=Decimal(1))
    all_hours(programme)
    return programme.client(programme.utility)


def test_the_ticked_drafts_are_issued_together_and_only_as_they_were_checked(programme, client):
    tenant, october = programme.tenant, date(2027, 10, 1)
    all_hours(programme, 800, october)
    issue_all(programme, october)
    page = client.get(tenant.url("month", NOVEMBER))
    # 721 hours of 1,000 MWh, against 744 of 800.
    assert words(page).count("+21.1%") == 3
    ticked = {"drafts": re.findall(r'name="drafts"\s+value="(\w+)"', page.content.decode())[:2]}
    url, issued = tenant.url("issue-month", NOVEMBER), tenant.invoices.filter(month=NOVEMBER)
    check = client.post(url, ticked)
    assert "2 invoices for November 2027" in words(check) and "Warning" not in words(check)
    again = client.post(url, ticked | {"change": ""}, follow=True).content.decode()
    assert len(re.findall(r'aria-label="Issue to [^"]*"\s+checked', again)) == 2
    hours(programme, "West", "Commercial", 1001)
    stale = client.post(url, ticked | answers(check))
    assert "changed after you opened" in words(stale) and not issued.exists()
    assert client.post(url, ticked | answers(stale)).status_code == 302
    assert "still waiting" in words(client.post(url, ticked | answers(stale)))
    assert [str(invoice.company) for invoice in issued] == ["Supplier A"] * 2
    assert (
        programme.supplier("A").person.notices.filter(subject="Your invoices for November 2027").count() == 1
    )


def test_payments_are_recorded_together_or_not_at_all(programme, client):
    first, second, third = issue_all(programme)
    url, today = programme.tenant.url("pay-month", NOVEMBER), first.issued_at.date()
    typed = {"paid_on": today, "reference": "Run 7", f"reference_{second.number}": "Wire 2"}
    assert "is not selected" in words(client.post(url, typed))
    typed |= {f"paid_{invoice.number}": "on" for invoice in (first, second)}
    assert "before it was issued" in words(client.post(url, typed | {"paid_on": "2027-11-01"}))
    invoices.mark_paid(programme.manager, third, paid_on=today, reference="Meanwhile")
    assert "already marked" in words(client.post(url, typed | {f"paid_{third.number}": "on"}))
    assert Payment.unscoped.count() == 1
    client.post(url, typed)
    assert [Payment.unscoped.get(invoice=each).reference for each in (first, second)] == ["Run 7", "Wire 2"]


def test_the_zip_shows_progress_outlives_a_storage_fault_and_is_never_stale(programme, client, monkeypatch):
    issued, url = issue_all(programme), programme.tenant.url("packet", NOVEMBER)
    assert "Prepared 0 of 3 invoices" in words(client.post(url, follow=True))

    def fail(*_):
        raise OSError

    with monkeypatch.context() as broken:
        broken.setattr(packets, "invoice_file", lambda *_: client.get(url))
        broken.setattr(uploads, "store", fail)
        packets.pack_waiting()
    assert "Prepared 3 of 3" in words(client.get(url))
    programme.wait(seconds=6)
    packets.pack_waiting()
    download = programme.tenant.url("packet-file", NOVEMBER)
    archive = zipfile.ZipFile(io.BytesIO(b"".join(client.get(download).streaming_content)))
    assert len(archive.namelist()) == 7
    assert "$1,701,560.00" in text_in(archive.read(f"west/supplier-a-{issued[1].number}.pdf"))
    book = CalamineWorkbook.from_filelike(io.BytesIO(archive.read("accounts-payable-2027-11.xlsx")))
    rows = book.get_sheet_by_index(0).to_python()[1:]
    assert [(row[2], row[9]) for row in rows] == [(each.number, float(each.total)) for each in issued]

    invoices.mark_paid(programme.utility, issued[0], paid_on=issued[0].issued_at.date(), reference="")
    assert "Create the ZIP file" in words(client.get(download, follow=True))
    client.post(url)
    monkeypatch.setattr(packets, "invoice_file", lambda *_: client.get(url))
    packets.pack_waiting()
    assert "Download 3 invoices" in words(client.get(url))
    assert Upload.unscoped.filter(name__endswith=".zip").count() == 1
