"""What the project needs of its libraries, and the releases that are known not to give it."""

import io
import tomllib
from base64 import b64encode
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from pypdf import PdfReader

from formats.writing.pdf import to_pdf

TOP = Path(__file__).parents[2]
PROJECT = tomllib.loads((TOP / "pyproject.toml").read_text("utf-8"))["project"]
REQUIRED = {each.name.lower(): each.specifier for each in map(Requirement, PROJECT["dependencies"])}


@pytest.mark.parametrize(("name", "version"), [("pydantic", "2.13.5"), ("weasyprint", "68.0")])
def test_a_release_that_does_not_work_is_ruled_out(name, version):
    assert version not in REQUIRED[name]


def test_a_pdf_holds_its_charts():
    svg = b'<svg xmlns="http://www.w3.org/2000/svg"><text y="20">Excess supply</text></svg>'
    pdf = to_pdf(f'<img src="data:image/svg+xml;base64,{b64encode(svg).decode()}" alt="">')
    assert "Excess supply" in PdfReader(io.BytesIO(pdf)).pages[0].extract_text()
