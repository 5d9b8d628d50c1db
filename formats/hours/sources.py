"""The tables of hours in a file, a workbook or a zip, and what is written beside them."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import chain, islice
from pathlib import PureWindowsPath
from zipfile import ZipInfo

from formats.errors import Unreadable
from formats.hours.headings import headed_rows, is_header
from formats.hours.reshaping import dated_by_name, turned
from formats.hours.terms import FILE_NAME, MAX_HOURLY_BYTES, SHEET_NAME, Said
from formats.hours.times.stamps import read_stamp
from formats.reading.archives import DAMAGE, Oversized, open_zip, read_member
from formats.reading.limits import DAMAGED_WORKBOOK
from formats.reading.tables import Grid, Table, is_workbook, require_size, table_in, text_grid, workbook_grids
from formats.values.cells import Row, heading_key, text_of

_NOTE_ROWS = 200
_MOST_FILES = 800
_MOST_WITHOUT_HOURS = 30
_MOST_ROWS_IN_A_DAY = 700
_MOST_NOTES = 1_000
_WORKBOOK_PARTS = {"[Content_Types].xml", "mimetype", "xl/workbook.xml"}
_NAMES_A_PERIOD = re.compile(
    r"(?i)(?<!\d)20\d\d|\d[-_./]\d\d?[-_./]\d|(?<![a-z])(jan(uary)?|feb(ruary)?|mar(ch)?|apr(il)?|may|june?|july?"
    r"|aug(ust)?|sep(t|tember)?|oct(ober)?|(nov|dec)(ember)?)(?![a-z])"
)
_NOT_TEXT = (".pdf", ".doc", ".docx", ".png", ".jpg", ".xml", ".xsd")


@dataclass(slots=True)
class Source:
    """One table, which may run on through a file or a sheet for each day, month or year."""

    grids: list[Grid]
    notes: list[Said] = field(default_factory=list)
    # How rows are counted, if not as the file shows them.
    counting: str = ""
    titles: list[Said] = field(default_factory=list)

    @property
    def name(self) -> str:
        return self.grids[0].name

    def labels(self, *, is_one_of_several: bool) -> list[str]:
        """Its titles; and the name of its sheet, unless that tells it from others."""
        name = [] if is_one_of_several else [self.name]
        return [text for text in (*name, *(said.text for said in self.titles)) if text]

    def only(self, grid: Grid) -> "Source":
        titles = said_in(_table(grid).above, "a title")
        others = {*self.titles, *(Said(SHEET_NAME, each.name) for each in self.grids if each is not grid)}
        notes = [said for said in self.notes if said in titles or said not in others]
        return Source([grid], notes, titles=titles)

    def table(self) -> Table:
        first = _table(self.grids[0])
        rest = (headed_rows(_table(grid), whole_dates=False)[1] for grid in self.grids[1:])
        return replace(first, rows=chain(first.rows, chain.from_iterable(rest)))


def _table(grid: Grid) -> Table:
    table = table_in(grid, is_header)
    assert table
    return table


def _has_dates(table: Table | None) -> bool:
    """In its first rows. A date in a title can make the row above it look like headings."""
    rows = islice(filter(any, headed_rows(table)[1]), 3) if table else ()
    return sum(any(map(read_stamp, row[:60])) for row in rows) > 1


def _is_of_a_period(sheet: Grid) -> bool:
    """Named for a day, month or year, or holding a single day. Other sheets may be different series."""
    if _NAMES_A_PERIOD.search(sheet.name):
        return True
    rows = islice(headed_rows(_table(sheet))[1], _MOST_ROWS_IN_A_DAY)
    stamps = (next(filter(None, map(read_stamp, row[:5])), None) for row in rows)
    # A day's last hour may end at midnight of the next.
    return len({stamp.day for stamp in stamps if stamp}) <= 2


def sources_in(content: bytes) -> list[Source]:
    require_size(content, MAX_HOURLY_BYTES)
    sources: list[Source] = []
    notes: list[Said] = []
    others = 0
    open_to_more: dict[tuple[str, ...], list[tuple[Source, set[object]]]] = {}
    for file, grid in _grids(content):
        if upright := turned(grid):
            grid = upright
        table = table_in(grid, is_header)
        if not _has_dates(table_in(grid, is_header)) and (dated := dated_by_name(grid)):
            grid, table = (dated, found) if (found := table_in(dated, is_header)) else (grid, table)
        if table is None:
            if file and (others := others + 1) > _MOST_WITHOUT_HOURS:
                raise Unreadable(
                    f"More than {_MOST_WITHOUT_HOURS} of the zip's files have no table of hours."
                )
            where = f"the {'file' if file else 'sheet'} {grid.name!r}"
            notes += said_in(islice(grid.rows(), min(_NOTE_ROWS, max(0, _MOST_NOTES - len(notes)))), where)
            continue
        headings, rows, _ = headed_rows(table)
        start = next(filter(None, map(_times_in, islice(rows, 3))), None)
        may_run_on = file or _is_of_a_period(grid)
        # Files that start together are different series, however alike their headings.
        alike = open_to_more.setdefault(
            (_series_name(grid.name), *(heading_key(str(h)) for h in headings)), []
        )
        source, starts = next((each for each in alike if may_run_on and start not in each[1]), (None, set()))
        if source is None:
            counting = (
                "The table has a column for each date, so these row numbers count its dates."
                if upright
                else ""
            )
            source = Source([], counting=counting)
            sources.append(source)
            alike.append((source, starts))
        else:
            source.counting = (
                "Rows are numbered continuously across the files in the zip, in file name order."
                if file
                else "Rows are numbered continuously across the sheets."
            )
        starts.add(start)
        source.grids.append(grid)
        titles = said_in(table.above, "a title")
        source.titles = list(dict.fromkeys([*source.titles, *titles]))
        source.notes += titles
        source.notes.append(Said(FILE_NAME if file else SHEET_NAME, grid.name))
    if not sources:
        raise Unreadable(
            "No table was found. A table needs a row of headings, then rows with a date or time and a "
            "figure. A sheet or file of one day's hours needs the full date in its name or title."
        )
    for source in sources:
        source.notes = list(dict.fromkeys([*source.notes, *notes]))
    return sources


def said_in(rows: Iterable[Row], where: str) -> list[Said]:
    lines = (" ".join(text_of(cell) for cell in row if cell != "")[:1000].strip() for row in rows)
    return [Said(where, line) for line in lines if line]


def _times_in(row: Row) -> object:
    return tuple(filter(None, map(read_stamp, row[:5])))[:1]


def _series_name(file: str) -> str:
    """Without its date, so that north-2024-07-01 and north-2024-07-02 are one, and south another."""
    months = r"(?<![a-z])(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec|mon|tue|wed|thu|fri|sat|sun)[a-z]*"
    return re.sub(rf"{months}|[\W\d_]+", "", file.casefold())


def _grids(content: bytes) -> Iterator[tuple[str, Grid]]:
    """Each with the name of its file, if that is in a zip."""
    files = _unzipped(content) or {"": content}
    books = {name: each for name, each in files.items() if is_workbook(each)}
    opened = workbook_grids(list(books.values()), MAX_HOURLY_BYTES, unmerge=True) if books else []
    sheets = dict(zip(books, opened, strict=True))
    for file, each in files.items():
        for grid in sheets.get(file, ()):
            yield file, replace(grid, name=" / ".join(filter(None, (file, grid.name))))
        if file not in sheets:
            try:
                grid = text_grid(each, file)
            except Unreadable as fault:
                raise Unreadable(f"{file}: {fault}" if file else str(fault)) from None
            yield file, grid


def _unzipped(content: bytes) -> dict[str, bytes]:
    """Nothing for a workbook, though that is a zip too."""
    if not content.startswith(b"PK\x03\x04"):
        return {}
    try:
        with open_zip(content, 4 * MAX_HOURLY_BYTES) as archive:
            if not _WORKBOOK_PARTS.isdisjoint(archive.namelist()):
                return {}
        with open_zip(content, MAX_HOURLY_BYTES) as archive:
            members = sorted(filter(_may_be_a_table, archive.infolist()), key=lambda each: each.filename)
            if len(members) > _MOST_FILES:
                raise Oversized(f"holds more than the limit of {_MOST_FILES} files")
            files = {member.filename: read_member(archive, member) for member in members}
    except Oversized as fault:
        raise Unreadable(f"The file {fault}.") from None
    except DAMAGE:
        raise Unreadable(DAMAGED_WORKBOOK.replace("workbook", "zip or workbook")) from None
    if not files:
        raise Unreadable("The zip contains no CSV, TSV, XLSX or XLS file.")
    if inner := next((name for name in files if name.casefold().endswith(".zip")), None):
        raise Unreadable(
            f"The zip contains another zip, {inner[:80]!r}. Extract it, and zip the files together."
        )
    return files


def _may_be_a_table(member: ZipInfo) -> bool:
    path = PureWindowsPath(member.filename.casefold())
    is_clutter = "__macosx" in path.parts or path.name.startswith((".", "~$")) or path.name == "thumbs.db"
    return bool(member.file_size) and not is_clutter and path.suffix not in _NOT_TEXT
