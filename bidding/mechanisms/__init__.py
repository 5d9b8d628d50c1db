"""The site half of each mechanism: its bid entry and explanations, its robot and its part of the report.

The package named after its key has the modules `pages`, `robot`, `report` and `lessons`. Each loads on first
use, so the simulator can have a robot without Django. `clock` holds what the clock mechanisms share.
"""

from functools import cache
from importlib import import_module
from types import ModuleType

from bidding.engine.mechanisms import module_name


@cache
def part_of(mechanism: str, name: str) -> ModuleType:
    """Each part's typed accessor stands beside its type, as `page_parts.pages_of` does."""
    return import_module(f"{__name__}.{module_name(mechanism)}.{name}")
