"""HTML to PDF. Nothing is fetched: styles are passed in, and charts are data: addresses."""

import multiprocessing
import os
import signal
import threading
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from pathlib import Path

_STYLES = Path(__file__).with_name("static") / "print.css"
# Pango's font map is not safe to share between threads.
_ONE_AT_A_TIME = threading.Lock()
_printer: ProcessPoolExecutor | None = None


def print_in_another_process() -> None:
    """For a server, where laying out pages would hold the interpreter's lock against bids."""
    global _printer
    _printer = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), initializer=_stand_back)


def to_pdf(html: str) -> bytes:
    with _ONE_AT_A_TIME:
        if _printer is None:
            return _lay_out(html)
        try:
            return _printer.submit(_lay_out, html).result()
        except BrokenExecutor:
            print_in_another_process()
            return _printer.submit(_lay_out, html).result()


def _lay_out(html: str) -> bytes:
    from weasyprint import CSS, HTML, URLFetcher

    document = HTML(string=html, url_fetcher=URLFetcher(allowed_protocols=("data",)))
    return bytes(document.write_pdf(stylesheets=[CSS(string=_STYLES.read_text("utf-8"))]))


def _stand_back() -> None:
    os.nice(10)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(0)
