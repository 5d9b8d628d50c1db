"""The pure half of each mechanism: its start, its bids, the end of its rounds and its part of the record.

The module named after a mechanism's key supplies `RULES`. `clock`, `single` and `labels` hold shared steps.
"""

from functools import cache
from importlib import import_module

from bidding.engine.mechanisms.parts import MechanismRules, RoundRules
from bidding.engine.state import Board
from bidding.engine.terms import Mechanism


def module_name(mechanism: str) -> str:
    """Raises `ValueError` for a key that is not registered."""
    return Mechanism(mechanism).value.replace("-", "_")


@cache
def rules_of(mechanism: str) -> MechanismRules:
    rules: MechanismRules = import_module(f"{__name__}.{module_name(mechanism)}").RULES
    return rules


def round_rules(board: Board) -> RoundRules:
    """The rules of the round that opens with this board. A closed auction has none."""
    return rules_of(board.mechanism).rounds[board.phase]
