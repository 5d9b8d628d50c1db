"""Small files of each shape that utilities have, all holding the same hours."""

import subprocess
import sys
from datetime import UTC, date, datetime
from decimal import Decimal
from itertools import groupby
from zoneinfo import ZoneInfo

import pytest

from formats.errors import Unreadable
from formats.hours.reader import read_hours
from formats.hours.terms import HOUR, Choices, NeedsChoice, hours_of
from formats.writing.spreadsheets import Sheet, to_xlsx

ZONE = ZoneInfo("America/New_York")
MARCH, NOVEMBER = date(2024, 3, 1), date(2024, 11, 1)


def truth(month):
    return {at: Decimal(f"{1000 + n}.25") for n, at in enumerate(hours_of(month, ZONE))}


def wall(at):
    return at.astimezone(ZONE).replace(tzinfo=None)


def csv(header, rows):
    return "\n".join([header, *rows]).encode()


def spelled(header, pattern):
    return lambda hours: csv(header, (f'"{wall(at):{pattern}}",{mw}' for at, mw in hours.items()))


def days(hours):
    return [
        (day, list(items)) for day, items in groupby(hours.items(), key=lambda item: wall(item[0]).date())
    ]


def wide(hours):
    header = "Default service load\n\nDate," + ",".join(f"HE{n}" for n in range(1, 26))
    return csv(
        header, (f"{day:%m/%d/%Y}," + ",".join(f'"{mw:,}"' for _, mw in items) for day, items in days(hours))
    )


def data_miner(hours):
    rows = (
        f"{at:%m/%d/%Y %I:%M:%S %p},{wall(at)},{zone},{zone},{mw + extra},True"
        for at, mw in hours.items()
        for zone, extra in (("ME", 0), ("PN", 5))
    )
    return csv("datetime_beginning_utc,datetime_ending_ept,zone,load_area,mw,is_verified", rows)


SHAPES = {
    "utc ending, with titles": lambda h: csv(
        "Load\nBy area\nUTC Timestamp (Interval Ending),Me (MW)",
        (f"{at + HOUR:%F %T},{mw}" for at, mw in h.items()),
    ),
    "iso with milliseconds": lambda h: csv(
        "interval_start,value", (f"{at:%FT%T}.000Z,{mw}" for at, mw in h.items())
    ),
    "offsets": lambda h: csv("Start,MW", (f"{at.astimezone(ZONE).isoformat()},{mw}" for at, mw in h.items())),
    "resaved by Excel": spelled("datetime_beginning_ept,mw", "%m/%d/%y %H:%M"),
    "day first": spelled("HOUR BEGINNING,MW", "%d.%m.%Y %H:%M"),
    "named months": spelled("HourBeginning,MW", "%a, %b %d, %Y %I %p"),
    "a row of units": spelled("Hour beginning,Load\n,MW", "%d-%b-%y %H:%M"),
    "ending as start plus one": lambda h: csv(
        "Hour ending,MW", (f"{wall(at) + HOUR},{mw}" for at, mw in h.items())
    ),
    "ending by the clock": lambda h: csv(
        "Hour ending,MW", (f"{wall(at + HOUR)},{mw}" for at, mw in h.items())
    ),
    "newest first": lambda h: csv(
        "Hour beginning,MW", (f"{wall(at)},{mw}" for at, mw in reversed(h.items()))
    ),
    "hour numbers by the clock": lambda h: csv(
        "Date,Hour,MW", (f"{wall(at):%F},{wall(at).hour + 1},{mw}" for at, mw in h.items())
    ),
    "hour numbers counted": lambda h: csv(
        "Date,HE,MW", (f"{d},{n},{mw}" for d, items in days(h) for n, (_, mw) in enumerate(items, 1))
    ),
    "date and time apart": lambda h: csv(
        "Date,Start time,MW,Note", (f"{wall(at):%F,%H:%M},{mw},{wall(at):%A}" for at, mw in h.items())
    ),
    "wide": wide,
    "semicolons in UTF-16": lambda h: (
        csv("Start;MW", (f"{wall(at)};{mw}".replace(".", ",") for at, mw in h.items()))
        .decode()
        .encode("utf-16")
    ),
    "workbook": lambda h: to_xlsx(
        [
            Sheet("Read me", ["Hello"], []),
            Sheet("Load", ["Hour beginning", "MW"], [[wall(at), mw] for at, mw in h.items()]),
        ]
    ),
}


