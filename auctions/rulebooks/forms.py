from django import forms

from formats.reading.limits import MEGABYTE
from tenants.pages.fields import LimitedFileField


class ImportRulebookForm(forms.Form):
    name = forms.CharField(max_length=120)
    file = LimitedFileField(
        label="Rulebook file", max_bytes=MEGABYTE, help_text="A JSON file exported from Tickdown."
    )
