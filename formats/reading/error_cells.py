"""The workbook library reads an error such as #DIV/0! as an empty cell. This makes such cells show."""

import io
import re
import zipfile

from formats.reading.archives import DAMAGE, Oversized, open_zip, read_member
from formats.values.cells import Cell, text_of

NOT_CALCULATED = "#NOT-CALCULATED"
_ERROR = re.compile(
    r"#(DIV/0!|N/A|NAME\?|NULL!|NUM!|REF!|VALUE!|SPILL!|CALC!|NOT-CALCULATED|#{3,})|Err:\d{3}"
)
_ERROR_TYPE = re.compile(rb"""(<(?:\w{1,9}:)?c\s[^<>]{0,200}?\bt=)["']e["']""")
# Written by a program and never opened, a formula has no result. An empty text result has the type "str".
_NO_RESULT = re.compile(
    rb"""<c (r="\w{2,12}")(?![^<>]{0,200}t="str")[^<>]{0,200}>"""
    rb"<f\b[^<>]{0,200}(?:/>|>[^<]{0,9000}</f>)(?:<v ?/>|<v></v>)?</c>"
)
_ODS_EMPTY_TEXT = b' office:string-value=""'
# An XLS file's BOOLERR and FORMULA records. One byte turns the error of either into a truth value.
_XLS_ERROR = re.compile(rb"(\x05\x02\x08\x00.{6})[\x00\x07\x0f\x17\x1d\x24\x2a]\x01", re.DOTALL)
_XLS_ERROR_RESULT = re.compile(
    rb"(\x06\x00.[\x00-\x1f].{6})\x02\x00[\x00\x07\x0f\x17\x1d\x24\x2a]\x00\x00\x00\xff\xff", re.DOTALL
)


def with_errors_shown(content: bytes, max_unpacked: int) -> bytes:
    """Anything else, a damaged workbook too, comes back as it is, for the reader to judge."""
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        content = _XLS_ERROR.sub(lambda found: found[1] + b"\x01\x00", content)
        return _XLS_ERROR_RESULT.sub(lambda found: found[1] + b"\x01\x00\x01\x00\x00\x00\xff\xff", content)
    if not content.startswith(b"PK\x03\x04"):
        return content
    try:
        with open_zip(content, max_unpacked) as archive:
            parts = {member.filename: read_member(archive, member) for member in archive.infolist()}
    except (Oversized, *DAMAGE):
        return content
    shown = {name: _shown(name, part) for name, part in parts.items()}
    if shown == parts:
        return content
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, part in shown.items():
            archive.writestr(name, part)
    return output.getvalue()


def _shown(name: str, part: bytes) -> bytes:
    if name == "content.xml":
        return part.replace(_ODS_EMPTY_TEXT, b"")
    if "worksheets" not in name:
        return part
    part = _ERROR_TYPE.sub(rb'\1"str"', part)
    return _NO_RESULT.sub(rb'<c \1 t="str"><v>' + NOT_CALCULATED.encode() + b"</v></c>", part)


def error_in(cell: Cell) -> str:
    """What is wrong with the cell, as the end of a sentence; or nothing."""
    if isinstance(cell, bool):
        return "the cell holds an error, or TRUE or FALSE. Fix or clear the cell."
    if (text := text_of(cell)) == NOT_CALCULATED:
        return "its formula has no result. Open the file in a spreadsheet and save it again."
    return f"the cell shows the error {text[:20]}. Fix or clear the cell." if _ERROR.fullmatch(text) else ""
