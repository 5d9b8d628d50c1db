"""Small files that describe huge ones. Each is refused with its cause, by a process that stays small."""

import io
import os
import signal
import struct
import tracemalloc
import zipfile

import pytest
import xlsxwriter

from bidding.simulation.scenario import read_scenario
from formats.errors import Unreadable
from formats.reading.child_process import Exceeded, Interrupted, run_in_child_process
from formats.reading.records import Column, read_rows
from settlement.proof.bundle import Unproven, unpack
from tests.formats.hours.test_hours import read


def book(fill, sheets=1):
    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"in_memory": True}) as workbook:
        for _ in range(sheets):
            fill(workbook.add_worksheet())
    return output.getvalue()


def zipped(files, method=zipfile.ZIP_DEFLATED):
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w", method) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return output.getvalue()


def with_cells(rows, text="x"):
    """A workbook with its sheet's rows written out, which is quicker than cell by cell."""
    with zipfile.ZipFile(io.BytesIO(book(lambda sheet: sheet.write(0, 0, text)))) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    return zipped(
        parts | {"xl/worksheets/sheet1.xml": f"<worksheet><sheetData>{rows}</sheetData></worksheet>"}
    )


def corners(row, column):
    return f'<row r="1"><c r="A1"><v>1</v></c></row><row r="{row}"><c r="{column}{row}"><v>1</v></c></row>'


def understated(content):
    """The zip, with its last member said to unpack to 100 bytes."""
    at = content.rindex(b"PK\x01\x02") + 24
    return content[:at] + struct.pack("<I", 100) + content[at + 4 :]


def read_sheet(content):
    return read_rows(content, [Column("name", "Name")])


SHARED = '<row><c t="s"><v>0</v></c></row>'
BOMBS = {
    "the farthest cell": (read_sheet, lambda: with_cells(corners(1048576, "XFD")), "Delete stray cells"),
    "far cells on twelve sheets": (
        read_sheet,
        lambda: book(lambda sheet: sheet.write(2000, 99, 1), 12),
        "spans more",
    ),
    "one text in many cells": (read_sheet, lambda: with_cells(SHARED * 100_000, "x" * 32_000), "limit of"),
    "one text in some cells": (read_sheet, lambda: with_cells(SHARED * 100, "x" * 32_000), "more text"),
    "a wide sheet": (read_sheet, lambda: with_cells(corners(2, "XFD")), "2,000 columns"),
    "a large part": (read_sheet, lambda: with_cells(" " * 9_000_000), "unpacks to more"),
    "a line of commas": (read, lambda: b"Start,MW\n" + b"," * 3_000_000, "Row 2 is longer"),
    "one row on many lines": (read, lambda: b"Start,MW\n" + b'"a\n",' * 300_000, "Row 2 is longer"),
    "many columns": (read, lambda: b"Start" + b",MW" * 25_000, "2,000 columns"),
    "many files": (read, lambda: zipped({f"{n}.csv": "" for n in range(2001)}), "2,000 files"),
    "a zip that lies": (read, lambda: understated(zipped({"a.csv": bytes(40_000_000)})), "cannot be opened"),
    "a key of many parts": (read_scenario, lambda: b"a" + b'.a . "b"' * 100_000 + b"=1", "10 parts"),
    "a bundle of empty objects": (unpack, lambda: zipped({"record.json": b"{}," * 2_000_000}), "values"),
    "another method": (read, lambda: zipped({"a.csv": "1"}, zipfile.ZIP_BZIP2), "Deflate"),
}


@pytest.mark.parametrize("kind", BOMBS)
def test_a_file_that_would_fill_memory_is_refused(kind):
    reader, make, cause = BOMBS[kind]
    content = make()
    tracemalloc.start()
    try:
        with pytest.raises((Unreadable, Unproven), match=cause):
            reader(content)
        assert tracemalloc.get_traced_memory()[1] < 25_000_000
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("work", "argument", "error", "cause"),
    [
        (bytearray, 2**30, Exceeded, "64 MB"),
        (sum, range(10**12), Exceeded, "1 seconds"),
        (signal.raise_signal, signal.SIGTERM, Interrupted, "status -15"),
        (os.listdir, "/no/such/folder", FileNotFoundError, "folder"),
    ],
    ids=["memory", "time", "stopped", "its own error"],
)
def test_work_in_a_child_process_ends_with_its_cause(work, argument, error, cause):
    with pytest.raises(error, match=cause):
        list(run_in_child_process(work, argument, megabytes=64, seconds=1))
