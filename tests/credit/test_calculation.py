import json
import subprocess
import sys
from decimal import Decimal

import pytest

from credit.calculation.document import read_statement
from credit.calculation.steps import calculate
from formats.errors import Unreadable
from tests.margin import CASES

EXAMPLE = json.loads(CASES[0].read_text())
(POSITION,) = EXAMPLE["positions"]


def result(rise=0, **changes):
    inputs = read_statement(json.dumps(EXAMPLE | changes).encode())
    return calculate(inputs, rise_percent=Decimal(rise)).document()


def test_the_command_passes_every_case_without_django(tmp_path):
    script = "import sys; sys.modules['django'] = None; from tickdown.cli import main; main()"
    arguments = [sys.executable, "-c", script, "margin", *CASES, tmp_path / "absent.json", "--json"]
    done = subprocess.run(arguments, capture_output=True, text=True)
    *lines, last = map(json.loads, done.stdout.splitlines())
    expected = [path.with_name(path.name.replace("statement", "expected")).read_text() for path in CASES]
    assert len(lines) == 10 and lines == [json.loads(text) for text in expected]
    assert done.returncode == 1 and "cannot be read" in last["error"]


@pytest.mark.parametrize(("current", "value"), [("50.005", "0.01"), ("49.995", "-0.01"), ("49.999", "0.00")])
def test_half_a_cent_rounds_away_from_zero(current, value):
    block = {"mwh": "1", "initial": "50", "current": current}
    months = [{"month": "2027-07", "on_peak": block, "off_peak": block | {"mwh": "0"}}]
    assert result(positions=[POSITION | {"tranches": 1, "months": months}])["mark_to_market"] == value


def test_collateral_counts_through_its_expiry_date():
    assert result(collateral=[{"amount": 5, "expires": EXAMPLE["date"]}])["held"] == "5.00"


def test_a_rise_applies_to_every_current_price():
    june = Decimal(4 * 20 * (9000 * 62 + 7500 * 44)) / 30
    july = 4 * (10000 * 68 + 8000 * 39)
    assert Decimal(result(rise=10)["mark_to_market"]) == 809_600 + (june + july) * Decimal("0.11")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"format": "tickdown-margin/2"}, "not a margin statement"),
        ({"date": 0}, "date: enter a date"),
        ({"owed_to_supplier": "NaN"}, "owed_to_supplier"),
        ({"owed_to_supplier": "1e-999999"}, "owed_to_supplier"),
        ({"terms": EXAMPLE["terms"] | {"round_to": "0"}}, "terms.round_to"),
        ({"positions": [POSITION | {"months": POSITION["months"] * 2}]}, "2027-06 appears more than once"),
        ({"positions": [POSITION | {"last_day": "2027-01-01"}]}, "positions.0: its last day is before"),
    ],
)
def test_a_bad_statement_is_refused_with_the_place_of_the_fault(changes, message):
    with pytest.raises(Unreadable, match=message):
        result(**changes)
