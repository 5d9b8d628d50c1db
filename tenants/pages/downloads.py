"""Responses that are files: sheets, PDFs and charts."""

from typing import Any

from django.http import HttpResponse
from django.template.loader import render_to_string
from django.utils.http import content_disposition_header
from django.utils.text import slugify

from formats.writing.pdf import to_pdf
from formats.writing.spreadsheets import Sheet, to_csv, to_xlsx

CONTENT_TYPES = {
    "csv": "text/csv; charset=utf-8",
    "json": "application/json",
    "pdf": "application/pdf",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "zip": "application/zip",
}


def attachment(content: bytes, filename: str) -> HttpResponse:
    content_type = CONTENT_TYPES.get(filename.rpartition(".")[2].lower(), "application/octet-stream")
    disposition = content_disposition_header(as_attachment=True, filename=filename)
    return HttpResponse(content, content_type=content_type, headers={"Content-Disposition": disposition})


def download(content: bytes, name: str, extension: str) -> HttpResponse:
    return attachment(content, f"{slugify(name)[:100] or 'download'}.{extension}")


def sheet_download(sheet: Sheet, name: str, extension: str) -> HttpResponse:
    return download(to_csv(sheet) if extension == "csv" else to_xlsx([sheet]), name, extension)


def pdf_download(template: str, context: dict[str, Any], name: str) -> HttpResponse:
    return download(to_pdf(render_to_string(template, context)), name, "pdf")


def svg_image(svg: str) -> HttpResponse:
    # matplotlib styles its shapes inline; the image may do that and nothing else.
    policy = {"Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'"}
    return HttpResponse(svg, content_type="image/svg+xml", headers=policy)
