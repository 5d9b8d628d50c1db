"""Reads whole months of one series, or says exactly why it cannot. Nothing is filled in."""

from collections.abc import Callable, Iterator
from datetime import date, datetime, timedelta
from decimal import Decimal
from itertools import chain, islice
from zoneinfo import ZoneInfo

from formats.dates import month_start
from formats.hours.clocks import clock_of
from formats.hours.faults import hour_name, missing_hours, some
from formats.hours.layout import find_layout, is_header, is_utc, words_of
from formats.hours.placing import Placed, Reading, place
from formats.hours.series import choose, pick_series
from formats.hours.terms import HOUR, MAX_HOURLY_BYTES, Choices, Hours, NeedsChoice, hours_of
from formats.hours.timeline import Timeline, settle_stamps, timeline_of
from formats.numbers import decimal_mark_of, read_number
from formats.tables import Table, Unreadable, find_tables, text_of
from formats.text import count, listed

_SAMPLE_ROWS = 200
_LARGEST = Decimal(10) ** 9
_MARKS = {"point": ".", "comma": ","}


def read_hours(
    content: bytes,
    month: date,
    zone: ZoneInfo,
    choices: Choices,
    *,
    months: int = 1,
    progress: Callable[[int], None] = lambda rows: None,
) -> Hours:
    table = _table(content, choices)
    sample = list(islice(table.rows, _SAMPLE_ROWS))
    layout = find_layout(table.header, sample)
    series = pick_series(layout, chain(sample, table.rows), table.header_row + 1, choices, progress)
    value_heading = " ".join(table.titles) if layout.hour_columns else layout.header[series.value]
    units = text_of(sample[0][series.value]) if series.value < len(sample[0]) else ""
    if words_of(f"{value_heading} {units}".casefold()) & {"kw", "kwh", "gw", "gwh"}:
        raise Unreadable(f"{value_heading!r} is not in MW or MWh. Convert it first.")
    wanted = hours_of(month, zone, months)
    days = month - timedelta(days=2), month_start(month, months) + timedelta(days=1)
    values = dict.fromkeys(wanted, Decimal(0))
    warnings = [f"Ignored, as superseded: {count(series.superseded, 'row')}."] if series.superseded else []
    for part, rows in series.parts.items():
        timeline = timeline_of(layout, rows, series.value, choices, *days)
        stamps, how = settle_stamps(layout, table.titles, timeline, choices)
        written_in, clock = clock_of(layout.time_headings, timeline.readings, wanted, zone, choices)
        placed = place(
            timeline.readings,
            written_in,
            ending=stamps == "ending",
            numbered=bool(timeline.hour_numbers) and not is_utc(layout.time_headings),
        )
        try:
            numbers = _complete(placed, timeline, wanted, zone, _decimal_mark(table, placed, wanted, choices))
        except NeedsChoice:
            raise
        except Unreadable as fault:
            raise Unreadable(f"{part}: {fault}" if len(series.parts) > 1 else str(fault)) from None
        for at in wanted:
            values[at] += numbers[at]
        warnings += _warnings(placed, timeline, wanted, zone)
    kind = _kind(value_heading)
    where = "UTC" if is_utc(layout.time_headings) else clock
    understood = [
        f"Times are from {layout.header[layout.when]!r}, in {where}, and mark each hour's "
        f"{stamps.replace('ending', 'end')}, {how}."
    ]
    if len(series.parts) > 1:
        understood.append(f"Its load areas are added up: {listed(series.parts)}.")
    return Hours(
        series.name,
        values,
        understood,
        [*dict.fromkeys(warnings), *_file_warnings(value_heading, kind, values)],
        kind,
    )


def _table(content: bytes, choices: Choices) -> Table:
    tables = find_tables(content, is_header, max_bytes=MAX_HOURLY_BYTES)
    if not tables:
        raise Unreadable(
            "No table was found. It needs a row of headings, then rows with a date or time and a figure."
        )
    chosen = [
        table
        for table in tables
        if not (choices.sheet and table.sheet) or table.sheet.casefold() == choices.sheet.casefold()
    ]
    if len(chosen) != 1:
        raise choose("sheet of hours", "sheet", choices.sheet, [table.sheet for table in tables])
    return chosen[0]


def _decimal_mark(table: Table, placed: Placed, wanted: list[datetime], choices: Choices) -> str:
    if choices.decimal:
        return _MARKS[choices.decimal]
    try:
        return decimal_mark_of(
            (reading.cell for at in wanted for reading in placed.by_hour.get(at, ())), table.separator
        )
    except Unreadable as error:
        raise NeedsChoice(str(error).partition(" Save ")[0], "decimal", list(_MARKS)) from None


