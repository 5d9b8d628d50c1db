"""Records that would take `tickdown replay` minutes or gigabytes."""

import json
from argparse import Namespace

import pytest
from pydantic import ValidationError

from bidding.engine.record_shape import RecordShape
from tests.programme import case
from tickdown.commands import replay

RECORD = case("printed-two-products")


def test_hostile_records_are_refused_with_their_cause(tmp_path, monkeypatch, capsys):
    wide = RECORD | {
        "products": [{"id": f"P{n}", "target": 5, "starting_price": "9000"} for n in range(200)],
        "bidders": [{"id": str(n), "eligibility": 5 * (n < 2)} for n in range(2000)],
        "decrements": [{"from_round": 1, "from_excess": 0, "percent": "0.01"}],
        "rounds": [{"bids": {bidder: {"tranches": {"P0": 5}} for bidder in "01"}}] * 1000,
    }
    file = tmp_path / "record.json"
    monkeypatch.setattr(replay, "MAX_SECONDS", 0.2)
    for text, cause in {
        "[" * 100_000: "nests too deeply",
        "[" + "[]," * 600_000 + "[]]": "limit of 1,000,000 values",
        json.dumps({'"x' * 400_000: 1}): "a text of over",
        json.dumps(wide): "limit of 0.2 seconds",
    }.items():
        file.write_text(text)
        assert replay.run(Namespace(records=[file], json=True)) == 1
        assert cause in json.loads(capsys.readouterr().out)["error"]["message"]

    monkeypatch.setattr(replay, "MAX_VALUES", 1)
    file.write_text(json.dumps(RECORD))
    assert replay.run(Namespace(records=[file], json=True, unlimited=True)) == 0


def test_only_the_first_of_many_faults_is_gathered():
    bids = {str(n): {"offers": [1] * 9} for n in range(9)}
    with pytest.raises(ValidationError) as faults:
        RecordShape.model_validate(RECORD | {"rounds": [{"bids": bids, "next_prices": bids}] * 9})
    assert faults.value.error_count() == 2
