"""Picking one series out of a table, in one pass over its rows."""

import unicodedata
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from operator import itemgetter

from formats.errors import Unreadable
from formats.hours.headings import words_of
from formats.hours.layout import NAME_COLUMNS, Layout
from formats.hours.terms import MAX_HOURLY_ROWS, Choices, FaultyRows, NeedsChoice
from formats.hours.times.stamps import is_number, read_hour, read_stamp, read_time
from formats.values.cells import Cell, Row, text_of
from formats.values.text import listed

Numbered = tuple[int, Row]
_FALSE = ("false", "f", "no", "n", "0", "falsch", "faux")
_PROGRESS_ROWS = 20_000
_MOST_LISTED = 12
MOST_SERIES = 20_000
# Of the series being read: two years of five-minute readings fit.
_MOST_KEPT_ROWS = 220_000
_MOST_KEPT_CELLS = 20_000_000
_MOST_UNDATED = 20_000
_MOST_NOTES = 200
_WIDE = 30
_NEW: list[Numbered] = []


@dataclass(slots=True)
class Series:
    name: str = ""
    value: int = 0
    # A zone's load areas are each complete, and add up. Anything else has one part.
    parts: dict[str, list[Numbered]] = field(default_factory=dict)
    superseded: int = 0
    left_out: list[str] = field(default_factory=list)
    # Footnotes and remarks, wherever they stand among the rows.
    notes: list[Row] = field(default_factory=list)


def choose(what: str, choice: str, given: str, options: list[str]) -> NeedsChoice:
    shown = listed(
        [
            *map(repr, options[:_MOST_LISTED]),
            *([f"{len(options) - _MOST_LISTED} more"] if len(options) > _MOST_LISTED else []),
        ]
    )
    opening = f"The file has no {what} {given!r}. It has" if given else f"The file has more than one {what}:"
    return NeedsChoice(f"{opening} {shown}.", choice, options)


def _same(name: str) -> str:
    """Never looser than case and spacing: similar names can be different utilities."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def pick_series(
    layout: Layout, rows: Iterable[Row], first_row: int, choices: Choices, progress: Callable[[int], None]
) -> Series:
    series = Series()
    names_a_column = bool(_headed(layout, layout.values, choices.series))
    if not layout.hour_columns:
        series.value = _value_column(layout, choices, names_a_column)
        series.name = layout.heading(series.value)
    wanted = "" if names_a_column else _same(choices.series)
    groups, is_whole = _groups(layout, numbered_rows(layout, rows, first_row, progress), wanted, series)
    name, series.parts = _select(layout, groups, choices.series if wanted else "")
    if not is_whole:
        raise Unreadable(
            f"The series has more than the limit of {_most_kept(layout):,} rows. Export a shorter period."
        )
    kept = [row for part in series.parts.values() for _, row in part]
    if not (layout.hour_columns or choices.column or names_a_column or layout.column("total lmp rt")):
        late = [
            i
            for i in layout.unfilled
            if i != series.value and any(is_number(row[i]) for row in kept if row[i] != "")
        ]
        if late:
            what = ("column of values", "column") if layout.names else ("series", "series")
            raise choose(*what, "", [layout.heading(i) for i in (series.value, *late)])
    remarks = {row[i] for i in layout.remarks for row in kept if isinstance(row[i], str)}
    remarks |= {layout.heading(i) for i in layout.unfilled if len(layout.heading(i).split()) > 3}
    series.notes += [[text] for text in sorted(map(str, remarks))[-_MOST_NOTES:] if not is_number(text)]
    series.name = (
        f"{name} ({series.name})" if name and series.name else name or series.name or "The sheet's hours"
    )
    if len(series.parts) > 1:
        series.left_out = [part for part in series.parts if words_of(part) & {"total", "totals", "sum"}]
        series.parts = {part: rows for part, rows in series.parts.items() if part not in series.left_out}
    for part, numbered in series.parts.items():
        series.parts[part] = _current(layout, numbered)
        series.superseded += len(numbered) - len(series.parts[part])
    return series


def _headed(layout: Layout, columns: list[int], name: str) -> list[int]:
    """By the whole heading, or failing that by one of its rows."""
    whole = [i for i in columns if _same(layout.heading(i)) == _same(name)]
    return whole or [i for i in columns if _same(name) in map(_same, layout.headings[i].parts)]


def _value_column(layout: Layout, choices: Choices, series_is_a_column: bool) -> int:
    matches = _headed(layout, layout.values, choices.series) if series_is_a_column else layout.values
    headings, given = [layout.heading(i) for i in matches], choices.column
    if not headings:
        raise Unreadable("No column of values was found.")
    if given:
        matches = _headed(layout, matches, given)
        if series_is_a_column and not matches:
            raise Unreadable(f"The series {choices.series!r} has no column {given!r}.")
    else:
        matches = [i for i in matches if "total lmp rt" in layout.headings[i].keys] or matches
        matches = [i for i in matches if i not in layout.unfilled] or matches
    if len(matches) > 1 and len({_same(layout.heading(i)) for i in matches}) == 1:
        raise Unreadable(
            f"{len(matches)} columns are headed {layout.heading(matches[0])!r}. Keep only one of them."
        )
    if len(matches) == 1:
        return matches[0]
    if layout.names or given or series_is_a_column:
        raise choose("column of values", "column", "" if matches else given, headings)
    raise choose("series", "series", choices.series, headings)


def numbered_rows(
    layout: Layout, rows: Iterable[Row], first_row: int, progress: Callable[[int], None]
) -> Iterator[Numbered]:
    """Padded to the headings' width. Exports are often pasted one under another, headings and all."""
    when, width = layout.when, len(layout.headings)
    heading = {case(part) for part in layout.headings[when].parts for case in (str, str.lower, str.upper)}
    other_table, hour = "", layout.part if layout.hour is None else layout.hour
    day: Cell = ""
    padding = 0
    for number, row in enumerate(rows, start=first_row):
        if not number % _PROGRESS_ROWS:
            if number > MAX_HOURLY_ROWS:
                raise Unreadable(f"The file has more than the limit of {MAX_HOURLY_ROWS:,} rows.")
            progress(number)
        if len(row) < width:
            if not row:
                continue
            if (padding := padding + width - len(row)) > 5 * _MOST_KEPT_CELLS:
                raise FaultyRows(f"Up to row {number:,}, most rows are far shorter than the headings.")
            row = [*row, *[""] * (width - len(row))]
        if hour is not None:
            # A date may be written only on its day's first row.
            if row[when] == "" and _is_an_hour(row[hour]):
                row = [*row[:when], day, *row[when + 1 :]]
            day = row[when] or day
        if row[when] in heading:
            unlike = layout.unlike_the_headings(row)
            other_table = unlike and f"Row {number} starts another table, with {unlike}."
        elif other_table and read_stamp(row[when]):
            raise Unreadable(f"{other_table} Put each table in a file or sheet of its own.")
        else:
            yield number, row


