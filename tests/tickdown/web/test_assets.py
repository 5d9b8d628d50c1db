import io
import re
from pathlib import Path

import pytest
from django.template.loader import get_template
from pypdf import PdfReader

from formats.assets import STATIC, TEMPLATES
from formats.writing.pdf import to_pdf
from tickdown.web.assets import MOVED


@pytest.mark.parametrize("address", [*MOVED, "tickdown/site.css"])
def test_released_static_addresses_answer(client, address):
    response = client.get(f"/static/{address}", follow=True)
    assert response.status_code == 200
    assert {"css": "css", "js": "javascript", "svg": "svg"}[address.split(".")[1]] in response["Content-Type"]


def test_the_stylesheet_has_every_component_and_its_font_is_served(client):
    response = client.get("/static/tickdown/site.css")
    assert all(file.read_bytes() in response.content for file in STATIC.glob("css/*/*.css"))
    fonts = re.findall(r'url\("(/[^"]+)"\)', response.text)
    assert [client.get(font).status_code for font in fonts] == [200, 200]
    assert client.get("/static/tickdown/site.css", HTTP_IF_NONE_MATCH=response["ETag"]).status_code == 304


def test_pdfs_are_set_in_the_shipped_font():
    page = PdfReader(io.BytesIO(to_pdf("<h1>Łódź</h1><p>▼ 1.45 ✓</p>"))).pages[0]
    fonts = [font["/BaseFont"] for font in page["/Resources"]["/Font"].values()]
    assert len(fonts) == 2 and all("Tickdown-Inter" in font for font in fonts), fonts


def test_released_template_names_are_found():
    names = (Path(__file__).parents[2] / "stored" / "template-names-1.txt").read_text().split()
    assert [get_template(name).template.name for name in names] == names


def test_every_template_compiles():
    names = [str(file.relative_to(TEMPLATES)) for file in TEMPLATES.rglob("*.html")]
    assert len([get_template(name) for name in names]) > 100


def test_no_value_reaches_an_html_attribute_unescaped():
    """Cotton passes `:name="value"` on as it is, unless the component declares that name."""
    faults = []
    for file in TEMPLATES.rglob("*.html"):
        text = re.sub(r"{%.*?%}|{{.*?}}", "", file.read_text("utf-8"))
        for name, attributes in re.findall(r'<c-(?!vars|slot)([\w.-]+)((?:"[^"]*"|[^">])*)>', text):
            source = (
                TEMPLATES / "components" / f"{name.replace('.', '/').replace('-', '_')}.html"
            ).read_text("utf-8")
            declared = re.findall(r"[\w-]+", "".join(re.findall(r"<c-vars(.*?)/>", source, re.DOTALL)))
            passed = set(re.findall(r"\s:([\w-]+)=", attributes)) - set(declared)
            if passed and "{{ attrs }}" in source:
                faults.append((file.name, name, passed))
    assert faults == []
