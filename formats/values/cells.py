"""A cell of a sheet, and its text."""

import re
import unicodedata
from collections.abc import Sequence
from datetime import date, datetime, time, timedelta

Cell = str | int | float | bool | date | datetime | time | timedelta
Row = Sequence[Cell]


def text_of(cell: Cell) -> str:
    if isinstance(cell, float):
        # Fifteen digits are what a spreadsheet shows; the rest is binary noise.
        return f"{cell:.15g}"
    return " ".join(unicodedata.normalize("NFC", str(cell)).strip("\ufeff\u200b\x1a").split())


def heading_key(heading: str) -> str:
    """A heading without its case, spacing and punctuation."""
    return " ".join(re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", heading).casefold()))
