"""Checks the reader and the invoice arithmetic against the hourly files that stay outside the project."""

import hashlib
import json
import subprocess
import sys
from datetime import date
from decimal import Decimal
from pathlib import Path
from zoneinfo import ZoneInfo

from auctions.rulebooks.rules import PriceFormula
from formats.hours.reader import read_hours
from formats.hours.terms import Choices
from settlement.arithmetic import charges

folder = Path(sys.argv[1])
expected = json.loads((folder / "expected.json").read_text())


def hours(case, folder=folder):
    command = [sys.executable, "-m", "tickdown", "hours", folder / case["file"], *case["args"]]
    return subprocess.run(command, capture_output=True, text=True)


for case in expected["reads"]:
    done = hours(case)
    assert done.returncode == 0, (case, done.stderr)
    rows = [line.split(",") for line in done.stdout.splitlines()[1:]]
    found = (len(rows), sum(Decimal(value) for _, value in rows), rows[0][0], Decimal(rows[0][1]))
    assert found == (case["hours"], Decimal(case["total"]), case["first"][0], Decimal(case["first"][1])), (
        case,
        found,
    )

for case in expected["refusals"]:
    done = hours(case)
    assert done.returncode == 1 and case["names"] in done.stderr and not done.stdout, (case, done.stderr)

tallies = []
for others in (folder.with_name("hourly-awkward"), folder.with_name("hourly-exports")):
    kinds, asked = json.loads((others / "expected.json").read_text()), 0
    for name, case in kinds.items():
        done = hours(case | {"file": name}, others)
        if done.returncode == 1 and any(
            word in done.stderr for word in case.get("or_refusal_names_one_of", ())
        ):
            asked += 1
            continue
        assert done.returncode == 0, (name, done.stderr)
        rows = [line.split(",") for line in done.stdout.splitlines()[1:]]
        lines = "".join(f"{at},{Decimal(value):.3f}\n" for at, value in rows)
        found = (
            len(rows),
            sum(Decimal(value) for _, value in rows),
            hashlib.sha256(lines.encode()).hexdigest(),
        )
        assert found == (case["hours"], Decimal(case["total"]), case["sha256"]), (name, found)
    tallies.append(f"{others.name}: {len(kinds) - asked} are read correctly, and {asked} get a question.")

load, prices = (
    list(
        read_hours(
            (folder / name).read_bytes(), date(2024, 11, 1), ZoneInfo("America/New_York"), Choices(series)
        ).values.values()
    )
    for name, series in (("made-data-miner-load.csv", "ME"), ("made-data-miner-prices.csv", "METED"))
)
terms = {"residential": ("60.00", "0.9581", 90, 10, 20), "industrial": ("14.25", "1", 100, 100, 5)}
for case in expected["invoices"]["cases"]:
    price, factor, fixed, spot, adder = terms[case["name"]]
    formula = PriceFormula(
        customer_class="*", fixed_percent=fixed, spot_percent=spot, adder=adder, seasonal=True
    )
    lines = charges(
        load, prices, [3] * len(load), 25, price=Decimal(price), factor=Decimal(factor), formula=formula
    )
    assert [str(line.amount) for line in lines] == [case["fixed"], case["spot"]], (case, lines)

print(
    f"Hourly files: {len(expected['reads'])} reads, {len(expected['refusals'])} refusals and "
    f"{len(terms)} invoices hold.",
    *tallies,
)
