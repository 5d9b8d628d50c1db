"""A report is sections of text, tables and charts. Cells keep their types, for the workbook."""

from base64 import b64encode
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from decimal import Decimal

from django.utils import timezone

from formats.spreadsheets import Value
from formats.text import moment


@dataclass(frozen=True, slots=True)
class Table:
    # Also its sheet's name in the workbook, so at most 31 characters.
    name: str
    header: Sequence[str]
    rows: Sequence[Sequence[Value]]
    if_empty: str = "None."
    captioned: bool = False

    def columns(self) -> list[tuple[str, bool]]:
        return [(heading, self._is_numeric(index)) for index, heading in enumerate(self.header)]

    def shown_rows(self) -> list[list[tuple[str, bool]]]:
        numeric = [is_numeric for _, is_numeric in self.columns()]
        return [[(_shown(cell), numeric[index]) for index, cell in enumerate(row)] for row in self.rows]

    def _is_numeric(self, index: int) -> bool:
        return any(isinstance(row[index], int | Decimal) for row in self.rows)


def _shown(cell: Value) -> str:
    if isinstance(cell, datetime):
        return moment(cell, timezone.get_current_timezone(), seconds=True)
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


@dataclass(frozen=True, slots=True)
class Report:
    title: str
    figures: list[tuple[str, Value]]
    sections: list[Section] = field(default_factory=list)

    def shown_figures(self) -> list[tuple[str, str]]:
        return [(label, _shown(value)) for label, value in self.figures]

    def parts(self) -> list[str | Table | Chart]:
        return [part for section in self.sections for part in section.parts]
