import json
import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from bidding.engine.narrative import narrate
from bidding.engine.record import MAX_RECORD_BYTES, read_record
from bidding.engine.refusal import Refusal
from bidding.engine.replay import refusal_document, replay, result_document
from bidding.engine.state import Outcome
from formats.errors import Unreadable
from tickdown.commands.files import read_limited


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("records", metavar="RECORD", nargs="+", type=Path)
    parser.add_argument("--json", action="store_true", help="print one line of JSON for each record")


def run(options: Namespace) -> int:
    status = 0
    for path in options.records:
        try:
            outcomes = _replay_file(path)
        except Refusal as refusal:
            status = 1
            if options.json:
                print(json.dumps(refusal_document(refusal)))
            else:
                print(f"{path}: {_in_words(refusal)}", file=sys.stderr)
        else:
            print(
                json.dumps(result_document(outcomes)) if options.json else f"{path}\n\n{narrate(outcomes)}\n"
            )
    return status


def _replay_file(path: Path) -> list[Outcome]:
    try:
        return replay(read_record(read_limited(path, MAX_RECORD_BYTES)))
    except Unreadable as error:
        raise Refusal("malformed", str(error)) from None


def _in_words(refusal: Refusal) -> str:
    where = f" in round {refusal.round}" if refusal.round else ""
    who = f", bidder {refusal.bidder!r}" if refusal.bidder else ""
    return f"refused{where}{who} ({refusal.code}): {refusal.message}"
