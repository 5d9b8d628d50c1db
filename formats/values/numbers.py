"""Numbers as people and spreadsheets spell them."""

import re
from collections.abc import Iterable
from decimal import Decimal

from formats.errors import Unreadable
from formats.values.cells import Cell, text_of

_NOISE = re.compile(r"[\s$'’]|USD", re.IGNORECASE)
_WITH_POINT = re.compile(r"[+-]?((\d{1,3}(,\d{3})+|\d+)(\.\d*)?|\.\d+)([eE][+-]?\d{1,2})?", re.ASCII)
_GROUPED_FROM_ZERO = re.compile(r"[+-]?0\d*,")
# A space or apostrophe groups thousands only; "4 5" is two numbers, not 45.
_TWO_NUMBERS = re.compile(r"\d[\s'’]+(?!\d{3}(?!\d))\d")
_SWAP_MARKS = str.maketrans(",.", ".,")
_MAX_LENGTH = 40


class UnclearMark(Unreadable):
    """A point or comma that may separate thousands or decimals."""

    @property
    def problem(self) -> str:
        """Without the remedy, for a page that lets its reader choose the mark."""
        return super().__str__()

    def __str__(self) -> str:
        return (
            f"{self.problem} Save the numbers without thousands separators, with a decimal point, "
            "as a comma-separated file."
        )


def read_number(cell: Cell, decimal_mark: str = ".") -> Decimal | None:
    """None if the cell is not a number with that decimal mark."""
    if isinstance(cell, str) and _TWO_NUMBERS.search(cell):
        return None
    text = _bare(cell)
    if decimal_mark == "," and isinstance(cell, str):
        text = text.translate(_SWAP_MARKS)
    if len(text) > _MAX_LENGTH or not _WITH_POINT.fullmatch(text) or _GROUPED_FROM_ZERO.match(text):
        return None
    return Decimal(text.replace(",", ""))


def decimal_mark_of(cells: Iterable[Cell], separator: str | None) -> str:
    """The mark that the cells themselves show, such as 1,234.5 or 0,25."""
    either_way = None
    for cell in cells:
        if not isinstance(cell, str) or not ("," in cell or "." in cell):
            continue
        with_point, with_comma = read_number(cell, "."), read_number(cell, ",")
        if (with_point is None) != (with_comma is None):
            return "." if with_comma is None else ","
        if with_point is not None and ("," in cell or separator == ";"):
            either_way = cell
    if either_way is not None:
        raise UnclearMark(
            f"It is not clear whether the separator in {either_way.strip()!r} marks thousands or decimals."
        )
    return "."


def _bare(cell: Cell) -> str:
    text = _NOISE.sub("", text_of(cell)).replace("−", "-").replace("–", "-")
    if text.startswith("(") and text.endswith(")"):
        return f"-{text[1:-1]}"
    return f"-{text[:-1]}" if text.endswith("-") else text
