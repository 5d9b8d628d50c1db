import io
import itertools
import re

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from PIL import Image
from pypdf import PdfReader

from tenants.branding.colours import WHITE, as_text_on_white, contrast, text_on
from tenants.branding.images import read_logo
from tests.reading import words


def image(kind="PNG", size=(60, 20), mode="RGB", colour="teal"):
    output = io.BytesIO()
    Image.new(mode, size, colour).save(output, kind)
    return output.getvalue()


def svg(inside):
    return f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 9 9">{inside}</svg>'.encode()


def save(programme, logo=None, **data):
    data |= {"logo": SimpleUploadedFile("logo.png", logo)} if logo is not None else {}
    response = programme.client(programme.manager).post(programme.tenant.url("branding"), data)
    programme.tenant.refresh_from_db()
    return response


def test_text_keeps_aa_contrast_with_every_colour():
    assert round(contrast("#767676", WHITE), 2) == 4.54
    for channels in itertools.product(range(0, 256, 17), repeat=3):
        colour = f"#{bytes(channels).hex()}"
        assert min(contrast(colour, text_on(colour)), contrast(as_text_on_white(colour), WHITE)) >= 4.5


def test_the_logo_and_colour_reach_the_public_site_and_pdfs_until_removed(programme):
    run, visitor = programme.auction(), Client()
    save(programme, image("JPEG", (3000, 1000)), colour=" FD0 ")
    page = visitor.get(programme.tenant.url("site"))
    styles, logo = re.findall(r'"(/static/tickdown/(?:colours|logos)/[^"]+)"', page.text)
    assert "--brand: #ffdd00; --on-brand: #000000" in visitor.get(styles).text
    assert Image.open(io.BytesIO(visitor.get(logo).content)).size == (720, 240)
    assert "unsafe" not in page["Content-Security-Policy"] and "<style" not in page.text
    pdf = programme.client(programme.supplier("A")).get(run.url("backup-form")).content
    assert len(PdfReader(io.BytesIO(pdf)).pages[0].images) == 1
    save(programme, colour="#123456")
    assert visitor.get(logo).status_code == 200
    save(programme, remove_logo="on")
    assert visitor.get(logo).status_code == 404
    assert not re.search("/(colours|logos)/", visitor.get(programme.tenant.url("site")).text)


REPEATS = "".join(f'<g id="g{n}"><use href="#g{n + 1}"/><use href="#g{n + 1}"/></g>' for n in range(30))
BAD_LOGOS = {
    "is empty": lambda: b"",
    "not a PNG, JPEG": lambda: b"%PDF-1.7",
    "damaged or incomplete": lambda: image(size=(900, 900))[:200],
    "limit of 5 MB": lambda: image() + bytes(6 * 2**20),
    "25 million pixels": lambda: image(size=(6000, 6000), mode="1", colour=0),
    "all white": lambda: image(colour="white"),
    "not an SVG": lambda: b"<html></html>",
    "not a valid SVG": lambda: svg("<g>"),
    "contains a script": lambda: svg("<script>alert(1)</script>"),
    "SVG contains a script": lambda: svg('<rect onload="alert(1)"/>'),
    "not allowed in a logo": lambda: svg("<foreignObject/>"),
    "external resource": lambda: svg('<use href="other.svg#a"/>'),
    "refers to an external": lambda: svg("<style>rect { fill: url( 'other.svg') }</style>"),
    "declares entities": lambda: b'<!DOCTYPE svg [<!ENTITY a "b">]>' + svg(""),
    "more than 3,000 shapes": lambda: svg(REPEATS),
    "nested too deeply": lambda: svg("<g>" * 2000 + "</g>" * 2000),
}


def test_a_bad_logo_or_colour_is_refused_with_its_cause(programme):
    for cause, content in BAD_LOGOS.items():
        assert cause in words(save(programme, content(), colour="#123456"))
    assert "six hexadecimal digits" in words(save(programme, colour="red; }"))
    assert (programme.tenant.colour, programme.tenant.logo_sha256) == ("", "")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_an_editors_svg_keeps_its_shapes_and_loses_its_notes(encoding):
    saved = """<?xml version="1.0"?><?xml-stylesheet href="other.css"?>
    <svg xmlns="http://www.w3.org/2000/svg" xmlns:x="http://www.w3.org/1999/xlink" xmlns:ed="urn:editor"
      width="40px" height="10px" ed:file="drafts"><ed:view/><metadata>drafts</metadata>
    <style>.a { fill: url("#g") }</style><linearGradient id="g"/><rect id="r"/><use x:href="#r"/></svg>"""
    kept = read_logo(saved.encode(encoding)).content.decode()
    assert 'viewBox="0 0 40 10"' in kept and '<use href="#r"' in kept and 'url("#g")' in kept
    assert "drafts" not in kept and "other.css" not in kept
