"""Every series that a file holds, and the shape by which next month's file is known."""

import hashlib
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from operator import itemgetter

from formats.errors import Unreadable
from formats.hours.layout import Layout, laid_out
from formats.hours.series import MOST_SERIES, Numbered, numbered_rows
from formats.hours.sources import Source
from formats.hours.terms import Choices
from formats.hours.times.stamps import read_stamp
from formats.hours.units import kind_of
from formats.values.cells import Cell, heading_key, text_of

_TIMES_COMPARED = 30
_DATES = re.compile(
    r"\d\d?[-_./]\d\d?[-_./]\d{2,4}|(?<!\d)20\d\d(?:[-_. ]?\d\d){0,5}|\(\d\)"
    r"|(?<![a-z])(?:jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?"
    r"|sep(?:t|tember)?|oct(?:ober)?|(?:nov|dec)(?:ember)?)(?![a-z])"
)


@dataclass(frozen=True, slots=True)
class CatalogEntry:
    label: str
    choices: Choices
    # "load" or "price", if the file says.
    kind: str
    # What tells it from the file's other series, and what else is said of it.
    names: list[str]
    context: list[str]
    # All that is written of this series alone, and all that is written above its table.
    own: list[str] = field(default_factory=list)
    around: list[str] = field(default_factory=list)


def undated(text: str) -> str:
    return heading_key(_DATES.sub(" ", text.casefold()))


def shape_of(sources: list[Source]) -> str:
    """The same for files whose tables have the same headings."""
    tables = set()
    for source in sources:
        layout = laid_out(source.table())[0]
        others = (i for i in range(len(layout.headings)) if i not in layout.hour_columns)
        tables.add(tuple(undated(layout.heading(i)) for i in others))
    return hashlib.sha256(repr(sorted(tables)).encode()).hexdigest()[:20]


def series_in(
    sources: list[Source], progress: Callable[[int], None] = lambda rows: None
) -> list[CatalogEntry]:
    entries = []
    for source in sources:
        for entry in _entries(source, len(sources) > 1, progress):
            entries.append(entry)
            if len(entries) > MOST_SERIES:
                raise _too_many()
    if not entries:
        raise Unreadable("No column of values was found.")
    return entries


def _too_many() -> Unreadable:
    return Unreadable(f"The file has more than the limit of {MOST_SERIES:,} series.")


def _entries(source: Source, has_others: bool, progress: Callable[[int], None]) -> Iterator[CatalogEntry]:
    table = source.table()
    layout, rows, first_row = laid_out(table)
    named, constant = _names(layout, numbered_rows(layout, rows, first_row, progress))
    values = [i for i in layout.values if "total lmp rt" in layout.headings[i].keys]
    values = values or [i for i in layout.values if i not in layout.unfilled] or layout.values
    headings = [""] if layout.hour_columns else [layout.heading(i) for i in values]
    sheet = source.name if has_others else ""
    for names in named:
        for heading in headings:
            telling = [*names, *([heading] if len(headings) > 1 else [])]
            context = [*constant, heading, source.name, *table.titles[:2]]
            yield CatalogEntry(
                " / ".join(filter(None, (sheet, *(names or constant[:1]), heading))) or "Its only series",
                Choices(" / ".join(names), heading, sheet) if names else Choices(heading, sheet=sheet),
                kind_of(heading or " ".join(table.titles)),
                telling,
                [text for text in dict.fromkeys(context) if text and text not in telling],
                [text for text in (*names, heading, sheet) if text],
                [*constant, *source.labels(is_one_of_several=has_others)],
            )


def _names(layout: Layout, rows: Iterator[Numbered]) -> tuple[list[tuple[str, ...]], list[str]]:
    """Each series' names, and the words that all share. A column of notes never has two for one hour."""
    if not layout.names:
        return [()], []
    names_of, time_of = itemgetter(*layout.names), itemgetter(layout.when, layout.hour or layout.when)
    keys: dict[object, tuple[str, ...]] = {}
    at_once: dict[tuple[Cell, Cell], set[tuple[str, ...]]] = {}
    for _, row in rows:
        if (key := keys.get(cells := names_of(row))) is None:
            if not read_stamp(row[layout.when]):
                continue
            if len(keys) > MOST_SERIES:
                raise _too_many()
            key = keys[cells] = tuple(text_of(row[i])[:200] for i in layout.names)
        if (time := time_of(row)) in at_once or len(at_once) < _TIMES_COMPARED:
            at_once.setdefault(time, set()).add(key)
    places = range(len(layout.names))
    telling = [p for p in places if sum(len({key[p] for key in same}) > 1 for same in at_once.values()) > 1]
    # Such as an id beside a name, or a class's code beside the class.
    for place in reversed(telling):
        rest = [p for p in telling if p != place]
        if _distinct(keys, rest) == _distinct(keys, telling):
            telling = rest
    named = [tuple(filter(None, (key[p] for p in telling))) for key in keys.values()]
    if len(telling) == 2 and layout.names[telling[1]] == layout.column("load area"):
        named = [*(names[:1] for names in named), *(names[1:] for names in named)]
    constant = [words.pop() for p in places if len(words := {key[p] for key in keys.values()}) == 1]
    return list(dict.fromkeys(filter(None, named))) or [()], list(filter(None, constant))


def _distinct(keys: dict[object, tuple[str, ...]], places: list[int]) -> int:
    return len({tuple(key[place] for place in places) for key in keys.values()})