def read(content, month=NOVEMBER, **choices):
    return read_hours(content, month, ZONE, Choices(**choices))


def test_a_month_has_the_hours_of_its_zone():
    assert [len(truth(month)) for month in (MARCH, NOVEMBER)] == [743, 721]
    assert next(iter(truth(NOVEMBER))) == datetime(2024, 11, 1, 4, tzinfo=UTC)


@pytest.mark.parametrize("month", [MARCH, NOVEMBER], ids=["spring", "autumn"])
@pytest.mark.parametrize("shape", SHAPES)
def test_every_shape_gives_the_same_hours(shape, month):
    assert read(SHAPES[shape](truth(month)), month).values == truth(month)


def test_utc_wins_over_a_local_column_and_a_series_is_matched_whole():
    content = data_miner(truth(NOVEMBER))
    assert read(content, series="me").values == truth(NOVEMBER)
    with pytest.raises(NeedsChoice, match="no series 'M'"):
        read(content, series="M")


def test_a_zones_load_areas_add_up_and_each_can_be_picked():
    areas = (("AEP", "AEPOPT", 1), ("AEP", "AEPKPT", 2), ("RTO", "RTO", 3))
    rows = [
        f"{at:%F %T},{zone},{area},{mw * times}"
        for at, mw in truth(NOVEMBER).items()
        for zone, area, times in areas
    ]
    header, total = "datetime_beginning_utc,zone,load_area,mw", sum(truth(NOVEMBER).values())
    assert [
        sum(read(csv(header, rows), series=name).values.values()) / total for name in ("AEP", "AEPKPT")
    ] == [3, 2]
    with pytest.raises(Unreadable, match="AEPKPT: 1 hour missing"):
        read(csv(header, rows[:1] + rows[2:]), series="AEP")


@pytest.mark.parametrize("column", ["total_lmp_rt", "total_lmp_da", "price"])
def test_superseded_prices_are_ignored_negative_ones_kept_and_day_ahead_flagged(column):
    rows = []
    for n, at in enumerate(truth(NOVEMBER)):
        pair = [f"{at:%F %T},7,METED,,9e-06,-1.5,True,2", f"{at:%F %T},7,METED,,0,99,False,1"]
        rows += pair[:: 1 if n % 2 else -1]
    hours = read(
        csv(
            f"datetime_beginning_utc,pnode_id,pnode_name,zone,congestion_price_rt,{column},row_is_current,version_nbr",
            rows,
        )
    )
    assert set(hours.values.values()) == {Decimal("-1.5")}
    assert ("day-ahead" in " ".join(hours.warnings)) is column.endswith("da")
    assert "Ignored 721 superseded rows." in hours.warnings


@pytest.mark.parametrize(
    ("content", "choice", "answer"),
    [
        (spelled("Datetime,MW", "%F %T")(truth(NOVEMBER)), "stamps", "beginning"),
        (data_miner(truth(NOVEMBER)), "series", "ME"),
        (csv("Start,MW", (f'{wall(at)},"1,000"' for at in truth(NOVEMBER))), "decimal", "point"),
        (
            to_xlsx(
                [Sheet(name, ["Start", "MW"], [[wall(at), 1] for at in truth(NOVEMBER)]) for name in "AB"]
            ),
            "sheet",
            "B",
        ),
    ],
    ids=["stamps", "series", "decimal", "sheet"],
)
def test_what_is_ambiguous_is_asked(content, choice, answer):
    with pytest.raises(NeedsChoice) as asked:
        read(content)
    assert asked.value.choice == choice and answer in asked.value.options
    assert len(read(content, **{choice: answer}).values) == 721


