"""What a file says outside its rows of figures, and habits that could shift its hours unnoticed."""

import io
from datetime import UTC, date, time
from zoneinfo import ZoneInfo

import pytest
import xlsxwriter

from formats.errors import Unreadable
from tests.formats.hours.test_hours import NOVEMBER, ZONE, csv, days, read, truth, wall

JULY = date(2024, 7, 1)
CHICAGO, STANDARD = ZoneInfo("America/Chicago"), ZoneInfo("Etc/GMT+5")
HE = [f"HE{n}" for n in range(1, 25)]


def stamped(header, zone=ZONE, row="{at:%F %H:%M},{mw}", month=JULY):
    return csv(header, (row.format(at=at.astimezone(zone), mw=mw) for at, mw in truth(month).items()))


def by_day(header, cells=lambda figures: figures, month=JULY):
    rows = ([day, *cells([mw for _, mw in items])] for day, items in days(truth(month)))
    return csv(header, (",".join(map(str, row)) for row in rows))


def numbered(header, row, month=JULY, order=iter):
    hours = ((at.astimezone(ZONE), mw) for at, mw in order(truth(month).items()))
    return csv(header, (row(at, at.hour + 1, mw) for at, mw in hours))


def workbook(rows, *, merged=(), hidden_rows=()):
    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"in_memory": True, "default_date_format": "m/d/yy h:mm"}) as book:
        shown, hidden, clock = (
            book.add_worksheet(),
            book.add_worksheet(),
            book.add_format({"num_format": "h:mm"}),
        )
        hidden.hide()
        for area in merged:
            shown.merge_range(*area, "")
        for sheet, its_rows in ((shown, rows), (hidden, hidden_rows)):
            for number, row in enumerate(its_rows):
                for column, cell in enumerate(row):
                    is_time = isinstance(cell, time) or (cell == 1.0 and isinstance(cell, float))
                    sheet.write(number, column, cell, clock if is_time else None)
    return output.getvalue()


def ending_at(at):
    return time(wall(at).hour + 1) if wall(at).hour < 23 else 1.0


