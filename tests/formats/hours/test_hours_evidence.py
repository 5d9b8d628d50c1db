"""The clock and the unit, wherever and however a file states them. What it leaves open is asked."""

from datetime import UTC, date
from decimal import Decimal

import pytest

from formats.errors import Unreadable
from formats.hours.reader import read_series
from formats.hours.sources import sources_in
from formats.hours.terms import Choices, NeedsChoice, hours_of
from formats.writing.spreadsheets import Sheet, to_xlsx
from tests.formats.hours.test_hours import ZONE, csv, read, truth
from tests.formats.hours.test_hours_as_kept import CHICAGO, JULY, STANDARD, stamped

PLAIN = "Hour beginning,MW"


def with_words(place, words, zone=ZONE, value="MW", factor=1):
    rows = [[f"{at.astimezone(zone):%F %H:%M}", mw * Decimal(factor)] for at, mw in truth(JULY).items()]
    if place == "sheet":
        return to_xlsx([Sheet("About", ["Notes"], [[words]]), Sheet("Data", ["Start", value], rows)])
    heading, code = words.split("=") if place == "column" else ("", "")
    headings = [words if place == "time" else "Start", words if place == "value" else value, heading]
    lines = [",".join(headings), *(f"{at},{mw:f},{code}" for at, mw in rows)]
    return "\n".join([words] * (place == "title") + lines + ["", words] * (place == "note")).encode()


CLOCKS = [
    *(("time", words, UTC) for words in ("startutc", "STARTTIMEGMT", "UTCIntervalStart", "Start (Zulu)")),
    ("time", "Start (Local Standard Time - no DST)", STANDARD),
    ("time", "HourBeginningCPT", CHICAGO),
    ("time", "Start (CT)", CHICAGO),
    ("time", "Start (UTC -05:00)", STANDARD),
    ("title", "Metered load - GMT", UTC),
    ("title", "Time zone:,Coordinated Universal Time", UTC),
    ("title", "Time zone: America/Chicago", CHICAGO),
    ("title", "Time zone:,-05:00", STANDARD),
    ("title", "Times are Central", CHICAGO),
    ("title", "Exported 2024-08-02 09:13 EDT; all times UTC", UTC),
    ("title", "Times converted from UTC to EPT", ZONE),
    ("note", "* Hours are not adjusted for daylight saving time", STANDARD),
    ("note", "DST is not observed.", STANDARD),
    ("note", "EST year-round", STANDARD),
    ("note", "Note:,timestamps in utc", UTC),
    ("note", "Adjusted for daylight saving", ZONE),
    ("sheet", "All timestamps are in Greenwich Mean Time.", UTC),
    ("column", "Basis=GMT", UTC),
    ("column", "UTC offset=-5", STANDARD),
    ("column", "TZ=Z", UTC),
    ("column", "Clock=Central Daylight Time", CHICAGO),
    ("column", "Comment=times in UTC", UTC),
    ("column", "Zone=Central", ZONE),
    ("column", "State=CT", ZONE),
    *(
        ("title", name, ZONE)
        for name in (
            "Pacific Crest Electric hourly load",
            "Mountain View Cooperative - hours by class",
            "UTC Power Corp load",
            "CST Industries",
            "Eastern Standard Paper Co",
            "Load (est)",
            "Standard Service Offer load",
            "Standard offer hours",
            "GW Holdings",
            "Real-time load",
        )
    ),
]


@pytest.mark.parametrize(("place", "words", "zone"), CLOCKS, ids=[case[1] for case in CLOCKS])
def test_a_stated_clock_is_followed(place, words, zone):
    assert read(with_words(place, words, zone), JULY).values == truth(JULY)


