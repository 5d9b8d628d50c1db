import io
from datetime import date
from decimal import Decimal

import pytest
from python_calamine import CalamineWorkbook

from formats.errors import Unreadable
from formats.reading.records import Column, read_rows
from formats.values.numbers import decimal_mark_of, read_number
from formats.writing.pdf import to_pdf
from formats.writing.spreadsheets import Sheet, to_csv, to_xlsx
from tests.reading import text_in

COLUMNS = [Column("name", "Name"), Column("price", "Price", numeric=True)]
PLAIN = "Name,Price\nCafé,1234.5\n"


@pytest.mark.parametrize(
    "content",
    [
        *(
            PLAIN.encode(encoding)
            for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")
        ),
        "A title\r\n\r\n PRICE ;name\r\n1.234,50;Café\r\n;\r\n".encode(),
        'sep=,\rName,Price\rCafé,"$1,234.50"'.encode(),
        "Name\tPrice\tNote\nCafé\t1 234,5\tx, y\n".encode(),
        to_xlsx(
            [Sheet("Notes", ["Read me"], []), Sheet("Data", ["Name", "Price"], [["Café", Decimal("1234.5")]])]
        ),
    ],
)
def test_a_sheet_reads_the_same_however_it_was_saved(content):
    assert [row.cells for row in read_rows(content, COLUMNS)] == [
        {"name": "Café", "price": Decimal("1234.5")}
    ]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"%PDF-1.7", "PDF"),
        (b"PK\x03\x04junk", "cannot be opened"),
        (b"a,b\n1,2", "No row has the headings"),
        (b"Name,Price\nx,1,5", "Row 2 has more cells"),
        (b"x" * 3_000_000, "limit of 2 MB"),
    ],
    ids=range(6),
)
def test_an_unusable_file_names_the_cause(content, cause):
    with pytest.raises(Unreadable, match=cause):
        read_rows(content, COLUMNS)


def test_an_ambiguous_mark_is_never_guessed():
    assert decimal_mark_of(["1,234", "12,5"], ";") == ","
    assert [read_number(text) for text in ("(5.00)", "9e-06", "NaN", "1,23")] == [
        -5,
        Decimal("0.000009"),
        None,
        None,
    ]
    with pytest.raises(Unreadable, match="1,234"):
        decimal_mark_of(["1,234", "7"], ",")


def test_exported_text_stays_text():
    sheet = Sheet("S", ["Name", "Day", "Sum"], [["=1+1", date(2027, 1, 2), Decimal("-2.50")]])
    assert to_csv(sheet).decode("utf-8-sig").splitlines()[1] == "'=1+1,2027-01-02,-2.50"
    rows = CalamineWorkbook.from_filelike(io.BytesIO(to_xlsx([sheet]))).get_sheet_by_index(0).to_python()
    assert rows[1] == ["=1+1", date(2027, 1, 2), -2.5]


def test_a_pdf_fetches_nothing(tmp_path):
    (tmp_path / "style.css").write_text("p::after { content: 'fetched' }")
    pdf = to_pdf(f'<link rel="stylesheet" href="{(tmp_path / "style.css").as_uri()}"><p>plain</p>')
    assert text_in(pdf).startswith("plain") and "fetched" not in text_in(pdf)
