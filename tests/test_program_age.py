import pytest
import time_machine

from formats.values.dates import month_start
from settlement.invoicing.pending import months_to_settle
from tests.programme import Programme
from trials.program.building import TODAY, Program
from trials.program.pages import queries_of, visits_to


@pytest.fixture
def programs(committed_db, exhaustive, settings):
    settings.DATABASE_TIME = False
    with time_machine.travel(TODAY, tick=False) as traveler:
        yield [
            Program(f"years-{years}", traveler, years=years, utilities=1, suppliers=3)
            for years in (1, 4 if exhaustive else 2)
        ]


@pytest.mark.exhaustive
def test_an_older_program_takes_no_more_queries_and_pages_its_history(programs):
    young, old = ({name: queries_of(visit) for name, visit in visits_to(each).items()} for each in programs)
    assert {name: (young[name], count) for name, count in old.items() if count > young[name]} == {}

    program = programs[1]
    tenant, supplier = program.tenant, program.suppliers[0]
    assert months_to_settle(tenant, TODAY) == {month_start(TODAY, -1)}
    first, invoice = tenant.auctions.last(), supplier.company.invoices.last()
    for actor, name, oldest in [
        (None, "site-results", first.name),
        (program.utility, "invoices", tenant.url("month", invoice.month)),
    ]:
        client, url = Programme.client(actor), tenant.url(name)
        newest = client.get(url).text
        assert oldest not in newest and "?page=2" in newest
        assert oldest in client.get(url, {"page": 99}).text
    assert tenant.url("month", invoice.month) in client.get(url, {"page": "all"}).text

    api = Programme.api(Programme, program.utility)
    whole = api.get("/api/v1/invoices/")
    assert len(whole.json()) == tenant.invoices.count() and "Link" not in whole.headers
    rows, url = [], "/api/v1/invoices/?limit=25"
    while url:
        answer = api.get(url)
        assert int(answer["Tickdown-Total"]) == len(whole.json()) and len(answer.json()) <= 25
        rows, url = rows + answer.json(), answer.get("Link", "").partition(">")[0][1:]
    assert rows == whole.json()
    month = f"{invoice.month:%Y-%m}"
    for query, wanted in [
        ({"first_month": month, "last_month": month}, lambda row: row["month"].startswith(month)),
        ({"unpaid": "true"}, lambda row: not row["paid_on"]),
        ({"company": "supplier 1"}, lambda row: row["company"] == "Supplier 1"),
        ({"issued_since": "2026-01-01T00:00Z"}, lambda row: row["issued_at"] > "2026"),
    ]:
        assert [] != api.get("/api/v1/invoices/", query).json() == list(filter(wanted, rows)) != rows
