from django import forms

from formats.reading.records import MAX_SHEET_BYTES
from tenants.pages.fields import LimitedFileField


class ProductSheetForm(forms.Form):
    file = LimitedFileField(label="CSV or Excel file", max_bytes=MAX_SHEET_BYTES)
