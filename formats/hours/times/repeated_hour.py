"""The two fall hours, where nothing but the order of their rows tells them apart."""

from datetime import datetime
from decimal import Decimal
from itertools import pairwise

from formats.hours.terms import AUTUMN_ROWS, HOUR, NeedsChoice
from formats.hours.times.placing import Placed, Reading
from formats.values.text import plain


def put_in_order(placed: Placed, numbers: dict[datetime, Decimal], chosen: str) -> list[str]:
    """For a file that does not run oldest first. Fixes `numbers`, and returns what should be said.

    Turning a list over turns these two as well, but a spreadsheet's sort leaves them as they were.
    """
    said = []
    for early, late in pairwise(numbers):
        first, second = placed.by_hour[early][0], placed.by_hour[late][0]
        if not _look_alike(first, second) or numbers[early] == numbers[late]:
            continue
        rows = {first.row: numbers[early], second.row: numbers[late]}
        upper, lower = sorted(rows)
        if chosen:
            order, how = (upper, lower) if chosen == "upper" else (lower, upper), "as you chose"
        elif _run_steadily(numbers, early):
            order, how = (first.row, second.row), "which fits the hours around them"
        else:
            raise NeedsChoice(
                f"Rows {upper} ({plain(rows[upper])}) and {lower} ({plain(rows[lower])}) are the two hours "
                f"at {first.wall:%Y-%m-%d %H:%M}, when clocks go back. The file is not sorted oldest first, "
                "and does not say which hour is earlier.",
                "autumn",
                list(AUTUMN_ROWS),
            )
        numbers[early], numbers[late] = (rows[row] for row in order)
        said.append(
            f"Only row order distinguishes the two repeated hours in the fall. Row {order[0]} is read as "
            "the earlier hour and "
            f"row {order[1]} as the later, {how}."
        )
    return said


def _look_alike(first: Reading, second: Reading) -> bool:
    is_marked = first.offset is not None or second.repeated
    return first.wall == second.wall and first.row != second.row and not is_marked


def _run_steadily(numbers: dict[datetime, Decimal], early: datetime) -> bool:
    """Whether the two, and two hours on each side, all rise or all fall. Swapped, they seldom would."""
    hours = [early + n * HOUR for n in range(-2, 4)]
    run = [numbers[at] for at in hours if at in numbers]
    return len(run) > 3 and run in (sorted(run), sorted(run, reverse=True))
