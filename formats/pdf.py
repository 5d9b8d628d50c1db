"""HTML to PDF. Nothing is fetched: styles are passed in, and charts are data: addresses."""

import threading
from pathlib import Path

_STYLES = Path(__file__).with_name("static") / "print.css"
# Pango's font map is not safe to share between threads.
_ONE_AT_A_TIME = threading.Lock()


def to_pdf(html: str) -> bytes:
    from weasyprint import CSS, HTML, URLFetcher

    with _ONE_AT_A_TIME:
        document = HTML(string=html, url_fetcher=URLFetcher(allowed_protocols=("data",)))
        return bytes(document.write_pdf(stylesheets=[CSS(string=_STYLES.read_text("utf-8"))]))
