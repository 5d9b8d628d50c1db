"""The ladder on the supply plan, and its public version."""

from datetime import UTC, date, datetime
from decimal import Decimal
from fractions import Fraction

from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext

from settlement.agreements import lifecycle
from settlement.commission import decision
from tests.contracts import contract, imported
from tests.programme import product_values
from tests.reading import words
from tests.schedule import HEADINGS, import_schedule
from tests.supply import accept, closed, complete

# The figures of one utility's schedule in FirstEnergy's 2013 Pennsylvania filing.
PENNSYLVANIA_2013 = """Auction,Utility,Class,Tranches Bid,% of load,Months to Delivery,Term
Jan-10,Exampleton,Residential,3,14%,17,35 months
Jan-13,Exampleton,Residential,9,43%,5,24 months
Feb-13,Exampleton,Residential,9,43%,4,12 months
Jan-14,Exampleton,Residential,9,43%,5,12 months
Jan-13,Exampleton,Commercial,10,50%,5,6 months
Feb-13,Exampleton,Commercial,10,50%,4,12 months
Sep-13,Exampleton,Commercial,10,50%,3,12 months
Jan-14,Exampleton,Commercial,10,50%,5,12 months
Sep-14,Exampleton,Commercial,10,50%,3,6 months
"""


def supply(programme, actor=None, **query):
    return programme.client(actor or programme.manager).get(programme.tenant.url("supply"), query)


def findings(page):
    return [finding.text for finding in page.context["findings"]]


def test_the_2013_schedule_with_its_block_contract(programme):
    programme.wait(datetime(2013, 1, 2, 14, tzinfo=UTC))
    import_schedule(programme, PENNSYLVANIA_2013)
    block = {"date": date(2010, 1, 19), "first_day": date(2011, 6, 1), "last_day": date(2014, 4, 30)}
    imported(
        programme,
        contract(tranches=3, customer_class="Residential", class_tranches=21, **block),
    )
    residential = {"utility": "Exampleton", "class": "Residential", "from": 2013}
    page = supply(programme, **residential)
    ladder = page.context["drawing"].ladder
    assert [(rung.when, rung.tranches, rung.state) for rung in ladder.rungs] == [
        ("Jan 2010", 3, "contracted"),
        *((when, 9, "planned") for when in ("Jan 2013", "Feb 2013", "Jan 2014")),
    ]
    assert (ladder.months[0].contracted, ladder.months[0].planned) == (Fraction(3, 21), Fraction(18, 21))
    assert findings(page) == [
        "Gap, May 2014 – May 2015: no contract or planned auction covers 3 tranches (14.29%) of the load."
    ]
    assert (
        page.context["drawing"].covered == ["86% – 100%", "86%", "0%"] and not page.context["other_findings"]
    )

    import_schedule(programme, HEADINGS + "Jan 2014,Exampleton,Residential,May 2014,Jun 2015,3,21")
    assert findings(supply(programme, **residential))[0].startswith("Gap, Jun 2015: ")
    import_schedule(programme, HEADINGS + "Mar 2014,Exampleton,Commercial,Jun 2014,Aug 2014,2,20")
    assert (
        "Exampleton, Commercial Overlap, Jun 2014 – Aug 2014: purchases in Sep 2013, Jan 2014 and Mar 2014 "
        "exceed the load by 2 tranches (10.00%)."
    ) in words(supply(programme, **residential))


def test_an_auction_is_pending_at_its_target_until_the_commission_decides(programme):
    run = closed(programme, "aep-ohio", A=5, B=3)
    page = words(supply(programme, programme.utility))
    assert "10 of 100" in page and "Awaiting the commission's decision" in page and "60.00" not in page
    accept(run)
    (rung,) = supply(programme).context["drawing"].ladder.rungs
    assert (rung.tranches, rung.price, rung.status) == (8, 60, "Contracted; not all signed")


def test_a_default_opens_a_gap_from_its_first_day_and_the_cost_is_blended(programme):
    run = closed(programme, product={"class_tranches": 10}, A=5, B=5)
    accept(run)
    assert {cost.price for _, cost in supply(programme).context["months"]} == {None, Decimal("60.00")}
    agreement = complete(run, "A")
    lifecycle.fail(programme.utility, agreement, reason="x", costs=Decimal(0), from_day=date(2027, 10, 11))
    assert findings(supply(programme))[-1] == (
        "Gap, Oct 11, 2027 – Nov 30, 2027: no contract or planned auction covers "
        "5 tranches (50.00%) of the load."
    )


def test_the_page_loads_only_the_years_shown(programme):
    def visit(**query):
        client = programme.client(programme.manager)
        with CaptureQueriesContext(connection) as queries:
            page = client.get(programme.tenant.url("supply"), query)
        return len(queries), [rung.when for rung in page.context["drawing"].ladder.rungs]

    def year(n):
        days = {"date": date(n, 1, 20), "first_day": date(n, 6, 1), "last_day": date(n + 1, 5, 31)}
        return contract(procurement=f"January {n}", **days)

    imported(programme, year(2027))
    young = visit()
    imported(programme, *map(year, range(2018, 2027)))
    assert visit() == young == visit(**{"from": "soon"}) == visit(**{"from": 9999})
    assert visit(**{"from": 2020})[1] == ["Jan 2020", "Jan 2021", "Jan 2022"]


def test_the_public_ladder_has_no_unreleased_result_or_unannounced_auction(programme):
    def public():
        return words(Client().get(url("site-schedule")))

    url, manager = programme.tenant.url, programme.client(programme.manager)
    run = closed(programme, A=5, B=3)
    run.auction.own_row().update(announced_at=run.auction.created_at)
    accept(run)
    imported(programme, contract(price="71.23"), publish="nothing")
    import_schedule(programme, HEADINGS + "Jul 2027,Exampleton,Commercial,2027-09-01,2027-11-30,6,100")
    programme.auction([product_values("Q", 7, None)], {}, start=False, on=date(2027, 7, 13))
    assert Client().get(url("site-schedule")).status_code == 404
    assert "This is a preview" in words(manager.get(url("preview-schedule")))

    manager.post(url("publish-schedule"))
    assert url("site-schedule") in Client().get(url("site")).content.decode()
    page = public()
    assert "Results not released" in page and "Jul 2027 6 of 100" in page
    assert not any(secret in page for secret in ("60.00", "71.23", "8 of 100", "7 of 100"))
    decision.release(programme.manager, run.auction, names=False)
    assert "8 of 100 $60.00" in public()
    manager.post(url("take-down-schedule"))
    assert Client().get(url("site-schedule")).status_code == 404
