from pathlib import Path

import pytest

from tests.browser.steps import follow, go_on, press, see
from tests.reading import text_in
from tests.supply import accept, closed, complete, hourly_file


def upload(page, link, content):
    follow(page, link)
    page.locator("[name=file]").set_input_files(
        {"name": "load.csv", "mimeType": "text/csv", "buffer": content}
    )
    press(page, "Read the file")


@pytest.mark.exhaustive
def test_from_an_upload_to_a_corrected_invoice_in_the_suppliers_hands(travelling_programme, visit):
    programme = travelling_programme
    run = closed(programme, A=5)
    accept(run)
    complete(run, "A")
    programme.wait(days=180)

    page = visit(programme.utility, "/")
    follow(page, "Invoices")
    follow(page, "November 2027")
    upload(page, "Upload data", hourly_file(1000).replace(b"Hour beginning", b"Time"))
    page.get_by_label("The times mark each hour's").select_option("beginning")
    press(page, "Continue reading the file")
    see(page, "721,000.000")
    press(page, "Accept the hourly data")
    see(page, "Reconciled")
    follow(page, "Supplier A, primary draft")
    see(page, "$2,163,000.00")
    follow(page, "Review and issue the invoice")
    go_on(page, "Issue the invoice")
    follow(page, "Record payment")
    press(page, "Record the payment")

    follow(page, "Back to the month")
    upload(page, "Replace data", hourly_file(1010))
    see(page, "This file replaces hourly data")
    press(page, "Accept the hourly data")
    follow(page, "Supplier A, secondary draft")
    follow(page, "Review and issue the invoice")
    go_on(page, "Issue the invoice")
    see(page, "The invoice has been issued")

    supplier = visit(programme.supplier("A"), "/")
    follow(supplier, "Invoices")
    see(supplier, "Paid")
    follow(supplier, "November 2027, secondary")
    with supplier.expect_download() as download:
        follow(supplier, "Download PDF")
    assert "Total due to the supplier $21,630.00" in text_in(Path(download.value.path()).read_bytes())
