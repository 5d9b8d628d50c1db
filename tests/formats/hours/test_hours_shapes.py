"""Clock-change days, parts of an hour, zips and turned tables, all holding the same hours."""

from contextlib import suppress
from datetime import timedelta
from random import Random

import pytest

from formats.errors import Unreadable
from formats.hours.terms import HOUR, NeedsChoice
from formats.writing.spreadsheets import Sheet, to_xlsx
from tests.formats.hours.test_hours import MARCH, NOVEMBER, ZONE, csv, days, read, truth, wall
from tests.formats.hours.test_hours_as_kept import HE, JULY, by_day, numbered, stamped
from tests.formats.reading.test_bounds import zipped


def flagged(header, summer, first, second, winter):
    """Sorted newest first by a spreadsheet, which leaves the two autumn hours as they were."""

    def row(at, mw):
        local = at.astimezone(ZONE)
        is_first = (at + HOUR).astimezone(ZONE).fold
        mark = second if local.fold else first if is_first else summer if local.dst() else winter
        return f"{local:%F %H:%M}{mark},{mw}"

    hours = sorted(truth(NOVEMBER).items(), key=lambda item: wall(item[0]), reverse=True)
    return csv(header, (row(*item) for item in hours))


@pytest.mark.parametrize(
    "marks",
    [
        ("Start,Repeated hour,MW", ",0", ",0", ",1", ",0"),
        ("Start,is_dst,MW", ",true", ",true", ",false", ",false"),
        ("Start,DST,MW", ",1", ",1", ",0", ",0"),
        ("Start,Occurrence,MW", ",1", ",1", ",2", ",1"),
        ("Start,Season,MW", ",Daylight", ",Daylight", ",Standard", ",Standard"),
        ("Start,Time type,MW", *[",Eastern Daylight Time"] * 2, *[",Eastern Standard Time"] * 2),
        ("Start,Offset,MW", ",-4", ",-4", ",-5", ",-5"),
        ("Start,MW", "", "", " (repeated)", ""),
        ("Start,MW", "", " (1st)", " (2nd)", ""),
        ("Start,MW", "", " DST", " STD", ""),
        ("Start,MW", " DST", " DST", "", ""),
        ("Start,MW", "", " (EDT)", " (EST)", ""),
    ],
    ids=str,
)
def test_a_mark_outranks_the_order_of_the_autumn_hours(marks):
    assert read(flagged(*marks)).values == truth(NOVEMBER)


def test_autumn_hours_in_a_sorted_file_with_no_marks_are_asked_about():
    header, *rows = flagged("Start,MW", "", "", "", "").decode().splitlines()
    shuffled = Random(1).sample(rows, len(rows))
    for content in (csv(header, rows), csv(header, shuffled), csv(header, shuffled[::-1])):
        lines = content.decode().splitlines()
        upper, lower = (line for line in lines if line.startswith("2024-11-03 01:00"))
        assert read(content, autumn="upper" if upper < lower else "lower").values == truth(NOVEMBER)
        with suppress(NeedsChoice):
            assert read(content).values == truth(NOVEMBER)
    with pytest.raises(NeedsChoice, match=r"Rows 672 \(1049.25\) and 673") as asked:
        read(csv(header, rows))
    assert asked.value.choice == "autumn"


@pytest.mark.parametrize("place", [1, 2, 23])
def test_a_zero_that_fills_out_the_short_day_is_ignored(place):
    def padded(figures):
        return [*figures[:place], 0, *figures[place:], 0] if len(figures) == 23 else [*figures, 0]

    assert read(by_day(",".join(["Date", *HE, "HE25"]), padded, MARCH), MARCH).values == truth(MARCH)


def test_a_zero_does_not_stand_in_for_the_long_days_last_hour():
    with pytest.raises(Unreadable, match="1 hour missing"):
        read(by_day(",".join(["Date", *HE, "HE25"]), lambda figures: [*figures[:24], 0], NOVEMBER))


def in_parts(header, row, minutes=15, month=NOVEMBER, share=1):
    step, parts = timedelta(minutes=minutes), 60 // minutes
    return csv(
        header,
        (
            row(at + n * step, step, n, mw * share / parts if share != 1 else mw + (-1) ** n)
            for at, mw in truth(month).items()
            for n in range(parts)
        ),
    )


def starts(at, step, n, value):
    return f"{wall(at)},{value}"


def down(month, label=""):
    columns = [[mw for _, mw in items] + [""] * 2 for _, items in days(truth(month))]
    header = f"{label and 'Zone,'}Hour ending," + ",".join(f"{day:%m/%d/%Y}" for day, _ in days(truth(month)))
    rows = (f"{label}{n + 1}," + ",".join(str(column[n]) for column in columns) for n in range(25))
    return csv(f"Load (MW)\n{header}", rows)


def a_file_a_day(header, row, folder="load"):
    return {
        f"{folder}/{day:%Y%m%d}.csv": csv(header, (row(at, n, mw) for n, (at, mw) in enumerate(items, 1)))
        for day, items in days(truth(NOVEMBER))
    }


