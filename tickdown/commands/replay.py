import json
import signal
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from bidding.engine.narrative import narrate
from bidding.engine.record import MAX_RECORD_BYTES, read_record
from bidding.engine.refusal import Refusal
from bidding.engine.replay import refusal_document, replay, result_document
from formats.tables import Unreadable
from tickdown.commands.files import read_limited

# A record within the limits on its shape can still ask for hours of work, or gigabytes.
MAX_SECONDS, MAX_VALUES, MAX_TEXT_BYTES = 7, 1_000_000, 1_000_000
_LIFT = "If you trust it, pass --unlimited."


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("records", metavar="RECORD", nargs="+", type=Path)
    parser.add_argument("--json", action="store_true", help="print one line of JSON for each record")
    parser.add_argument(
        "--unlimited",
        action="store_true",
        help=f"allow a record more than {MAX_SECONDS} seconds and {MAX_VALUES:,} values",
    )


def run(options: Namespace) -> int:
    status = 0
    for path in options.records:
        try:
            result = _replayed(
                path, as_json=options.json, is_limited=not getattr(options, "unlimited", False)
            )
        except Refusal as refusal:
            status = 1
            if options.json:
                print(json.dumps(refusal_document(refusal)))
            else:
                print(f"{path}: {_in_words(refusal)}", file=sys.stderr)
        else:
            print(result)
    return status


def _replayed(path: Path, *, as_json: bool, is_limited: bool) -> str:
    try:
        content = read_limited(path, MAX_RECORD_BYTES)
        if is_limited and sum(map(content.count, b",{[")) > MAX_VALUES:
            raise Unreadable(f"The record holds more than the limit of {MAX_VALUES:,} values. {_LIFT}")
        if is_limited and _has_long_text(content):
            raise Unreadable(f"The record holds a text of over {MAX_TEXT_BYTES:,} bytes. {_LIFT}")
        with _processor_time(MAX_SECONDS if is_limited else 0):
            outcomes = replay(read_record(content))
            return json.dumps(result_document(outcomes)) if as_json else f"{path}\n\n{narrate(outcomes)}\n"
    except TimeoutError:
        message = f"The record needs more than the limit of {MAX_SECONDS} seconds to replay. {_LIFT}"
        raise Refusal("malformed", message) from None
    except Unreadable as error:
        raise Refusal("malformed", str(error)) from None


def _has_long_text(content: bytes) -> bool:
    """A refusal repeats the name that it refuses, and each copy may take four bytes a letter."""
    unescaped = content.replace(b"\0", b"").replace(b"\\\\", b"__").replace(b'\\"', b"__")
    return any(len(text) > MAX_TEXT_BYTES for text in unescaped.split(b'"', 4 * MAX_VALUES)[1::2])


@contextmanager
def _processor_time(seconds: float) -> Iterator[None]:
    """Not the wall clock's, so that a busy host gives the same answer. Zero is no limit."""

    def stop(*_: object) -> None:
        raise TimeoutError

    before = signal.signal(signal.SIGPROF, stop)
    signal.setitimer(signal.ITIMER_PROF, seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
        signal.signal(signal.SIGPROF, before)


def _in_words(refusal: Refusal) -> str:
    where = f" in round {refusal.round}" if refusal.round else ""
    who = f", bidder {refusal.bidder!r}" if refusal.bidder else ""
    return f"refused{where}{who} ({refusal.code}): {refusal.message}"
