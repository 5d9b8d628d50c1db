"""What a person could read in a response."""

import html
import io
import re
import zipfile
from functools import lru_cache

from pypdf import PdfReader


@lru_cache(maxsize=256)
def text_in(content):
    if content.startswith(b"%PDF"):
        return " ".join(
            " ".join(page.extract_text() for page in PdfReader(io.BytesIO(content)).pages).split()
        )
    if content.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            return " ".join(text_in(archive.read(name)) for name in archive.namelist() if "theme" not in name)
    return html.unescape(content.decode(errors="replace"))


def words(response):
    return " ".join(re.sub(r"<[^>]+>", " ", text_in(response.content)).split())


def field_value(response, name):
    return html.unescape(re.search(rf'name="{name}" value="([^"]*)"', response.content.decode())[1])
