"""HTML to PDF. Nothing is fetched: styles are passed in, and charts and fonts are data: addresses."""

import atexit
import base64
import multiprocessing
import os
import signal
import threading
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from functools import cache
from typing import Any

from formats.assets import STATIC

# Not the pages' WOFF2 files, which take a second to unpack.
_FACES = {400: "Inter-Regular.ttf", 600: "Inter-SemiBold.ttf"}
# Pango's font map is not safe to share between threads.
_ONE_AT_A_TIME = threading.Lock()
_printer: ProcessPoolExecutor | None = None


def print_in_another_process() -> None:
    """For a server, where laying out pages would hold the interpreter's lock against bids."""
    global _printer
    _printer = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), initializer=_stand_back)


def to_pdf(html: str, *, archival: bool = False) -> bytes:
    """An `archival` one is a tagged PDF/A, which takes longer."""
    with _ONE_AT_A_TIME:
        if _printer is None:
            return _lay_out(html, archival)
        try:
            return _printer.submit(_lay_out, html, archival).result()
        except BrokenExecutor:
            print_in_another_process()
            return _printer.submit(_lay_out, html, archival).result()


def _lay_out(html: str, archival: bool) -> bytes:
    from weasyprint import HTML, URLFetcher

    styles, fonts = _styles_and_fonts()
    document = HTML(string=html, url_fetcher=URLFetcher(allowed_protocols=("data",)))
    variant = {"pdf_variant": "pdf/a-2a", "pdf_tags": True} if archival else {}
    return bytes(document.write_pdf(stylesheets=[styles], font_config=fonts, **variant))


@cache
def _styles_and_fonts() -> tuple[Any, Any]:
    """Once, as loading them costs more than laying out a short document."""
    from weasyprint import CSS
    from weasyprint.text.fonts import FontConfiguration

    faces = "".join(
        f'@font-face {{ font-family: "Tickdown Inter"; font-weight: {weight}; src: url({_inline(name)}) }}'
        for weight, name in _FACES.items()
    )
    fonts = FontConfiguration()
    # It removes its unpacked files when dropped, which it can no longer do as the interpreter ends.
    atexit.register(_styles_and_fonts.cache_clear)
    rules = "".join((STATIC / "css" / name).read_text("utf-8") for name in ("print.css", "print-report.css"))
    return CSS(string=faces + rules, font_config=fonts), fonts


def _inline(font: str) -> str:
    return f"data:font/ttf;base64,{base64.b64encode((STATIC / 'fonts' / font).read_bytes()).decode()}"


def _stand_back() -> None:
    os.nice(10)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(0)
