"""The manual's table of presets says what the presets hold, and marks what they mark."""

import re
from pathlib import Path

from auctions.rulebooks.preset_rules import presets
from auctions.rulebooks.sections import RULES
from auctions.rulebooks.values import as_cell

PAGE = (Path(__file__).parents[3] / "docs/reference/rulebooks.md").read_text("utf-8")


def table(text):
    rows = re.findall(r"^\| `(\w+)` \| (.*) \|$", text, re.MULTILINE)
    assert len(dict(rows)) == len(rows)
    return {name: cells.split(" | ") for name, cells in rows}


def test_the_manual_gives_each_presets_values_and_marks():
    by_preset, _, every = PAGE.partition("\n## Every setting\n")
    compared, described = table(by_preset), table(every)
    assert described.keys() == RULES.keys()
    columns = re.search(r"^\| Setting \| (.*) \|$", by_preset, re.MULTILINE)[1].split(" | ")
    for preset in presets().values():
        for name, info in RULES.items():
            cell = compared[name][columns.index(preset.name)] if name in compared else described[name][-1]
            assert cell.endswith("†") == (name in preset.rules.ours), (preset.name, name)
            if not isinstance(value := getattr(preset.rules, name), tuple):
                assert re.sub(r"[$,]| †", "", cell) == (as_cell(value) or "none"), (preset.name, name)
                assert name in compared or value == info.default, (preset.name, name)
