"""Web pages and XML Spreadsheet 2003, as any sheet that we import."""

from datetime import date, datetime, time
from decimal import Decimal
from email.message import EmailMessage

import pytest

from formats.errors import Unreadable
from formats.reading.markup import markup_sheets
from formats.reading.records import Column, read_rows
from formats.reading.tables import is_workbook
from formats.reading.workbooks import packed_sheets

COLUMNS = [Column("code", "Code"), Column("price", "Price", numeric=True)]
PAGE = """<!DOCTYPE html><html><head><title>Export</title><style>td {}</style></head><body>
<h1>Café &amp; Co.</h1><TABLE><TR><TH>Code<TH>Price
<TR><TD><b>RES</b>-12<TD x:num="71.255">$71.26<TR><TD>COM&nbsp;24<TD> 1,068.5 </TABLE><p>Printed today</p>"""


def xml(*sheets):
    return (
        '\n<?xml version="1.0"?><ss:Workbook xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet">'
        + "".join(
            f'<ss:Worksheet ss:Name="S{n}"><ss:Table>{rows}</ss:Table>{options}</ss:Worksheet>'
            for n, (rows, options) in enumerate(sheets)
        )
        + "</ss:Workbook>"
    ).encode()


def cell(value, kind="String", more=""):
    return f'<Cell {more}><Data ss:Type="{kind}">{value}</Data></Cell>'


def grids(content):
    assert is_workbook(content)
    return [sheet.to_python(False) for sheet in markup_sheets(content, 1000)]


def single_file(page):
    message = EmailMessage()
    message["MIME-Version"] = "1.0"
    message.set_content("<html><frameset></frameset></html>", subtype="html")
    message.add_related(page, subtype="html", cte="quoted-printable")
    return message.as_bytes()


def test_both_are_read_as_a_sheet_of_records():
    rows = [("Code", "Price"), ("RES-12", 71.255), ("COM 24", 1068.5)]
    table = "".join(f"<Row>{cell(a)}{cell(b, 'Number' if b != 'Price' else 'String')}</Row>" for a, b in rows)
    hidden = "<WorksheetOptions><Visible>SheetHidden</Visible></WorksheetOptions>"
    for content in (PAGE.encode(), xml((table, ""), (table, hidden))):
        assert [row.cells for row in read_rows(content, COLUMNS)] == [
            {"code": "RES-12", "price": Decimal("71.255")},
            {"code": "COM 24", "price": Decimal("1068.5")},
        ]


@pytest.mark.parametrize("content", [*map(PAGE.encode, ("utf-8-sig", "utf-16", "cp1252")), single_file(PAGE)])
def test_a_page_keeps_its_titles_and_notes_in_any_encoding(content):
    assert grids(content) == [
        [["Café & Co.", ""], ["Code", "Price"], ["RES-12", 71.255], ["COM 24", "1,068.5"]],
        [["Printed today"]],
    ]


def test_spans_nested_tables_and_footnote_marks_move_no_figure():
    inner = """<table><tr><td rowspan=2>Day<td colspan=2>Load<tr><td>A<br>MW<td>B
    <tr><td x:num=45474>7/1/2024<td><td>12<sup>1</sup></table>"""
    assert grids(f"<table><tr><td>{inner}</td></tr></table>".encode())[0][1:] == [
        ["Day", "Load", ""],
        ["", "A MW", "B"],
        ["7/1/2024", "", "12 1"],
    ]


def test_xml_cells_have_their_places_and_types():
    stamps = ("2024-07-01T00:00:00.000", "2024-07-01T13:00:00.000", "1899-12-31T13:00:00.000")
    rows = f"""<Row ss:Index="2">{cell("<B>a</B>b", more='ss:MergeAcross="1"')}{cell("#N/A", "Error")}</Row>
    <Row>{"".join(cell(stamp, "DateTime") for stamp in stamps)}</Row>
    <Row><Cell ss:Index="2"><Data ss:Type="Number">5</Data><Comment><Data>9</Data></Comment></Cell>
    <Cell ss:Formula="=1+1"/></Row>"""
    assert grids(xml((rows, "")))[0][1:] == [
        ["ab", "", "#N/A"],
        [date(2024, 7, 1), datetime.combine(date(2024, 7, 1), time(13)), time(13)],
        ["", 5, "#NOT-CALCULATED"],
    ]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b'<?xml version="1.0"?><!DOCTYPE a [<!ENTITY b "c">]><Workbook>&b;</Workbook>', "document type"),
        (xml((f"<Row>{cell('&b;')}</Row>", "")), "undefined entity"),
        (xml((f"<Row>{cell(1)}</Row>", ""))[:-9], "damaged at line 1"),
        (xml((f'<Row ss:Index="99999999">{cell(1)}</Row>', "")), "1,000 cells"),
        (xml((f"<Row>{cell(1, more='ss:Index=' + repr('9999'))}</Row>", "")), "2,000 columns"),
        (xml(*[("", "")] * 401), "400 sheets"),
        (b"<table><tr><td rowspan=60000 colspan=900>a</table>", "1,000 cells"),
        (b"<table>" + b"<tr><td>1" * 1001 + b"</table>", "1,000 cells"),
        (b"<table><tr><td>Code<td>Price<tr><td>A<td>71.", "incomplete"),
        (b"<html><body>Your session has expired.</body></html>", "no table"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_damaged_or_too_large_is_refused(content, cause):
    with pytest.raises(Unreadable, match=cause):
        list(packed_sheets([content], 1000, 10_000, True))


def test_a_pages_own_entities_stay_text():
    page = b'<!DOCTYPE html [<!ENTITY big "boom">]><table><tr><td>&big;</table>'
    assert grids(page)[0][-1] == ["&big;"]
