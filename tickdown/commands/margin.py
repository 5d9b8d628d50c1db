import json
import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from decimal import Decimal
from pathlib import Path

from credit.calculation.document import MAX_STATEMENT_BYTES, read_statement
from credit.calculation.steps import FIGURES, calculate
from formats.errors import Unreadable
from formats.values.numbers import read_number
from formats.values.text import day, money
from tickdown.commands.files import read_limited


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("statements", metavar="STATEMENT", nargs="+", type=Path)
    parser.add_argument("--json", action="store_true", help="print one line of JSON for each statement")
    parser.add_argument(
        "--rise", metavar="PERCENT", type=_percent, default=Decimal(0), help="raise every current price first"
    )


def _percent(text: str) -> Decimal:
    number = read_number(text.removesuffix("%"))
    if number is None or not -100 <= number <= 1000:
        raise ArgumentTypeError("enter a percent from -100 to 1000")
    return number


def run(options: Namespace) -> int:
    status = 0
    for path in options.statements:
        try:
            inputs = read_statement(read_limited(path, MAX_STATEMENT_BYTES))
        except Unreadable as error:
            status = 1
            if options.json:
                print(json.dumps({"error": str(error)}))
            else:
                print(f"{path}: {error}", file=sys.stderr)
            continue
        figures = calculate(inputs, rise_percent=options.rise).document()
        if options.json:
            print(json.dumps(figures))
        else:
            lines = (f"  {label:<20}{money(Decimal(figures[name])):>20}" for name, label in FIGURES.items())
            print(f"{path}, as of {day(inputs.date)}", *lines, sep="\n")
    return status
