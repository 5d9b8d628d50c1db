import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from dataclasses import fields
from datetime import date
from pathlib import Path
from zoneinfo import ZoneInfo

from formats.errors import Unreadable
from formats.hours.reader import read_hours
from formats.hours.terms import AUTUMN_ROWS, CLOCKS, MAX_HOURLY_BYTES, UNITS, Choices, NeedsChoice
from formats.values.dates import DayOrder
from tickdown.commands.files import read_limited


def _month(text: str) -> date:
    try:
        month = date.fromisoformat(f"{text}-01")
    except ValueError:
        month = date.min
    if not 1970 <= month.year <= 2099:
        raise ArgumentTypeError(f"{text!r} is not a month such as 2024-11")
    return month


def _zone(name: str) -> ZoneInfo:
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise ArgumentTypeError(f"{name!r} is not a time zone such as America/New_York") from None


def _clock(name: str) -> str:
    return name.casefold() if name.casefold() in CLOCKS else name


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", type=Path, help="CSV, TSV, XLSX or XLS, or a zip of them")
    parser.add_argument("--month", required=True, type=_month, metavar="YYYY-MM")
    parser.add_argument(
        "--zone",
        type=_zone,
        default="America/New_York",
        help="the time zone that defines the month (default: America/New_York)",
    )
    parser.add_argument("--series", metavar="NAME", help="a zone, load area, node or column heading")
    parser.add_argument(
        "--stamps", choices=["beginning", "ending"], help="whether times are hour beginning or hour ending"
    )
    parser.add_argument(
        "--clock",
        type=_clock,
        metavar="|".join([*CLOCKS, "ZONE"]),
        help="the file's time basis: prevailing time, standard time, UTC or another zone",
    )
    parser.add_argument("--unit", metavar="UNIT", help=f"the unit of the figures: {', '.join(UNITS)}")
    parser.add_argument(
        "--dates", choices=[order.value for order in DayOrder], help="the order in a date such as 01/02/2024"
    )
    parser.add_argument(
        "--decimal", choices=["point", "comma"], help="the decimal mark in a number such as 1,234"
    )
    parser.add_argument(
        "--autumn", choices=AUTUMN_ROWS, help="which row comes first for the repeated hour in the fall"
    )
    parser.add_argument("--column", metavar="NAME", help="the column of values, where a series has several")
    parser.add_argument("--sheet", metavar="NAME", help="the sheet, where a workbook has several")


def run(options: Namespace) -> int:
    choices = Choices(**{field.name: getattr(options, field.name, "") or "" for field in fields(Choices)})
    try:
        hours = read_hours(read_limited(options.file, MAX_HOURLY_BYTES), options.month, options.zone, choices)
    except Unreadable as fault:
        flag = ""
        if isinstance(fault, NeedsChoice):
            is_named = fault.choice in ("series", "column", "sheet")
            flag = f" Specify it with --{fault.choice} {'NAME' if is_named else '|'.join(fault.options)}."
        print(f"{options.file}: {fault}{flag}", file=sys.stderr)
        return 1
    for warning in hours.warnings:
        print(f"warning: {warning}", file=sys.stderr)
    print(
        "\n".join(
            [
                "hour_beginning_utc,value",
                *(f"{at:%Y-%m-%dT%H:%M:%SZ},{value:f}" for at, value in hours.values.items()),
            ]
        )
    )
    return 0
