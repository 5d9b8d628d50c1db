"""The site half of each mechanism: its bid entry and explanations, its robot and its part of the report.

The package named after its key has three modules: `pages`, `robot` and `report`. Each loads on first
use, so the simulator can have a robot without Django. `clock` holds what the clock mechanisms share.
"""

from functools import cache
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING

from bidding.engine.mechanisms import module_name

if TYPE_CHECKING:
    from bidding.mechanisms.report_parts import Report
    from bidding.simulation.robots import Robot


@cache
def _module(mechanism: str, name: str) -> ModuleType:
    return import_module(f"{__name__}.{module_name(mechanism)}.{name}")


def robot_of(mechanism: str) -> "Robot":
    robot: Robot = _module(mechanism, "robot").bid
    return robot


def report_of(mechanism: str) -> "Report":
    report: Report = _module(mechanism, "report").REPORT
    return report
