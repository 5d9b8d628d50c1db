"""Reads whole months of one series, or says exactly why it cannot. Nothing is filled in."""

from collections.abc import Callable, Iterator
from datetime import date, datetime, timedelta
from decimal import Decimal
from itertools import chain, islice
from zoneinfo import ZoneInfo

from formats.dates import month_start
from formats.hours.clocks import Clock, clock_in_titles, clock_labelled, clock_named, settle_clock
from formats.hours.completeness import complete, left_aside
from formats.hours.headings import headed_rows, is_header
from formats.hours.layout import UNIT_COLUMNS, Layout, find_layout
from formats.hours.placing import Placed, place
from formats.hours.series import Series, choose, pick_series
from formats.hours.terms import MAX_HOURLY_BYTES, Choices, Hours, NeedsChoice, hours_of
from formats.hours.timeline import Timeline, settle_stamps, timeline_of
from formats.hours.units import day_ahead_in, kind_of, require_megawatts, without_quantities
from formats.numbers import decimal_mark_of
from formats.tables import Table, Unreadable, find_tables, text_of
from formats.text import count, listed

_SAMPLE_ROWS = 200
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
    headings, rows, first_row = headed_rows(table)
    sample = list(islice(rows, _SAMPLE_ROWS))
    layout = find_layout(headings, sample)
    series = pick_series(layout, chain(sample, rows), first_row, choices, progress)
    labels = _labels(table, layout, series)
    require_megawatts(labels)
    wanted = hours_of(month, zone, months)
    days = month - timedelta(days=2), month_start(month, months) + timedelta(days=1)
    values = dict.fromkeys(wanted, Decimal(0))
    warnings = [f"Ignored, as superseded: {count(series.superseded, 'row')}."] if series.superseded else []
    warnings += [f"Left out, as a sum of the other load areas: {part!r}." for part in series.left_out]
    for part, its_rows in series.parts.items():
        timeline = timeline_of(layout, its_rows, series.value, choices, *days)
        stamps, how = settle_stamps(layout, table.titles, timeline, choices)
        clock = clock_labelled(timeline.zone_label) or clock_named(layout.time_headings)
        if clock is None:
            clock, remarks = _clock_by_title(table, layout, zone, wanted, choices)
            warnings += remarks
        written_in = clock.zone
        if any(reading.offset is None for reading in timeline.readings):
            written_in = settle_clock(clock, (reading.day for reading in timeline.readings), wanted, choices)
        placed = place(timeline.readings, written_in, ending=stamps == "ending", numbered=timeline.numbered)
        try:
            mark = _decimal_mark(table, timeline, placed, wanted, choices)
            numbers = complete(placed, timeline, wanted, zone, mark)
        except NeedsChoice:
            raise
        except Unreadable as fault:
            raise Unreadable(f"{part}: {fault}" if len(series.parts) > 1 else str(fault)) from None
        for at in wanted:
            values[at] += numbers[at]
        warnings += left_aside(placed, timeline, wanted, zone)
    kind = kind_of(" ".join(table.titles) if layout.hour_columns else layout.heading(series.value))
    understood = [
        f"Times are from {layout.heading(layout.when)!r}, in {written_in}, and mark each hour's "
        f"{stamps.replace('ending', 'end')}, {how}."
    ]
    if len(series.parts) > 1:
        understood.append(f"Its load areas are added up: {listed(series.parts)}.")
    return Hours(
        series.name,
        values,
        understood,
        [*dict.fromkeys(warnings), *_file_warnings(labels, kind, values)],
        kind,
    )


def _clock_by_title(
    table: Table, layout: Layout, zone: ZoneInfo, wanted: list[datetime], choices: Choices
) -> tuple[Clock, list[str]]:
    """A title is weak evidence: it can be overruled, and is pointed out where it moves the hours."""
    clock = None if "local" in layout.time_headings.casefold() else clock_in_titles(table.above)
    if clock is None or choices.clock == "prevailing":
        return Clock(zone), []
    moves = any(at.astimezone(clock.zone).utcoffset() != at.astimezone(zone).utcoffset() for at in wanted)
    return clock, [f"Times are read as {clock.zone}, as a title says."] if moves else []


def _labels(table: Table, layout: Layout, series: Series) -> list[str]:
    """What the file says about the figures, from the nearest words to the farthest."""
    headings = list(map(layout.heading, layout.hour_columns or [series.value]))
    columns = [i for i in (layout.column(*UNIT_COLUMNS), *layout.names) if i is not None]
    cells = {text_of(row[i]) for rows in series.parts.values() for _, row in rows[:1] for i in columns}
    return [*headings, *sorted(cells), *map(without_quantities, reversed(table.titles)), table.sheet]


def _table(content: bytes, choices: Choices) -> Table:
    tables = find_tables(content, is_header, max_bytes=MAX_HOURLY_BYTES, unmerge=True)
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


def _decimal_mark(
    table: Table, timeline: Timeline, placed: Placed, wanted: list[datetime], choices: Choices
) -> str:
    if choices.decimal:
        return _MARKS[choices.decimal]
    # Dotted dates, like semicolons, come from places that write 5.372 for thousands.
    separator = ";" if timeline.has_dotted_dates and table.separator == "\t" else table.separator
    try:
        return decimal_mark_of((each.cell for at in wanted for each in placed.by_hour.get(at, ())), separator)
    except Unreadable as error:
        raise NeedsChoice(str(error).partition(" Save ")[0], "decimal", list(_MARKS)) from None


def _file_warnings(labels: list[str], kind: str, values: dict[datetime, Decimal]) -> Iterator[str]:
    if label := day_ahead_in(labels):
        yield f"{label[:80]!r} looks like day-ahead prices. Settlement uses real-time ones."
    if kind != "price" and (zeros := [at for at, value in values.items() if not value]):
        yield f"Kept, though zero: {count(len(zeros), 'hour')}, the first at {zeros[0]:%Y-%m-%d %H:%M} UTC."
    if negative := sum(value < 0 for value in values.values()):
        yield (
            f"Kept, though negative{', which load should not be' if kind == 'load' else ''}: "
            f"{count(negative, 'hour')}."
        )