def _is_an_hour(cell: Cell) -> bool:
    return cell != "" and bool(read_time(cell) or read_hour(cell) or text_of(cell).isdecimal())


def _is_called(names: tuple[str, ...], wanted: str) -> bool:
    """By one of its names, or by several, as in "ME / Residential"."""
    own = set(map(_same, names))
    return _same(wanted) in own or own.issuperset(map(_same, wanted.split(" / ")))


def _most_kept(layout: Layout) -> int:
    readings = max(1, len(layout.hour_columns) // 4)
    return min(_MOST_KEPT_ROWS // readings, _MOST_KEPT_CELLS // len(layout.headings))


def _groups(
    layout: Layout, rows: Iterator[Numbered], wanted: str, series: Series
) -> tuple[dict[tuple[str, ...], list[Numbered]], bool]:
    """Rows by their names, and whether they all fitted. With a name wanted, others keep only their names."""
    columns, when, width = layout.names, layout.when, len(layout.headings)
    groups: dict[tuple[str, ...], list[Numbered]] = {}
    kept: dict[object, list[Numbered] | None] = {}
    names_of = itemgetter(*columns) if columns else lambda row: ()
    room, undated = _most_kept(layout), 0
    unneeded = set() if layout.hour_columns or width < _WIDE else {*layout.values} - {series.value}
    unneeded -= {*layout.unfilled, layout.column("version nbr"), layout.column("is verified")}
    for numbered in rows:
        row = numbered[1]
        keeping = kept.get(cells := names_of(row), _NEW)
        if keeping is None:
            continue
        if not read_stamp(row[when]):
            if not any(row):
                continue
            if (undated := undated + 1) > _MOST_UNDATED:
                raise FaultyRows(
                    f"More than {_MOST_UNDATED:,} rows, up to row {numbered[0]:,}, have no time."
                )
            if undated <= _MOST_NOTES or (
                len(series.notes) < 2 * _MOST_NOTES and not is_number(row[series.value])
            ):
                series.notes.append(row)
            if keeping is _NEW:
                # A footnote is no series, whichever column it stands in.
                if not wanted:
                    groups.setdefault(("",) * len(columns), []).append(numbered)
                continue
        if keeping is _NEW:
            if len(kept) > MOST_SERIES:
                raise Unreadable(f"The file has more than the limit of {MOST_SERIES:,} series.")
            names = tuple(text_of(row[i]) for i in columns)
            group = groups.setdefault(names, [])
            keeping = kept[cells] = group if room >= 0 and (not wanted or _is_called(names, wanted)) else None
            if keeping is None:
                continue
        if unneeded:
            numbered = numbered[0], ["" if i in unneeded else cell for i, cell in enumerate(row)]
        keeping.append(numbered)
        if (room := room - 1) < 0:
            if wanted or not columns:
                break
            # The names are still worth having, to ask which one is meant.
            kept = dict.fromkeys(kept)
            groups = {names: [] for names in groups}
    return groups, room >= 0


def _select(
    layout: Layout, groups: dict[tuple[str, ...], list[Numbered]], given: str
) -> tuple[str, dict[str, list[Numbered]]]:
    named = [key for key in groups if any(key)]
    telling = [p for p, i in enumerate(layout.names) if _tells_series_apart(layout, i, p, named, groups)]
    if not telling:
        if given and not any(_same(given) in map(_same, key) for key in named):
            options = sorted({key[0] for key in named}) or [layout.heading(i) for i in layout.values]
            raise choose("series", "series", given, options or ["one that has no name"])
        rows = sorted((row for group in groups.values() for row in group), key=lambda row: row[0])
        return (named[0][0] if len({key[0] for key in named}) == 1 else ""), {"": rows}
    telling = _without_second_names(layout, telling, named)
    options = list(dict.fromkeys(name for p in telling for name in sorted({key[p] for key in named}) if name))
    area = layout.column("load area")
    area_place = layout.names.index(area) if area in layout.names else None
    if not given and telling == [area_place] and area_place and len({key[0] for key in named}) == 1:
        given = named[0][0]
    chosen = [key for key in named if given and _is_called(key, given)]
    # A name that is both a zone's and a load area's means the first.
    place = next(
        (p for p in range(len(layout.names)) if any(_same(key[p]) == _same(given) for key in chosen)), None
    )
    chosen = [key for key in chosen if place is None or _same(key[place]) == _same(given)]
    if not chosen:
        raise choose("series", "series", given, options)
    if area_place is None and any(
        _tells_series_apart(layout, layout.names[p], p, chosen, groups) for p in telling
    ):
        raise choose("series", "series", "", [" / ".join(key[p] for p in telling) for key in chosen])
    parts: dict[str, list[Numbered]] = {}
    for key in chosen:
        parts.setdefault("" if area_place is None else key[area_place], []).extend(groups[key])
    name = given if place is None else chosen[0][place]
    return name, {part: sorted(rows, key=lambda row: row[0]) for part, rows in parts.items()}


def _without_second_names(layout: Layout, telling: list[int], keys: list[tuple[str, ...]]) -> list[int]:
    """An id is offered only where the names in words are not enough."""
    words = [place for place in telling if layout.names[place] not in layout.ids]
    distinct = [len({tuple(key[place] for place in places) for key in keys}) for places in (words, telling)]
    return words if words and distinct[0] == distinct[1] else telling


def _tells_series_apart(
    layout: Layout,
    column: int,
    place: int,
    keys: list[tuple[str, ...]],
    groups: dict[tuple[str, ...], list[Numbered]],
) -> bool:
    """A column of notes or weekdays varies too, but its values never share an hour."""
    if len({_same(key[place]) for key in keys}) < 2:
        return False
    if layout.headings[column].keys & set(NAME_COLUMNS) or not all(groups[key] for key in keys):
        return True
    seen: dict[tuple[Cell, Cell], str] = {}
    shared = 0
    for key in keys:
        for _, row in groups[key]:
            shared += (
                seen.setdefault(
                    (row[layout.when], "" if layout.hour is None else row[layout.hour]), key[place]
                )
                != key[place]
            )
            if shared > 2:
                return True
    return False


def _current(layout: Layout, rows: list[Numbered]) -> list[Numbered]:
    """Without the rows that say a later one has superseded them."""
    column = layout.column("row is current")
    return rows if column is None else [row for row in rows if not is_false(row[1][column])]


def is_false(cell: Cell) -> bool:
    return text_of(cell).casefold() in _FALSE
