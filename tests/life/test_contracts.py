"""Seeded sequences of imports, corrections, defaults and invoices over imported contracts."""

import os
from collections import Counter
from random import Random
from unittest import mock

import pytest

from settlement.models import ContractLine, Position
from tests.life.contracts import CONTRACT_MISTAKES, CONTRACT_MOVES, ContractScene, check_money, check_tranches
from tests.life.invariants import nothing_signed_posted_or_told_is_deleted
from tests.life.machine import take_step

_STEPS, _QUICK, _EXHAUSTIVE = 10, 1, 6


@pytest.fixture(autouse=True)
def known_secrets(monkeypatch):
    """They make the order of offers repeatable."""
    monkeypatch.setattr("auctions.models.auction.secrets", mock.Mock(token_hex=lambda size: "5e" * size))


def _observe(scene):
    lines = ContractLine.ever_under(source__tenant=scene.tenant).values_list("pk")
    return scene.snapshot() | {"history": scene.history() | {"lines": list(lines)}}


def _run(scene, seeds):
    taken = Counter()
    for seed in seeds:
        random, steps = Random(seed), []
        try:
            with scene.undone():
                state = _observe(scene)
                for _ in range(_STEPS):
                    steps.append(take_step(scene, random, CONTRACT_MOVES, CONTRACT_MISTAKES, state))
                    before, state = state, _observe(scene)
                    nothing_signed_posted_or_told_is_deleted(scene, before, state)
                    check_tranches(scene)
                check_money(scene)
        except Exception as fault:
            fault.add_note(f"Seed {seed}, after: {', '.join(steps)}.")
            raise
        taken.update(steps)
    return taken


@pytest.mark.parametrize("preset", ["firstenergy-ohio", pytest.param("dayton", marks=pytest.mark.exhaustive)])
def test_every_sequence_keeps_the_invariants(programme, exhaustive, preset):
    first = int(os.environ.get("LIFE_SEED", "0"))
    number = int(os.environ.get("LIFE_SEQUENCES", _EXHAUSTIVE if exhaustive else _QUICK))
    taken = _run(ContractScene(programme, preset), range(first, first + number))
    if number >= 2 * _EXHAUSTIVE:
        assert set(taken) >= {step.__name__ for step in CONTRACT_MISTAKES} | {
            "declare_default",
            "issue_invoice",
        }


@pytest.mark.exhaustive
def test_the_sequences_catch_a_position_that_outlives_its_line(programme):
    scene = ContractScene(programme, "firstenergy-ohio")
    with (
        mock.patch.object(Position, "follows_line", True),
        pytest.raises(AssertionError, match=r"differ|doubled"),
    ):
        _run(scene, range(5))
