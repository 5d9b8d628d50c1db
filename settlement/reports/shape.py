"""A report is sections of text, tables and charts. Cells keep their types, for the workbook."""

from base64 import b64encode
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from decimal import Decimal
from itertools import count

from django.utils import timezone
from django.utils.text import slugify

from formats.values.text import day, moment
from formats.writing.spreadsheets import Value

_LONG_WORD = 30
_ONE_LINE, _ROW_CHARACTERS, _KEPT_WHOLE = 20, 110, 9


@dataclass(frozen=True, slots=True)
class Table:
    # Also its sheet's name in the workbook, so at most 31 characters.
    name: str
    header: Sequence[str]
    rows: Sequence[Sequence[Value]]
    if_empty: str = "None."
    # Released, and without effect: every table has a caption.
    captioned: bool = False
    # Too long or too wide for paper.
    workbook_only: bool = False
    ends_in_total: bool = False
    # For the caption, where the sheet's name is too short to say what the table holds.
    title: str = ""

    def columns(self) -> list[tuple[str, bool]]:
        return [(heading, self._is_numeric(index)) for index, heading in enumerate(self.header)]

    def shown_rows(self) -> list[list[tuple[str, bool]]]:
        numeric = [is_numeric for _, is_numeric in self.columns()]
        return [[(_shown(cell), numeric[index]) for index, cell in enumerate(row)] for row in self.rows]

    @property
    def classes(self) -> str:
        is_short = (
            sum(1 + sum(len(str(cell)) for cell in row) // _ROW_CHARACTERS for row in self.rows)
            <= _KEPT_WHOLE
        )
        return " ".join(["whole"] * is_short + ["totalled"] * self.ends_in_total)

    def headings(self) -> list[tuple[str, str]]:
        """Each with its column's class: figures, short words that stay on one line, or prose."""

        widths = [max((len(_shown(row[i])) for row in self.rows), default=0) for i in range(len(self.header))]

        def kind(index: int) -> str:
            cells = [row[index] for row in self.rows]
            if self._is_numeric(index) or all(cell is None for cell in cells):
                return "n"
            if any(isinstance(cell, datetime) for cell in cells):
                return "when" if sum(widths) > _ROW_CHARACTERS else "nowrap"
            if any(len(word) > _LONG_WORD for cell in cells for word in _shown(cell).split()):
                return "prose unbroken"
            return "nowrap" if widths[index] <= _ONE_LINE else "prose"

        return [(heading, kind(index)) for index, heading in enumerate(self.header)]

    def cells(self) -> list[list[tuple[str, str]]]:
        kinds = [kind for _, kind in self.headings()]
        return [list(zip(map(_shown, row), kinds, strict=True)) for row in self.rows]

    def _is_numeric(self, index: int) -> bool:
        return any(isinstance(row[index], int | Decimal) for row in self.rows)


def _shown(cell: Value) -> str:
    if isinstance(cell, datetime):
        return moment(cell, timezone.get_current_timezone(), seconds=True)
    if isinstance(cell, date):
        return day(cell)
    return "–" if cell is None else f"{cell:,}" if isinstance(cell, int | Decimal) else str(cell)


@dataclass(frozen=True, slots=True)
class Chart:
    # Names the image's address on the page.
    number: int
    description: str
    draw: Callable[[], str]

    @property
    def embedded(self) -> str:
        return f"data:image/svg+xml;base64,{b64encode(self.draw().encode()).decode()}"


@dataclass(frozen=True, slots=True)
class Section:
    title: str
    parts: Sequence[str | Table | Chart]
    new_page: bool = False

    @property
    def anchor(self) -> str:
        return slugify(self.title)


@dataclass(frozen=True, slots=True)
class Point:
    """Something on page one that needs the reader's attention, and the section that has the rest."""

    text: str
    section: str

    @property
    def anchor(self) -> str:
        return slugify(self.section)


@dataclass(frozen=True, slots=True)
class Caption:
    """The heading of a filing."""

    commission: str
    matter: str
    docket: str


@dataclass(frozen=True, slots=True)
class Report:
    title: str
    figures: list[tuple[str, Value]]
    # The first is on page one.
    sections: list[Section] = field(default_factory=list)
    particulars: list[tuple[str, str]] = field(default_factory=list)
    recommendation: str = ""
    # None in a version that has no such list.
    attention: list[Point] | None = None
    has_contents: bool = False
    # Who signs, a line each.
    signatory: list[str] = field(default_factory=list)
    caption: Caption | None = None

    def numbered_sections(self) -> list[Section]:
        """Each table and chart that is printed has its number in its title, so that a lawyer can cite it."""
        tables, charts = count(1), count(1)

        def numbered(part: str | Table | Chart) -> str | Table | Chart:
            if isinstance(part, Chart):
                return replace(part, description=f"Figure {next(charts)}. {part.description}")
            if isinstance(part, Table) and part.rows and not part.workbook_only:
                return replace(part, title=f"Table {next(tables)}. {part.title or part.name}")
            return part

        return [replace(section, parts=list(map(numbered, section.parts))) for section in self.sections]

    def shown_figures(self) -> list[tuple[str, str]]:
        return [(label, _shown(value)) for label, value in self.figures]

    def parts(self) -> list[str | Table | Chart]:
        return [part for section in self.sections for part in section.parts]
