"""The report of the auction that closed today, which goes to the commission as the demo opens."""

import multiprocessing
import os
import signal
from collections.abc import Iterator
from contextlib import contextmanager

import django


@contextmanager
def transmitting() -> Iterator[None]:
    """Its PDFs take longer than all the rest of the start, so another process makes them meanwhile."""
    process = multiprocessing.get_context("spawn").Process(target=_transmit, daemon=True)
    process.start()
    try:
        yield
    finally:
        process.kill()
        process.join()


def _transmit() -> None:
    os.nice(5)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    django.setup()
    from tickdown.demo.history import transmit_report

    transmit_report()
