"""Only a mechanism's own code asks which mechanism it is."""

import re
from pathlib import Path

import pytest

from bidding.engine.terms import Mechanism

ROOT = Path(__file__).parents[3]
FOLDERS = (
    "auctions bidding credit formats infosite qualification settlement static/js templates tenants tickdown"
)
# The list of keys, and the demo's scenarios, which choose a mechanism as a rulebook does.
MAY_NAME_KEYS = {"bidding/engine/terms.py", "auctions/rulebooks/mechanisms.py", "tickdown/demo/scenarios.py"}
_KEYS = "|".join(Mechanism)
SWITCH = re.compile(
    rf"""(?<!class=)["'`]({_KEYS})["'`]|Mechanism\.[A-Z]"""
    r"""|Phase\.SEALED|phase [!=]==? ["']sealed|\.is_sealed\b"""
)
# These only look like switches: a ticket's purpose, and the API's `sealed` field.
ALLOWED = {"bidding/engine/drawings.py": '"rollback"', "bidding/api/shapes.py": ".is_sealed"}


def test_no_other_code_names_a_mechanism_or_its_phase():
    files = [file for folder in FOLDERS.split() for file in (ROOT / folder).rglob("*")]
    found = [
        f"{name}: {match[0]}"
        for file in files
        if file.suffix in (".py", ".html", ".txt", ".js")
        and (name := file.relative_to(ROOT).as_posix()) not in MAY_NAME_KEYS
        and not {"mechanisms", "migrations"} & set(name.split("/"))
        for match in SWITCH.finditer(file.read_text("utf-8"))
        if match[0] != ALLOWED.get(name)
    ]
    assert found == []


@pytest.mark.parametrize(
    "line",
    [
        "{% if view.board.mechanism == 'rollback' %}",
        "if board.mechanism is Mechanism.EXIT_PRICE:",
        'const endings = { "sealed-bid": end };',
        'board.phase === "sealed"',
        "{% if round.is_sealed %}",
    ],
)
def test_a_switch_would_be_found(line):
    assert SWITCH.search(line)
