"""Importing the schedule, in our layout and as filings print it."""

from datetime import UTC, date, datetime

import pytest

from formats.writing.spreadsheets import Sheet, to_xlsx
from settlement.schedule.dates import read_day_or_month
from settlement.schedule.selectors import entries_of
from tests.reading import words
from tests.schedule import HEADINGS, import_schedule, preview

# The figures of FirstEnergy's Pennsylvania schedule as of May 2019, for its first two auctions.
PENNSYLVANIA_2019 = (
    "Auction Date,Customer Class,# Mos to Delivery,Delivery Duration,Company,# Tranches,% of DS Load\n"
    + "".join(
        f"{when},{customer_class},{lead},{term} Mos,{utility},{tranches},{share}%\n"
        for when, customer_class, lead, term, figures in (
            ("June 2019", "Commercial", 3, 3, ((4, "30.77"), (5, "35.71"), (2, "33.33"), (5, "29.41"))),
            (
                "Oct 20 to Nov 20 2019",
                "Residential",
                8,
                12,
                ((4, "16.00"), (2, "11.76"), (1, "14.29"), (4, "13.33")),
            ),
            (
                "Oct 20 to Nov 20 2019",
                "Commercial",
                2,
                3,
                ((4, "30.77"), (5, "35.71"), (2, "33.33"), (5, "29.41")),
            ),
            ("Oct 20 to Nov 20 2019", "Residential", 8, 24, ((0, "0.00"),) * 4),
            (
                "Oct 20 to Nov 20 2019",
                "Commercial",
                8,
                12,
                ((1, "7.69"), (1, "7.14"), (0, "0.00"), (2, "11.76")),
            ),
        )
        for utility, (tranches, share) in zip(("North", "East", "South", "West Hills"), figures, strict=True)
    )
)
ROW = "Oct 2027,Exampleton,Commercial,2028-06-01,2029-05-31,5,20\n"


def stored(programme):
    return [(e.plan.when, e.first_day, e.last_day, e.tranches) for e in entries_of(programme.tenant)]


@pytest.mark.parametrize(
    ("text", "found"),
    [
        *(
            (text, (date(2027, 10, 1), False))
            for text in ("Oct-27", "October 2027", "2027-10", "10/2027", "Oct. '27")
        ),
        ("Oct 20 to Nov 20 2027", (date(2027, 10, 1), False)),
        ("Dec-Jan 2028", (date(2027, 12, 1), False)),
        ("Oct 19, 2027", (date(2027, 10, 19), True)),
        *((text, None) for text in ("10/27", "Fall 2027", "13/2027", "Oct 1927", "2027", "Feb 30, 2027")),
    ],
)
def test_a_date_may_be_only_a_month(text, found):
    assert read_day_or_month(text) == found


def test_the_2019_schedule_gives_the_printed_tranche_targets(programme):
    programme.wait(datetime(2019, 5, 8, 14, tzinfo=UTC))
    import_schedule(programme, PENNSYLVANIA_2019 + "Total,,73,135,,47,\n")
    june, fall = programme.tenant.planned_auctions.all()
    assert [(plan.when, sum(e.tranches for e in plan.entries.all())) for plan in (june, fall)] == [
        ("Jun 2019", 16),
        ("Oct 2019", 31),
    ]
    assert {(e.first_day, e.last_day) for e in june.entries.all()} == {(date(2019, 9, 1), date(2019, 11, 30))}
    assert {e.utility: e.class_tranches for e in june.entries.all()} == {
        "North": 13,
        "East": 14,
        "South": 6,
        "West Hills": 17,
    }
    assert fall.entries.get(utility="North", customer_class="Residential").class_tranches == 25

    data = {"name": "June 2019", "date": "2019-06-17", "rulebook": "firstenergy-pa-2019"}
    programme.client(programme.manager).post(programme.tenant.url("create-planned-auction", june.pk), data)
    auction = programme.tenant.auctions.get()
    assert (auction.total_target, auction.load_cap) == (16, 12)
    assert [p.code for p in auction.products.all()] == [
        "EAST-COM-3",
        "NORTH-COM-3",
        "SOUTH-COM-3",
        "WH-COM-3",
    ]


def test_the_example_covers_its_class_and_the_download_imports_unchanged(programme):
    client = programme.client(programme.manager)
    import_schedule(programme, client.get(programme.tenant.url("example-schedule-xlsx")).content)
    page = client.get(programme.tenant.url("supply"), {"from": 2029})
    assert page.context["drawing"].covered == ["100%", "100%", "0%"] and not page.context["findings"]
    again = preview(programme, client.get(programme.tenant.url("auction-schedule-csv")).content)
    assert "the schedule already has every row" in words(again)


def test_months_that_a_spreadsheet_turned_into_dates_are_still_months(programme):
    rows = [
        [on, "Exampleton", "Commercial", date(2028, 6, 1), date(2029, 5, 1), 5, 20]
        for on in (date(2027, 10, 1), date(2028, 1, 1))
    ]
    import_schedule(programme, to_xlsx([Sheet("Plan", HEADINGS.strip().split(","), rows)]))
    assert stored(programme) == [
        (when, date(2028, 6, 1), date(2029, 5, 31), 5) for when in ("Oct 2027", "Jan 2028")
    ]


def test_a_later_sheet_corrects_entries_and_may_remove_the_rest(programme):
    import_schedule(programme, HEADINGS + ROW + ROW.replace("Oct 2027", "Jan 2028"))
    later = HEADINGS + ROW.replace("Oct 2027", "2027-10-19").replace(",5,", ",6,")
    assert "Changed from 5 of 20 tranches, Oct 2027" in words(import_schedule(programme, later))
    assert [(when, n) for when, _, _, n in stored(programme)] == [("Oct 19, 2027", 6), ("Jan 2028", 5)]
    assert "To be removed Jan 2028 auction" in words(import_schedule(programme, later, replace="on"))
    assert len(stored(programme)) == 1
    assert "5 of 20 tranches" in words(
        programme.client(programme.regulator).get(programme.tenant.url("auction-schedule"))
    )


def test_each_faulty_row_is_named_and_nothing_is_stored(programme):
    faults = {
        ROW.replace("Oct 2027", "Soon"): "Row 3, Auction date: 'Soon' is not a date or a month",
        ROW.replace(",5,", ",21,"): "Row 4, Tranches: 21 tranches exceed the 20",
        ROW.replace(",5,", ",2.5,"): "Row 5, Tranches: '2.5' is not a whole number",
        ROW.replace("2029-05-31", "2029-06-01"): "Row 6, Last day: enter the last day of delivery",
        ROW.replace(
            "Oct 2027", "Oct 2028"
        ): "Row 7, First day: Delivery starts on Jun 1, 2028, before the auction",
        ROW.replace(",20\n", ",\n"): "Row 8, Tranches in class: the cell is empty",
    }
    page = words(preview(programme, HEADINGS + ROW + "".join(faults)))
    assert [message for message in faults.values() if message not in page] == []
    assert "Row 3 has the same auction month" in words(preview(programme, HEADINGS + ROW + ROW))
    assert not stored(programme) and not programme.tenant.utilities.exists()
