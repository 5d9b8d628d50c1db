"""CSV and XLSX exports. Text stays text: a cell that looks like a formula is never run."""

import csv
import io
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, tzinfo
from decimal import Decimal
from typing import Any

Value = str | int | Decimal | date | datetime | None
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


@dataclass(frozen=True, slots=True)
class Formula:
    """One that we wrote, without its equals sign. `value` is for readers that do not recalculate."""

    text: str
    value: Decimal

    def __str__(self) -> str:
        return str(self.value)


@dataclass(frozen=True, slots=True)
class Sheet:
    name: str
    header: Sequence[str]
    rows: Sequence[Sequence[Value | Formula]]
    # A workbook's times have no zone, so they are written as the wall clock in this one.
    zone: tzinfo | None = None


def to_csv(sheet: Sheet) -> bytes:
    output = io.StringIO()
    csv.writer(output).writerows([_csv_cell(value) for value in row] for row in (sheet.header, *sheet.rows))
    # Without the byte-order mark, Excel reads UTF-8 as its local code page.
    return output.getvalue().encode("utf-8-sig")


def _csv_cell(value: Value | Formula) -> object:
    if isinstance(value, str) and value.lstrip(" ").startswith(_FORMULA_STARTS):
        return f"'{value}"
    return value.isoformat() if isinstance(value, date) else value


def to_xlsx(sheets: Sequence[Sheet]) -> bytes:
    import xlsxwriter

    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"in_memory": True, "remove_timezone": True}) as workbook:
        heading = workbook.add_format({"bold": True, "bottom": 1, "bg_color": "#EEF2F6"})
        formats: dict[str, Any] = {}
        for sheet in sheets:
            worksheet = workbook.add_worksheet(sheet.name)
            for column, title in enumerate(sheet.header):
                worksheet.write_string(0, column, title, heading)
                longest = max((len(str(row[column] or "")) for row in sheet.rows[:200]), default=0)
                worksheet.set_column(column, column, min(70, max(len(title), longest) + 3))
            for number, row in enumerate(sheet.rows, start=1):
                for column, value in enumerate(row):
                    if isinstance(value, str):
                        worksheet.write_string(number, column, value)
                    elif value is not None:
                        pattern = _number_format(value.value if isinstance(value, Formula) else value)
                        if pattern not in formats:
                            formats[pattern] = workbook.add_format({"num_format": pattern})
                        if isinstance(value, datetime) and sheet.zone:
                            value = value.astimezone(sheet.zone)
                        if isinstance(value, Formula):
                            worksheet.write_formula(number, column, value.text, formats[pattern], value.value)
                        else:
                            worksheet.write(number, column, value, formats[pattern])
            worksheet.freeze_panes(1, 0)
    return output.getvalue()


def _number_format(value: int | Decimal | date) -> str:
    if isinstance(value, date):
        return "yyyy-mm-dd hh:mm:ss" if isinstance(value, datetime) else "yyyy-mm-dd"
    places = min(6, -int(Decimal(value).as_tuple().exponent))
    return "#,##0" + ("." + "0" * places if places > 0 else "")
