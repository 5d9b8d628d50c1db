"""Reads whole months of one series, or says exactly why it cannot. Nothing is filled in."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from datetime import UTC, date, datetime, timedelta, timezone, tzinfo
from decimal import Decimal
from zoneinfo import ZoneInfo

from formats.errors import Unreadable
from formats.hours import parts
from formats.hours.completeness import complete, hours_held, left_aside
from formats.hours.layout import Layout, laid_out
from formats.hours.series import Numbered, Series, choose, pick_series
from formats.hours.sources import Source, said_in, sources_in
from formats.hours.terms import (
    AS_USUAL,
    CLOCKS,
    FILE_NAME,
    HEADING,
    HOUR,
    Choices,
    FaultyRows,
    Hours,
    NeedsChoice,
    Said,
    hours_of,
)
from formats.hours.times.clock_evidence import claims_of_days, settle, settle_with_evidence, standard_of
from formats.hours.times.clock_words import Claim, claims_in
from formats.hours.times.placing import place
from formats.hours.times.repeated_hour import put_in_order
from formats.hours.times.timeline import Timeline, settle_stamps, timeline_of
from formats.hours.unit_evidence import Unit, settle_unit, unit_called
from formats.hours.units import day_ahead_in, kind_of
from formats.reading.tables import Table
from formats.values.cells import text_of
from formats.values.dates import month_start
from formats.values.numbers import UnclearMark, decimal_mark_of
from formats.values.text import count, listed, plain

_MARKS = {"point": ".", "comma": ","}
_NOTHING = Choices()
_MOST_YEARS = 10


def read_hours(
    content: bytes,
    month: date,
    zone: ZoneInfo,
    choices: Choices,
    *,
    months: int = 1,
    progress: Callable[[int], None] = lambda rows: None,
) -> Hours:
    return read_series(sources_in(content), month, zone, choices, months=months, progress=progress)


def read_series(
    sources: list[Source],
    month: date | None,
    zone: ZoneInfo,
    choices: Choices,
    *,
    months: int = 1,
    progress: Callable[[int], None] = lambda rows: None,
    usual: Choices = _NOTHING,
    kind: str = "",
    file_name: str = "",
) -> Hours:
    """`usual` answers what this file leaves open. `kind` is what it should hold, if it does not say.

    With no `month`, it reads all the history that the series has, and leaves out the hours that it lacks.
    """
    source = chosen_source(sources, choices.sheet)
    table = source.table()
    layout, rows, first_row = laid_out(table)
    series = pick_series(layout, rows, first_row, choices, progress)
    notes = list(dict.fromkeys([*source.notes, *said_in(series.notes, "a note")]))
    notes += [Said(FILE_NAME, file_name)] if file_name else []
    allows_gaps = month is None
    if month is None:
        month, months = _period_of(layout, series, choices)
    wanted = hours_of(month, zone, months)
    days = month, month_start(month, months) - timedelta(days=1)
    reader = _Reader(table, layout, series, notes, zone, wanted, days, choices, usual, kind, allows_gaps)
    try:
        hours = reader.hours(len(source.grids))
    except FaultyRows as fault:
        raise FaultyRows(f"{fault} {source.counting}".strip()) from None
    is_one_of_several = len(sources) > 1
    heading = "" if layout.hour_columns else layout.heading(series.value)
    codes = [
        text_of(row[i])[:200] for rows in series.parts.values() for _, row in rows[:1] for i in layout.names
    ]
    own = [text for text in dict.fromkeys((*codes, heading, source.name * is_one_of_several)) if text]
    return replace(hours, own=own, around=source.labels(is_one_of_several=is_one_of_several))


def _period_of(layout: Layout, series: Series, choices: Choices) -> tuple[date, int]:
    """With a day to spare at each end, since the file's clock may not be the zone's."""
    rows = [row for part in series.parts.values() for row in part]
    days = timeline_of(layout, rows, series.value, choices, date.max, date.min).days
    if days is None:
        raise Unreadable("The series has no row with a date.")
    if not (days[0].year > 1970 and days[1].year < 2100 and (days[1] - days[0]).days <= 366 * _MOST_YEARS):
        raise Unreadable(
            f"The rows run from {days[0]} to {days[1]}. A file may span at most {_MOST_YEARS} years, between "
            "1971 and 2099. Look for a mistyped date."
        )
    first, last = month_start(days[0] - timedelta(days=1)), days[1] + timedelta(days=1)
    return first, 12 * (last.year - first.year) + last.month - first.month + 1


def chosen_source(sources: list[Source], sheet: str) -> Source:
    for source in sources if sheet else ():
        # Sheets that are read as one go by the first one's name, where other tables stand beside them.
        for grid in source.grids[len(sources) > 1 :]:
            if len(source.grids) > 1 and grid.name.casefold() == sheet.casefold():
                return source.only(grid)
    chosen = [
        each for each in sources if not (sheet and each.name) or each.name.casefold() == sheet.casefold()
    ]
    if len(chosen) != 1:
        raise choose("sheet of hours", "sheet", sheet, [each.name for each in sources])
    return chosen[0]


@dataclass(slots=True)
class _Reader:
    table: Table
    layout: Layout
    series: Series
    notes: list[Said]
    zone: ZoneInfo
    wanted: list[datetime]
    days: tuple[date, date]
    choices: Choices
    usual: Choices
    expected_kind: str
    allows_gaps: bool
    understood: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    unit: Unit = field(default_factory=Unit)

    def hours(self, files: int) -> Hours:
        series = self.series
        if series.superseded:
            self.warnings.append(f"Ignored {count(series.superseded, 'superseded row')}.")
        self.warnings += [
            f"Ignored {part!r}, because it is the sum of the other load areas." for part in series.left_out
        ]
        values = dict.fromkeys(self.wanted, Decimal(0))
        for area, rows in series.parts.items():
            values = _added(values, self._area(rows, area if len(series.parts) > 1 else ""))
        if not values:
            raise Unreadable("The series has no figure for any whole hour.")
        if len(series.parts) > 1:
            self.understood.append(f"These load areas are added together: {listed(series.parts)}.")
        if files > 1:
            self.understood.append(f"The {files} files or sheets are read as one table.")
        kind = self._kind() or ("" if not self.unit.name else "price" if self.unit.is_price else "load")
        labels = [self.layout.heading(series.value), *(said.text for said in self.notes)]
        warnings = [
            *dict.fromkeys(self.warnings),
            *_file_warnings(labels, kind or self.expected_kind, values),
        ]
        return Hours(series.name, values, list(dict.fromkeys(self.understood)), warnings, kind)

    def _kind(self) -> str:
        if not self.layout.hour_columns:
            return kind_of(self.layout.heading(self.series.value))
        kinds = {kind_of(word) for title in self.table.titles for word in title.split() if "$" not in word}
        return "" if kinds >= {"load", "price"} else kind_of(" ".join(self.table.titles))

    def _area(self, rows: list[Numbered], area: str) -> dict[datetime, Decimal]:
        layout, (first, last) = self.layout, self.days
        margin = first - timedelta(days=2), last + timedelta(days=2)
        timeline = timeline_of(
            layout, rows, self.series.value, self.choices, *margin, zone=self.zone, usual=self.usual
        )
        texts = [said.text for said in self.notes]
        stamps, how = settle_stamps(layout, texts, timeline, self.choices, usual=self.usual)
        self.understood.append(
            f"Times are from {layout.heading(layout.when)!r}, and mark each interval's "
            f"{stamps.replace('ending', 'end')}, {how}."
        )
        claims = self._claims(timeline)
        clock = self._clock(timeline, claims)
        step = parts.step_of(timeline)
        self._settle_unit(rows, HOUR // step)
        mark = self._decimal_mark(timeline)
        totals = dict.fromkeys(self.wanted, Decimal(0))
        split = parts.split(timeline, step, ending=stamps == "ending", in_hours=layout.part is not None)
        for name, part, ending in split:
            placed = place(part.readings, clock, ending=ending, numbered=part.numbered)
            try:
                wanted = hours_held(placed, self.wanted) if self.allows_gaps else self.wanted
                numbers = complete(placed, part, wanted, self.zone, mark, self.unit.factor, self.days)
            except Unreadable as fault:
                raise self._refusal(
                    type(fault)(": ".join(filter(None, (area, name, str(fault))))), claims, clock
                ) from None
            if not timeline.is_oldest_first:
                self.warnings += put_in_order(placed, numbers, self.choices.autumn)
            totals = _added(totals, numbers)
            self.warnings += left_aside(placed, part, wanted, self.zone, allows_gaps=self.allows_gaps)
        if self.allows_gaps and not any(claim.kind == "prevailing" for claim in claims):
            # On the wrong clock, a file that has every hour would seem to lack one in the fall.
            question = self._refusal(Unreadable("The file's clock is not clear."), claims, clock)
            if isinstance(question, NeedsChoice) and any(each.offset is None for each in timeline.readings):
                raise question
        if len(split) == 1 or self.unit.is_energy:
            return totals
        return {at: parts.mean(total, len(split)) for at, total in totals.items()}

    def _refusal(self, fault: Unreadable, claims: list[Claim], clock: tzinfo) -> Unreadable:
        is_flat = any(claim.kind == "flat within" for claim in claims)
        if is_flat and isinstance(clock, ZoneInfo) and not self.choices.clock:
            hint = "The day on which clocks change has 24 hours, so its times may not follow daylight saving."
            return NeedsChoice(f"{fault} {hint}", "clock", list(CLOCKS))
        return fault

    def _claims(self, timeline: Timeline) -> list[Claim]:
        layout = self.layout
        columns = (layout.when, layout.hour, *list(layout.hour_columns)[:1])
        headings = [Said(HEADING, layout.heading(i)) for i in columns if i is not None]
        near = [claim for said in headings for claim in claims_in(said, about_times=True)]
        if timeline.zone_label:
            label = Said("the times' own zone", timeline.zone_label)
            near += list(claims_in(label, about_times=True)) or [Claim(label, kind="unknown")]
        # Beside a second column of times, a note may be about that one.
        notes = [] if near and layout.has_other_times else self.notes
        beside = [] if layout.hour_columns or near else [Said(HEADING, layout.heading(self.series.value))]
        far = [claim for said in (*notes, *beside) for claim in claims_in(said)]
        is_fixed = any(isinstance(claim.zone, timezone) for claim in near)
        days = claims_of_days(timeline.clock_changes, self.zone, *self.days)
        # Where the heading says UTC, a short day in the period is a missing hour, and is named as one.
        return [*near, *far, *([] if is_fixed and timeline.clock_changes.keys() <= self._days() else days)]

    def _days(self) -> set[date]:
        return {at.astimezone(self.zone).date() for at in self.wanted}

    def _clock(self, timeline: Timeline, claims: list[Claim]) -> tzinfo:
        if timeline.readings and all(reading.offset is not None for reading in timeline.readings):
            self.understood.append("Each time has its own zone or offset.")
            return self.zone
        chosen = self.choices.clock
        if (
            chosen in CLOCKS
            and {claim.zone for claim in claims[:1]} == {UTC}
            and claims[0].said.where == HEADING
        ):
            try:
                # A file that plainly says UTC has no daylight saving to choose about.
                settle(claims, self.zone, self.wanted)
                chosen = ""
            except NeedsChoice:
                pass
        clock, how, evidence = settle_with_evidence(
            claims if timeline.readings else [], self.zone, self.wanted, chosen, self.usual.clock
        )
        if clock == standard_of(self.zone, self.wanted[0]):
            name = f"standard time ({clock})"
        else:
            name = f"prevailing time in {clock}" if isinstance(clock, ZoneInfo) else str(clock)
        self.understood.append(f"The file uses {name}, {how}.")
        if (
            evidence
            and all(claim.said.where != HEADING for claim in evidence)
            and any(
                at.astimezone(clock).utcoffset() != at.astimezone(self.zone).utcoffset()
                for at in self.wanted[::24]
            )
        ):
            self.warnings.append(f"Times are read as {name}, {how}.")
        return clock

    def _settle_unit(self, rows: list[Numbered], parts_an_hour: int) -> None:
        layout, kind = self.layout, self._kind()
        near = [Said(HEADING, layout.heading(i)) for i in layout.hour_columns or [self.series.value]]
        for column in layout.units:
            codes = sorted({text_of(row[column]) for _, row in rows} - {""})
            if len({unit_called(code) or code for code in codes}) > 1:
                raise Unreadable(
                    f"The rows use more than one unit: {listed(codes[:5])}. Use one unit throughout."
                )
            where = f"the column {layout.heading(column)!r}"
            near += [Said(where, code if unit_called(code) else f"Unit: {code}") for code in codes[:1]]
        names = {text_of(row[i]) for _, row in rows[:1] for i in layout.names}
        near += [Said("the series' name", name) for name in sorted(names) if len(name) > 1]
        self.unit = unit = settle_unit(
            near,
            self.notes,
            kind or self.expected_kind,
            in_parts=parts_an_hour > 1,
            chosen=self.choices.unit,
            usual=self.usual.unit,
        )
        target = (
            "$/MWh" if unit.is_price or "price" in (kind, not unit.name and self.expected_kind) else "MWh"
        )
        if not unit.name:
            self.understood.append(f"No unit is given, so the figures are read as {target}.")
        elif unit.factor == 1:
            self.understood.append(f"The figures are in {unit.name}, {unit.how}.")
        else:
            self.warnings.append(f"Converted from {unit.name} to {target}, × {plain(unit.factor)}.")
            self.understood.append(
                f"The figures are in {unit.name}, {unit.how}, and are converted to {target}."
            )
        if parts_an_hour > 1:
            how = "added up" if unit.is_energy else "averaged"
            self.warnings.append(f"The {parts_an_hour} intervals in each hour are {how}.")

    def _decimal_mark(self, timeline: Timeline) -> str:
        if self.choices.decimal:
            return _MARKS[self.choices.decimal]
        # Dotted dates, like semicolons, come from places that write 5.372 for thousands.
        separator = (
            ";" if timeline.has_dotted_dates and self.table.separator == "\t" else self.table.separator
        )
        try:
            return decimal_mark_of((reading.cell for reading in timeline.readings), separator)
        except UnclearMark as error:
            if self.usual.decimal:
                self.understood.append(f"The decimal mark is a {self.usual.decimal}, {AS_USUAL}.")
                return _MARKS[self.usual.decimal]
            raise NeedsChoice(error.problem, "decimal", list(_MARKS)) from None


def _added(totals: dict[datetime, Decimal], numbers: dict[datetime, Decimal]) -> dict[datetime, Decimal]:
    """An hour that either lacks has no total."""
    return {at: total + numbers[at] for at, total in totals.items() if at in numbers}


def _file_warnings(labels: list[str], kind: str, values: dict[datetime, Decimal]) -> Iterator[str]:
    if label := day_ahead_in(labels):
        yield f"{label[:80]!r} looks like day-ahead prices. Settlement uses real-time prices."
    if kind != "price" and (zeros := [at for at, value in values.items() if not value]):
        yield (
            f"Kept {count(len(zeros), 'hour')} with a value of zero. The first is at "
            f"{zeros[0]:%Y-%m-%d %H:%M} UTC."
        )
    if negative := sum(value < 0 for value in values.values()):
        yield (
            f"Kept {count(negative, 'hour')} with a negative "
            f"value.{' Load should not be negative.' if kind == 'load' else ''}"
        )