JULYS = {
    "an offset in the heading": (stamped("Hour beginning (UTC-5),MW", STANDARD), {}),
    "UTC in a title": (stamped("All times are UTC\nHour beginning,MW", UTC), {}),
    "the export's own time in a title": (stamped("Exported at 09:13 UTC\nHour beginning,MW"), {}),
    "the export's own zone": (stamped("Generated (UTC):,2024-12-02 14:00\n\nHour beginning,MW"), {}),
    "a title that rules UTC out": (stamped("All times are local; not UTC\nHour beginning,MW"), {}),
    "Windows' name for the zone": (stamped("Time zone: (UTC-05:00) Eastern\nHour beginning,MW"), {}),
    "both names of the wall clock": (stamped("Hour beginning (EST/EDT),MW"), {}),
    "a zone's full name": (stamped("Start,TZ,MW", CHICAGO, "{at:%F %H:%M},America/Chicago,{mw}"), {}),
    "labels right above": (stamped("Utility:,North,Class:,Residential\nStart,MW,,"), {}),
    "a total in a title": (stamped("Monthly total: 812 GWh\nStart,Load"), {}),
    "a legend below": (stamped("Start,MW") + b"\n\nStart,the hour's beginning", {}),
    "the same headings again": (stamped("Start,MW") + b"\nSTART,MW\n2024-08-01 00:00,1", {}),
    "a column of zones": (stamped("Start,Time zone,MW", UTC, "{at:%F %H:%M},UTC,{mw}"), {}),
    "a zone beside the time": (stamped("Date,Start,MW", UTC, "{at:%F,%H:%M} UTC,{mw}"), {}),
    "another region": (stamped("Hour beginning (Central Time),MW", CHICAGO), {}),
    "standard time, unlabelled": (stamped("Hour beginning,MW", STANDARD), {"clock": "standard"}),
    "EST on every cell": (stamped("Start,MW", row="{at:%F %H:%M} EST,{mw}"), {"clock": "prevailing"}),
    "hour 24 as 0:00": (numbered("Date,Hour ending,MW", lambda at, he, mw: f"{at:%F},{he % 24}:00,{mw}"), {}),
    "a column for 0:00": (by_day("Date," + ",".join(f"{n % 24}:00" for n in range(1, 25))), {}),
    "zeros in HE25": (by_day(",".join(["Date", *HE, "HE25"]), lambda figures: [*figures, 0]), {}),
    "ranges": (numbered("Date,Hour,MW", lambda at, he, mw: f"{at:%F},{at:%H}:00-{he:02}:00,{mw}"), {}),
    "an hour with no minutes": (
        numbered("EPT Hour Ending,MW", lambda at, he, mw: f"{at:%D} {he:02},{mw}"),
        {},
    ),
    "year, month and day": (
        numbered("Year,Month,Day,HE,MW", lambda at, he, mw: f"{at:%Y,%m,%d},{he},{mw}"),
        {},
    ),
    "a time of export": (
        numbered("Date,HE,MW,Updated (UTC)", lambda at, he, mw: f"{at:%F},{he},{mw},2024-08-15 09:13"),
        {},
    ),
    "a size in the heading": (stamped("Start,Commercial under 100 kW (MWh)"), {}),
    "units on a second row": (
        stamped("Start,ME,PN\n(EPT),(MW),(MW)", row="{at:%F %T},{mw},7"),
        {"series": "ME"},
    ),
    "a total among load areas": (
        stamped("Start,zone,load_area,mw", row="{at:%F %T},AEP,OP,{mw}\n{at:%F %T},AEP,Total,{mw}"),
        {"series": "AEP"},
    ),
    "two columns of names": (
        stamped(
            "Start,Zone,Class,MW", row="{at:%F %T},ME,Res,{mw}\n{at:%F %T},PN,Res,1\n{at:%F %T},ME,Com,2"
        ),
        {"series": "me / res"},
    ),
    "numbered nodes": (
        stamped("Start,pnode_id,total_lmp_rt", row="{at:%F %T},51295,{mw}\n{at:%F %T},51300,1"),
        {"series": "51295"},
    ),
    "merged dates, 24:00 and a hidden sheet": (
        workbook(
            [
                ["Date", "Hour ending", "MW"],
                *(["" if wall(at).hour else wall(at), ending_at(at), mw] for at, mw in truth(JULY).items()),
            ],
            merged=[(1 + 24 * day, 0, 24 + 24 * day, 0) for day in range(31)],
            hidden_rows=[["Start", "MW"], *([wall(at), 9] for at in truth(JULY))],
        ),
        {},
    ),
}


@pytest.mark.parametrize("shape", JULYS)
def test_each_gives_the_same_july(shape):
    content, choices = JULYS[shape]
    assert read(content, JULY, **choices).values == truth(JULY)


@pytest.mark.parametrize(
    "content",
    [
        numbered("Date,HE,MW", lambda at, he, mw: f"{at:%F},{he},{mw}", NOVEMBER, reversed),
        by_day(
            ",".join(["Date", *HE[:2], "HE25", *HE[2:]]),
            lambda figures: figures if len(figures) == 25 else [*figures[:2], "", *figures[2:]],
            NOVEMBER,
        ),
    ],
    ids=["newest first", "HE25 after HE2"],
)
def test_the_two_autumn_hours_keep_their_order(content):
    assert read(content).values == truth(NOVEMBER)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (stamped("Times are Eastern Standard Time\nStart,MW"), "names standard time"),
        (stamped("Start,Forecast,Actual", row="{at:%F %T},{mw},N/A"), "more than one series"),
        (stamped("Start,Load,\n,Res,Com", row="{at:%F %T},{mw},5"), "more than one series"),
        (stamped("Start,ME") + b"\nStart,PN\n2024-08-01 00:00,1", "Row 746 starts another table"),
        (stamped("Start\tMW", row="{at:%d.%m.%Y %H:%M}\t5.372"), "thousands or decimals"),
    ],
    ids=["EST", "late column", "two rows", "two tables", "dots"],
)
def test_what_could_be_misread_is_refused(content, cause):
    with pytest.raises(Unreadable, match=cause):
        read(content, JULY)


def test_day_ahead_in_a_title_is_flagged():
    assert "day-ahead" in read(stamped("Day-Ahead Hourly LMP\nStart,LMP"), JULY).warnings[0]