UNITS = [
    *(("value", words, 1000) for words in ("UsageKWh", "loadkw", "KW_DEL", "Meter 2 kW", "Kilowatt-hours")),
    ("value", "Load (GW)", "0.001"),
    ("value", "EnergyWh", 10**6),
    ("value", "Watts", 10**6),
    ("value", "Over 500 kW (MW)", 1),
    ("value", "Price ($/kWh)", "0.001"),
    ("value", "Price (cents per kWh)", "0.1"),
    ("title", "Load for July 2024 kWh", 1000),
    ("title", "Units:,GWh", "0.001"),
    ("title", "Customers under 100 kW", 1),
    ("title", "KW Industries", 1),
    ("note", "Figures are in kilowatts.", 1000),
    ("sheet", "Usage is given in kWh", 1000),
    ("column", "Measure=KWH", 1000),
    ("column", "UOM=Wh", 10**6),
]


@pytest.mark.parametrize(("place", "words", "factor"), UNITS, ids=[case[1] for case in UNITS])
def test_a_stated_unit_is_converted_exactly_and_said(place, words, factor):
    hours = read(with_words(place, words, value="Load", factor=factor), JULY)
    assert hours.values == truth(JULY)
    assert any(text.startswith("Converted from") for text in hours.warnings) is (factor != 1)


def spring_to_july(zone):
    hours = hours_of(date(2024, 3, 1), ZONE, 5)
    return (
        f"{at.astimezone(zone):%F %H:%M},{truth_of.get(at, 7)}" for truth_of in [truth(JULY)] for at in hours
    )


QUESTIONS = {
    "heading against footnote": (stamped("Start (EPT),MW", UTC) + b"\nAll times are UTC", "clock", "utc"),
    "two regions": (stamped("Times are Central\nStart (ET),MW", CHICAGO), "clock", "America/Chicago"),
    "an unknown zone": (with_words("title", "Time zone: Lima", STANDARD), "clock", "standard"),
    "an unknown code": (with_words("column", "Time zone=Q7", UTC), "clock", "utc"),
    "market time": (with_words("time", "Start (market time)", STANDARD), "clock", "standard"),
    "a zone of the period": (with_words("title", "From 2024-07-01 04:00 UTC", UTC), "clock", "utc"),
    "a full day in spring": (csv(PLAIN, spring_to_july(UTC)), "clock", "utc"),
    "a short day, said to be UTC": (csv(f"In UTC\n{PLAIN}", spring_to_july(ZONE)), "clock", "prevailing"),
    "MW against kW": (with_words("note", "Values in kW", factor=1000), "unit", "kW"),
    "thousands": (with_words("value", "MWh (000s)", factor="0.001"), "unit", "GWh"),
    "apparent power": (with_words("value", "kVA", factor=1000), "unit", "kW"),
    "an unknown unit": (with_words("column", "Unit=KH", value="Load", factor=1000), "unit", "kWh"),
}


@pytest.mark.parametrize("kind", QUESTIONS)
def test_what_conflicts_or_cannot_be_interpreted_is_asked(kind):
    content, choice, answer = QUESTIONS[kind]
    with pytest.raises(NeedsChoice) as asked:
        read(content, JULY)
    assert asked.value.choice == choice and answer in asked.value.options
    assert read(content, JULY, **{choice: answer}).values == truth(JULY)


@pytest.mark.parametrize("zone", [ZONE, STANDARD], ids=str)
def test_a_clock_change_in_another_month_says_what_est_means(zone):
    assert read(csv("Start (EST),MW", spring_to_july(zone)), JULY).values == truth(JULY)


def test_a_unit_can_be_supplied_but_not_overruled():
    assert read(with_words("value", "Load", factor=1000), JULY, unit="kwh").values == truth(JULY)
    with pytest.raises(Unreadable, match="cannot be read as kW"):
        read(stamped(PLAIN), JULY, unit="kW")


def test_usual_answers_never_overrule_what_a_file_says():
    usual = Choices(unit="kW", clock="utc", stamps="ending")
    for content in (stamped("Start (EPT),MW"), with_words("value", "Load", UTC, factor=1000)):
        assert read_series(sources_in(content), JULY, ZONE, Choices(), usual=usual).values == truth(JULY)
