"""The form field for a rule that is a table. It is posted cell by cell, or as text with one line per row."""

from collections.abc import Mapping
from itertools import zip_longest
from typing import Any

from django import forms
from django.utils.datastructures import MultiValueDict
from django.utils.text import capfirst
from pydantic import TypeAdapter, ValidationError
from pydantic.fields import FieldInfo

from auctions.rulebooks.values import Column, columns_of, item_kind, row_model, spoken
from formats.values.validation_messages import in_plain_words

Rows = list[list[str]]


def rows_in(value: str | Rows | None, columns: list[Column]) -> Rows:
    if isinstance(value, list):
        return value
    text = value or ""
    if len(columns) == 1 and not columns[0].is_prose:
        return [[word] for word in text.replace(",", " ").split()]
    lines = [line.strip() for line in text.splitlines() if line.strip()]
    if len(columns) == 1:
        return [[line] for line in lines]
    # Spare commas belong to the row's text, which is a class's name at the start or words at the end.
    split = str.split if columns[0].is_number else str.rsplit
    return [
        [cell.strip() for cell in split(line.replace("\t", ","), ",", len(columns) - 1)] for line in lines
    ]


class TableInput(forms.Widget):
    template_name = "forms/rows.html"
    use_fieldset = True

    def __init__(self, info: FieldInfo) -> None:
        super().__init__()
        self.title, self.columns = info.title, columns_of(info)
        self.faults: dict[tuple[int, str], str] = {}

    def value_from_datadict(self, data: Mapping[str, Any], files: Any, name: str) -> Any:
        if name in data or not isinstance(data, MultiValueDict):
            return data.get(name)
        by_column = (data.getlist(f"{name}-{column.name}") for column in self.columns)
        rows = ([" ".join(cell.split()) for cell in row] for row in zip_longest(*by_column, fillvalue=""))
        return [row for row in rows if any(row)]

    def get_context(self, name: str, value: Any, attrs: dict[str, Any] | None) -> dict[str, Any]:
        def cells(number: int, row: list[str]) -> list[dict[str, Any]]:
            return [
                {"column": column, "value": cell, "fault": self.faults.get((number, column.name))}
                for column, cell in zip_longest(self.columns, row[: len(self.columns)], fillvalue="")
                if isinstance(column, Column)
            ]

        rows = [cells(number, row) for number, row in enumerate(rows_in(value, self.columns))]
        return {"name": name, "table": self, "rows": rows, "blank": cells(-1, [])}


class TableField(forms.Field):
    widget: TableInput

    def __init__(self, info: FieldInfo, **options: Any) -> None:
        super().__init__(widget=TableInput(info), **options)
        self.info = info
        self.error_messages["required"] = "Add at least one row."

    def has_changed(self, initial: Any, data: Any) -> bool:
        return rows_in(initial, self.widget.columns) != rows_in(data, self.widget.columns)

    def items(self, value: str | Rows | None) -> list[Any]:
        """In the shape that the rulebook's definition checks."""
        rows = rows_in(value, self.widget.columns)
        if row_model(self.info) is None:
            return [cell for (cell,) in rows]
        return [
            {c.name: cell for c, cell in zip(self.widget.columns, row, strict=False) if cell} for row in rows
        ]

    def validate(self, value: str | Rows | None) -> None:
        super().validate(rows_in(value, self.widget.columns))
        if any("\0" in cell for row in rows_in(value, self.widget.columns) for cell in row):
            raise forms.ValidationError("A cell contains a NUL character. Retype it.")
        row_check: TypeAdapter[Any] = TypeAdapter(item_kind(self.info))
        faults = {}
        for number, item in enumerate(self.items(value)):
            try:
                row_check.validate_python(item)
            except ValidationError as error:
                for fault in error.errors():
                    column = str(fault["loc"][0]) if fault["loc"] else self.widget.columns[0].name
                    faults[number, column] = in_plain_words(fault)
        self.widget.faults = {cell: capfirst(f"{problem}.") for cell, problem in faults.items()}
        if faults and isinstance(value, list):
            raise forms.ValidationError(f"Correct the marked {'cell' if len(faults) == 1 else 'cells'}.")
        for (number, column), problem in faults.items():
            where = f", {spoken(column)}" if row_model(self.info) else ""
            raise forms.ValidationError(f"Line {number + 1}{where}: {problem}.")
