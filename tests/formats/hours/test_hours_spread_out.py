"""Hours spread over sheets, across columns of parts, or over years with gaps."""

from datetime import date, timedelta
from decimal import Decimal
from itertools import groupby
from zoneinfo import ZoneInfo

import pytest

from formats.errors import Unreadable
from formats.hours import sources
from formats.hours.reader import read_hours, read_series
from formats.hours.terms import Choices, NeedsChoice, hours_of
from formats.reading.tables import Grid

ZONE = ZoneInfo("America/New_York")
MARCH, JULY, NOVEMBER = (date(2025, month, 1) for month in (3, 7, 11))


def load(month, months=1):
    return {at: Decimal(1200 + 12 * (n % 97)) for n, at in enumerate(hours_of(month, ZONE, months))}


def days(values):
    return [(day, list(hours)) for day, hours in groupby(values, lambda at: at.astimezone(ZONE).date())]


def csv(rows):
    return "\n".join(",".join(map(str, row)) for row in rows).encode()


@pytest.fixture
def read_sheets(monkeypatch):
    """Opening a workbook has tests of its own, and takes a process."""

    def read(sheets, month, **choices):
        grids = [("", Grid(name, lambda rows=rows: iter(rows))) for name, rows in sheets.items()]
        monkeypatch.setattr(sources, "_grids", lambda content: grids)
        return read_hours(b"", month, ZONE, Choices(**choices)).values

    return read


@pytest.mark.parametrize(
    ("name", "titles"),
    [
        ("{:%Y%m%d}", []),
        ("{:%m-%d-%Y}", []),
        ("{:%d.%m.%y}", []),
        ("Load {:%a %b %d, %Y}", []),
        ("{0.day}", [["Load for {:%B %d, %Y}"], ["Printed 1/5/2026"]]),
        ("Sheet{0.day}", [["Utility:", "North"], ["Date:", "{:%m/%d/%Y}"]]),
    ],
)
def test_a_sheet_per_day(read_sheets, name, titles):
    values = load(NOVEMBER)
    sheets = {
        name.format(day): [
            *([cell.format(day) for cell in row] for row in titles),
            ["Hour ending", "MW"],
            *([n, float(values[at])] for n, at in enumerate(hours, start=1)),
        ]
        for day, hours in days(values)
    }
    assert read_sheets(sheets, NOVEMBER) == values
    del sheets[name.format(date(2025, 11, 20))]
    with pytest.raises(Unreadable, match="all of 2025-11-20"):
        read_sheets(sheets, NOVEMBER)


def stamped(values):
    return [
        ["Hour beginning", "MW"],
        *([f"{at.astimezone(ZONE):%Y-%m-%d %H:%M}", str(v)] for at, v in values.items()),
    ]


def test_sheets_of_months_are_one_table_but_sheets_of_zones_are_not(read_sheets):
    july, august = load(JULY), load(date(2025, 8, 1))
    assert read_sheets({"July": stamped(july), "August": stamped(august)}, JULY) == july
    overlapping = {"July": stamped(july | august), "August": stamped(august)}
    assert read_sheets(overlapping, date(2025, 8, 1), sheet="august") == august
    with pytest.raises(NeedsChoice, match="more than one sheet"):
        read_sheets({"Zone 1": stamped(july), "Zone 2": stamped(august)}, JULY)


def clock(minutes, pattern):
    return (hours_of(JULY, ZONE)[0].astimezone(ZONE) + timedelta(minutes=minutes)).strftime(pattern)


@pytest.mark.parametrize("month", [MARCH, NOVEMBER])
@pytest.mark.parametrize(
    ("parts", "heading"),
    [
        (2, lambda start, end: clock(start, "%I:%M %p kWh")),
        (2, lambda start, end: clock(end, "Interval ending %H:%M (kWh)")),
        (2, lambda start, end: clock(start, "%H:%M-") + clock(end, "%H:%M")),
        (4, lambda start, end: f"KWH_{end // 60:02}:{end % 60:02}"),
    ],
)
def test_parts_across_under_their_times(month, parts, heading):
    values, length = load(month), 60 // parts
    slots = [(0, 0), (1, 0), (1, 1), *((hour, 0) for hour in range(2, 24))]
    slots = slots if month == NOVEMBER else [slot for slot in slots if not slot[1]]
    starts = [60 * hour + length * n for hour, _ in slots for n in range(parts)]
    rows = [["Usage in kWh"], ["Date", *(heading(start, start + length) for start in starts)]]
    for day, hours in days(values):
        own = {(local.hour, local.fold): values[at] for at in hours for local in [at.astimezone(ZONE)]}
        rows.append(
            [day, *(own[slot] * 1000 / parts if slot in own else "" for slot in slots for _ in range(parts))]
        )
    assert read_hours(csv(rows), month, ZONE, Choices()).values == values


@pytest.mark.parametrize("month", [MARCH, NOVEMBER])
@pytest.mark.parametrize(("parts", "heading"), [(2, "{}"), (4, "Interval {}")])
def test_parts_across_under_their_numbers(month, parts, heading):
    values = load(month)
    rows = [["Demand in MW"], ["Date", *(heading.format(n + 1) for n in range(25 * parts))]]
    rows += [[day, *(values[at] for at in hours for _ in range(parts))] for day, hours in days(values)]
    assert read_hours(csv(rows), month, ZONE, Choices()).values == values


def history(rows, **choices):
    return read_series(sources.sources_in(csv(rows)), None, ZONE, Choices(**choices)).values


def test_history_keeps_its_gaps_and_still_refuses_faults():
    values = load(date(2025, 10, 1), 2)
    hours, rows = list(values), stamped(values)
    rows[6][1], rows[7][1] = "", "N/A"
    del rows[100:400]
    assert history(rows) == {at: values[at] for at in hours[:5] + hours[7:99] + hours[399:]}
    for fault, cause in ((rows[50], "duplicated"), (["2045-01-01 00:00", 1], "10 years")):
        with pytest.raises(Unreadable, match=cause):
            history([*rows, fault])


def test_an_hour_with_a_part_missing_is_a_gap():
    rows = [
        ["Interval beginning", "MWh"],
        *([f"2025-07-01 {n // 2:02}:{n % 2 * 30:02}", 1] for n in range(9)),
    ]
    assert history(rows) == dict.fromkeys(hours_of(JULY, ZONE)[:4], 2)


def test_history_on_standard_time_is_a_question_and_not_a_gap():
    values = load(NOVEMBER)
    rows = [
        ["Hour beginning", "MW"],
        *([f"{at - timedelta(hours=5):%Y-%m-%d %H:%M}", v] for at, v in values.items()),
    ]
    with pytest.raises(NeedsChoice):
        history(rows)
    assert history(rows, clock="standard") == values
