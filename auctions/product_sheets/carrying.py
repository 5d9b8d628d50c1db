"""A sheet travels from page to page in a hidden field, so nothing is stored until it is imported."""

from datetime import date

from django.core import signing

from formats.errors import Unreadable
from formats.reading.records import RawSheet
from formats.values.cells import Cell, text_of

MAX_COLUMNS = 60
_LONGEST_CELL = 200
_MAX_PACKED = 500_000
_SALT = "product sheet"


def pack(sheet: RawSheet) -> str:
    used = [
        i for i in range(len(sheet.header)) if any(row[i] != "" for _, row in sheet.rows) or sheet.header[i]
    ]
    width = used[-1] + 1
    if width > MAX_COLUMNS:
        raise Unreadable(f"The table has too many columns. The limit is {MAX_COLUMNS} columns.")
    rows = [(number, [_plain(cell) for cell in row[:width]]) for number, row in sheet.rows]
    packed = signing.dumps([sheet.header[:width], rows, sheet.separator], salt=_SALT, compress=True)
    if len(packed) > _MAX_PACKED:
        raise Unreadable(
            "The table contains too much text to be a list of products. Check that you chose the right file."
        )
    return packed


def unpack(packed: str) -> RawSheet | None:
    try:
        header, rows, separator = signing.loads(packed, salt=_SALT)
    except signing.BadSignature:
        return None
    return RawSheet(header, [(number, row) for number, row in rows], separator)


def _plain(cell: Cell) -> Cell:
    if isinstance(cell, date):
        return f"{cell:%Y-%m-%d}"
    return cell if isinstance(cell, int | float) else text_of(cell)[:_LONGEST_CELL]
