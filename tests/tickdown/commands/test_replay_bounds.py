"""Malformed records that would crash `tickdown replay`, or fill its memory."""

import json
from argparse import Namespace

import pytest
from pydantic import ValidationError

from bidding.engine.record_shape import RecordShape
from tests.programme import case
from tickdown.commands import replay

RECORD = case("printed-two-products")


def test_a_record_that_nests_without_end_is_refused_with_its_cause(tmp_path, capsys):
    file = tmp_path / "record.json"
    file.write_text("[" * 100_000)
    assert replay.run(Namespace(records=[file], json=True)) == 1
    assert "nests too deeply" in json.loads(capsys.readouterr().out)["error"]["message"]


def test_only_the_first_of_many_faults_is_gathered():
    bids = {str(n): {"offers": [1] * 9} for n in range(9)}
    with pytest.raises(ValidationError) as faults:
        RecordShape.model_validate(RECORD | {"rounds": [{"bids": bids, "next_prices": bids}] * 9})
    assert faults.value.error_count() == 2