def _latest(readings: list[Reading]) -> list[Reading]:
    newest = max(reading.version for reading in readings)
    return [reading for reading in readings if reading.version == newest]


def _complete(
    placed: Placed, timeline: Timeline, wanted: list[datetime], zone: ZoneInfo, mark: str
) -> dict[datetime, Decimal]:
    first, last = wanted[0].astimezone(zone).date(), wanted[-1].astimezone(zone).date()
    if off_hour := [r for r in timeline.readings if r.since_midnight % HOUR and first <= r.day <= last]:
        raise Unreadable(
            "Times must be on the hour. These are not: "
            f"{some(f'row {r.row} ({r.wall:%Y-%m-%d %H:%M:%S})' for r in off_hour)}."
        )
    present = {at: _latest(placed.by_hour[at]) for at in wanted if at in placed.by_hour}
    if not present and not timeline.undated:
        span = f" Its rows run from {timeline.days[0]} to {timeline.days[1]}." if timeline.days else ""
        raise Unreadable(f"The series has no hours from {first} to {last}.{span}")
    numbers, unreadable, doubled = {}, [], []
    for at, readings in present.items():
        reading = readings[0]
        number = read_number(reading.cell, mark)
        if len(readings) > 1:
            doubled.append(f"{hour_name(at, zone)} (rows {listed(str(r.row) for r in readings[:4])})")
        elif reading.row in timeline.ragged:
            unreadable.append(f"row {reading.row} ({hour_name(at, zone)}: more cells than headings)")
        elif number is None or abs(number) >= _LARGEST:
            unreadable.append(f"row {reading.row} ({hour_name(at, zone)}: {text_of(reading.cell)[:30]!r})")
        else:
            numbers[at] = number
    impossible = [
        f"row {r.row} ({r.day}, hour {r.since_midnight // HOUR})"
        for r in placed.impossible
        if first <= r.day <= last
    ]
    faults = [
        f"{count(len(found), 'hour')} {what}: {some(found)}."
        for found, what in (
            (doubled, "doubled"),
            (unreadable, "unreadable"),
            (impossible, "that the day does not have"),
        )
        if found
    ]
    if missing := [at for at in wanted if at not in present]:
        faults.insert(0, missing_hours(missing, wanted, zone))
        faults += _undated(timeline)
    if faults:
        raise Unreadable(" ".join(faults))
    return numbers


def _undated(timeline: Timeline) -> list[str]:
    rows = [f"row {number} ({text[:30]!r})" for number, text in timeline.undated]
    return [f"No time can be read in {some(rows)}."] if rows else []


def _warnings(placed: Placed, timeline: Timeline, wanted: list[datetime], zone: ZoneInfo) -> Iterator[str]:
    yield from (f"{text} Every hour is present without them." for text in _undated(timeline))
    used = [placed.by_hour[at] for at in wanted]
    if outside := timeline.outside + len(
        {r.row for r in timeline.readings} - {r.row for readings in used for r in readings}
    ):
        yield f"Left out, as outside the period: {count(outside, 'row')}."
    if superseded := sum(len(readings) - 1 for readings in used):
        yield f"Ignored, as superseded: {count(superseded, 'row')}."
    if unverified := [at for at in wanted if _latest(placed.by_hour[at])[0].unverified]:
        yield (
            f"Kept, though marked unverified: {count(len(unverified), 'hour')}, the first "
            f"{hour_name(unverified[0], zone)}."
        )
    if 25 in timeline.hour_numbers and any(
        reading.since_midnight == 25 * HOUR for readings in used for reading in readings
    ):
        yield (
            "On the day with 25 hours, they are taken to count straight through, so that hour 25 is its last."
        )


def _kind(heading: str) -> str:
    words = words_of(heading.casefold())
    return (
        "price"
        if words & {"lmp", "price", "prices"} or "$" in heading
        else "load"
        if words & {"mw", "mwh", "load"}
        else ""
    )


def _file_warnings(heading: str, kind: str, values: dict[datetime, Decimal]) -> Iterator[str]:
    if words_of(heading) & {"da", "ahead"}:
        yield f"{heading!r} looks like day-ahead prices. Settlement uses real-time ones."
    if negative := sum(value < 0 for value in values.values()):
        yield (
            f"Kept, though negative{', which load should not be' if kind == 'load' else ''}: "
            f"{count(negative, 'hour')}."
        )
