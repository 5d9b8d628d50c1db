"""Seeded sequences of decisions and corrections over an auction's life. See docs/development/changes.md.

LIFE_SEQUENCES sets how many run, and LIFE_SEED the first seed. A seed decides its rulebook and all its steps.
"""

import os
from collections import Counter, defaultdict
from unittest import mock

import pytest

from qualification.registration import sanctions
from settlement.agreements import allocation
from settlement.collateral import custody
from settlement.models import Agreement, Position
from tests.life.machine import run_sequence
from tests.life.mistakes import EARLY_MISTAKES, MISTAKES
from tests.life.moves import MOVES
from tests.life.scene import PRESETS, Scene, undone

_QUICK, _EXHAUSTIVE = 8, 160
# Seeds come in blocks that share a rulebook, so that a short run builds few scenes. A seed's place in its
# block says how far the auction has come when its sequence starts, so that late steps are reached often.
_STAGES = (Scene.close, Scene.pass_the_signing_deadline, Scene.begin_delivery)
_BLOCK = (0, 1, 1, 2, 2, 3, 3, 3)


@pytest.fixture
def seeds(exhaustive):
    first = int(os.environ.get("LIFE_SEED", "0"))
    return range(first, first + int(os.environ.get("LIFE_SEQUENCES", _EXHAUSTIVE if exhaustive else _QUICK)))


def _run(programme, preset, seeds, taken):
    scene = Scene(programme, preset)
    for stage, advance in enumerate((*_STAGES, None)):
        for seed in (seed for seed in seeds if _BLOCK[seed % len(_BLOCK)] == stage):
            run_sequence(scene, seed, taken)
        if advance:
            advance(scene)


def test_every_sequence_keeps_the_invariants(programme, seeds):
    by_preset, taken = defaultdict(list), Counter()
    for seed in seeds:
        by_preset[PRESETS[seed // len(_BLOCK) % len(PRESETS)]].append(seed)
    for preset, own in by_preset.items():
        with undone(programme):
            _run(programme, preset, own, taken)
        programme.suppliers.clear()
    if len(seeds) >= _EXHAUSTIVE:
        # A step that is always refused would test nothing.
        assert set(taken) == {step.__name__ for step in MOVES | MISTAKES | EARLY_MISTAKES}


def _deleting_what_is_withdrawn():
    update = allocation._Allocation.update_openings

    def update_and_delete(self):
        yield from update(self)
        Position.ever.filter(agreement__withdrawn_at__isnull=False).delete()
        Agreement.ever.filter(withdrawn_at__isnull=False, openings=None).delete()

    return mock.patch.object(allocation._Allocation, "update_openings", update_and_delete)


def _releasing_before_the_decision():
    return mock.patch.object(custody, "awaits_forfeiture", return_value=False)


def _forfeiting_without_ending_awards():
    kinds = [kind for kind in sanctions.Sanction.Kind if kind != "voiding"]
    return mock.patch.object(sanctions, "kinds_open", return_value=kinds)


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    ("fault", "complaint"),
    [
        (_deleting_what_is_withdrawn, "wrong_order and its correction differ|Something was deleted"),
        (_releasing_before_the_decision, "released before the decision"),
        (_forfeiting_without_ending_awards, "voided winner keeps tranches|Result page differs"),
    ],
)
def test_the_sequences_catch_a_fault_that_is_put_in(programme, fault, complaint):
    with fault(), pytest.raises(AssertionError, match=complaint):
        _run(programme, "dayton", range(40), Counter())