@pytest.mark.parametrize("month", [MARCH, date(2024, 7, 1), NOVEMBER, date(2024, 12, 1)], ids=str)
@pytest.mark.parametrize(("clock", "zone"), [("prevailing", ZONE), ("standard", ZoneInfo("Etc/GMT+5"))])
def test_a_heading_of_est_is_asked_about_unless_the_file_settles_it(month, clock, zone):
    hours = truth(month)
    content = csv(
        "Hour beginning (EST),MW", (f"{at.astimezone(zone):%F %T},{mw}" for at, mw in hours.items())
    )
    if month.month != 7:
        assert read_hours(content, month, ZONE, Choices()).values == hours
    else:
        with pytest.raises(NeedsChoice, match="names standard time"):
            read_hours(content, month, ZONE, Choices())
    assert read_hours(content, month, ZONE, Choices(clock=clock)).values == hours


def test_day_and_month_order_is_asked():
    with pytest.raises(NeedsChoice, match="day or its month first"):
        read(b"Start,MW\n11/02/2024 01:00,1")


@pytest.mark.parametrize(
    ("change", "named"),
    [
        (lambda rows: rows[:-23], "23 hours missing: 23 from 2024-11-30 01:00 EST"),
        (lambda rows: rows[:50] + rows[51:], "the hour beginning 2024-11-03 01:00 EST"),
        (lambda rows: [*rows, rows[0]], r"duplicated: 2024-11-01 00:00 EDT \(rows 2 and 723\)"),
        (
            lambda rows: ["2024-11-01 00:00,n/a", *rows[1:]],
            r"unreadable: row 2 \(2024-11-01 00:00 EDT: 'n/a'\)",
        ),
        (lambda rows: ["2024-11-01 00:00,1,000.25", *rows[1:]], "row 2 .*more cells than headings"),
        (
            lambda rows: ["2024-13-45 00:00,1", *rows[1:]],
            "No table was found|No date and time could be read in row 2",
        ),
        (lambda rows: [*rows, "2024-11-05 00:30,1"], r"on the hour.*row 723"),
    ],
)
def test_a_faulty_month_is_refused_with_its_dates_and_rows(change, named):
    with pytest.raises(Unreadable, match=named):
        read(csv("Hour beginning,MW", change([f"{wall(at)},{mw}" for at, mw in truth(NOVEMBER).items()])))


def test_an_hour_that_spring_skips_is_refused():
    with pytest.raises(Unreadable, match=r"outside the hours of that day: row 745 \(2024-03-10"):
        read(SHAPES["day first"](truth(MARCH)) + b"\n10.03.2024 02:00,7", MARCH)


def test_nothing_is_dropped_silently():
    warnings = read(SHAPES["day first"](truth(NOVEMBER)) + b"\n01.12.2024 00:00,1\nTotal,99").warnings
    assert warnings == [
        "No date and time could be read in row 724 ('Total'). Every hour is present without these rows.",
        "Ignored 1 row outside the period.",
    ]


def test_the_command_prints_hours_or_names_the_flag(tmp_path):
    (tmp_path / "h.csv").write_bytes(spelled("Datetime,MW", "%F %T")(truth(NOVEMBER)))
    command = [sys.executable, "-m", "tickdown", "hours", tmp_path / "h.csv", "--month", "2024-11"]
    asked, done = (
        subprocess.run(c, capture_output=True, text=True)
        for c in (command, [*command, "--stamps", "beginning"])
    )
    assert (asked.returncode, asked.stdout) == (1, "") and "--stamps beginning|ending" in asked.stderr
    assert done.stdout.splitlines()[:2] == ["hour_beginning_utc,value", "2024-11-01T04:00:00Z,1000.25"]
