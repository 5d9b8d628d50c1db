"""The site half of each mechanism: its bid entry and explanations, its robot and its part of the report.

The package named after its key has the modules `pages`, `robot`, `report` and `lessons`. Each loads on first
use, so the simulator can have a robot without Django. `clock` holds what the clock mechanisms share.
"""

from functools import cache
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING

from bidding.engine.mechanisms import module_name

if TYPE_CHECKING:
    from bidding.engine.state import Board
    from bidding.mechanisms.lesson import Lesson
    from bidding.mechanisms.page_parts import Pages, RoundPages
    from bidding.mechanisms.report_parts import Report
    from bidding.simulation.robots import Robot


@cache
def _module(mechanism: str, name: str) -> ModuleType:
    return import_module(f"{__name__}.{module_name(mechanism)}.{name}")


def pages_of(mechanism: str) -> "Pages":
    pages: Pages = _module(mechanism, "pages").PAGES
    return pages


def round_pages(board: "Board") -> "RoundPages":
    return pages_of(board.mechanism).rounds[board.phase]


def lessons_of(mechanism: str) -> dict[str, "Lesson"]:
    return dict(_module(mechanism, "lessons").LESSONS)


def robot_of(mechanism: str) -> "Robot":
    robot: Robot = _module(mechanism, "robot").bid
    return robot


def report_of(mechanism: str) -> "Report":
    report: Report = _module(mechanism, "report").REPORT
    return report