DAILY = a_file_a_day("Report\nStart,MW", lambda at, n, mw: f"{wall(at)},{mw}")
NODES = "{at:%F %T},51295,NORTH,{mw}\n{at:%F %T},51300,SOUTH,1"
NOVEMBERS = {
    "quarters of power, by their end": lambda: in_parts(
        "Interval end,MW", lambda at, step, n, mw: f"{wall(at + step)},{mw}"
    ),
    "halves of energy": lambda: in_parts("Start,kWh", starts, 30, share=1000),
    "prices every ten minutes": lambda: in_parts("Start,LMP", starts, 10),
    "ranges": lambda: in_parts(
        "Date,Time,MW", lambda at, step, n, mw: f"{wall(at):%F,%H:%M}-{wall(at) + step:%H:%M},{mw}", 30
    ),
    "quarters counted in each hour": lambda: in_parts(
        "Date,Delivery Interval,Delivery Hour,MW",
        lambda at, step, n, mw: f"{wall(at):%F},{n + 1},{wall(at).hour + 1},{mw}",
    ),
    "quarters counted through the day": lambda: csv(
        "Date,Interval,MW",
        (
            f"{day},{n + 1},{items[n // 4][1]}"
            for day, items in days(truth(NOVEMBER))
            for n in range(4 * len(items))
        ),
    ),
    "a second column for hour 2": lambda: by_day(
        ",".join(["Date", *HE[:2], *HE[1:]]), lambda f: f if len(f) == 25 else [*f[:2], 0, *f[2:]], NOVEMBER
    ),
    "dates across": lambda: down(NOVEMBER),
    "dates across, with a name": lambda: down(NOVEMBER, "North,"),
    "a zip of one file": lambda: zipped({"a.csv": stamped("Start,MW", month=NOVEMBER), "__MACOSX/._a": "\0"}),
    "a zip of a workbook": lambda: zipped(
        {
            "a.xlsx": to_xlsx(
                [Sheet("A", ["Start", "MW"], [[wall(at), v] for at, v in truth(NOVEMBER).items()])]
            )
        }
    ),
    "a file a day": lambda: zipped(DAILY | {"readme.txt": "Values are in MW."}),
    "a file a day, dated by its name": lambda: zipped(a_file_a_day("HE,MW", lambda at, n, mw: f"{n},{mw}")),
    "a preamble across": lambda: stamped(
        "Account,From,To,Total\n12,11/01/2024,11/30/2024,99\n\nStart,MW", month=NOVEMBER
    ),
    "a preamble down": lambda: stamped(
        "Report time,Daily\nFrom date,11/01/2024\nMeter,12\nStart,MW", month=NOVEMBER
    ),
}


@pytest.mark.parametrize("shape", NOVEMBERS)
def test_each_gives_the_same_november(shape):
    assert read(NOVEMBERS[shape]()).values == truth(NOVEMBER)


def test_a_missing_part_is_refused():
    lines = in_parts("Start,MW", starts).split(b"\n")
    with pytest.raises(Unreadable, match=r"intervals beginning at :30: 1 hour missing: .* 2024-11-01 01:00"):
        read(b"\n".join(lines[:7] + lines[8:]))


def test_parts_with_no_unit_are_asked_about():
    with pytest.raises(NeedsChoice, match="averaged for power"):
        read(in_parts("Start,Load", starts, 30))


def test_a_zip_with_a_day_missing_or_two_series_says_so():
    with pytest.raises(Unreadable, match="all of 2024-11-09"):
        read(zipped({name: file for name, file in DAILY.items() if "1109" not in name}))
    both = zipped(DAILY | a_file_a_day("Start,MW", lambda at, n, mw: f"{wall(at)},1", "other"))
    with pytest.raises(NeedsChoice, match="more than one sheet") as asked:
        read(both)
    assert read(both, sheet=asked.value.options[0]).values == truth(NOVEMBER)


@pytest.mark.parametrize("headings", ["pnode_id,pnode_name", "Location ID,Location", "PTID,Name"])
def test_a_node_is_found_by_its_id_or_its_name(headings):
    content = stamped(f"Start,{headings},LMP", row=NODES)
    assert (
        read(content, JULY, series="51295").values
        == read(content, JULY, series="north").values
        == truth(JULY)
    )


def test_a_footnote_under_other_series_is_seen_and_is_no_series():
    content = stamped("Zone,Start,Load", row="A,{at:%F %T},{mw}\nB,{at:%F %T},1") + b"\nAll values in GW"
    assert sum(read(content, JULY, series="A").values.values()) == 1000 * sum(truth(JULY).values())
    with pytest.raises(NeedsChoice) as asked:
        read(content, JULY)
    assert asked.value.options == ["A", "B"]


def test_a_column_that_starts_late_is_still_a_series():
    content = numbered(
        "Date,HE,Forecast,Actual", lambda at, he, mw: f"{at:%F},{he},{mw},{at.day // 30 or ''}"
    )
    with pytest.raises(NeedsChoice, match="'Forecast' and 'Actual'"):
        read(content, JULY)
