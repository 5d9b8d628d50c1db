"""Runs one seeded sequence of moves and mistakes on a scene, and undoes it."""

from random import Random

from tenants.errors import Refused
from tests.life.invariants import INVARIANTS
from tests.life.mistakes import EARLY_MISTAKES, MISTAKES
from tests.life.moves import MOVES, NotNow
from tests.life.readings import READINGS

_STEPS, _STEPS_BEFORE_BIDDING = 10, 2
# A wrong entry that withdraws an offer or changes a later auction has told others, and that stays done.
_SEEN_BY_OTHERS = ("offers", "rebids")


def run_sequence(scene, seed, taken):
    """`taken` counts the steps that took effect, by name."""
    random, steps = Random(seed), []
    try:
        with scene.undone():
            if not scene.auction.is_closed:
                for _ in range(_STEPS_BEFORE_BIDDING):
                    steps.append(take_step(scene, random, {}, EARLY_MISTAKES, scene.snapshot()))
                scene.close()
            state = _observe(scene)
            for _ in range(_STEPS):
                steps.append(take_step(scene, random, MOVES, MISTAKES, state))
                before, state = state, _observe(scene)
                for check in INVARIANTS:
                    check(scene, before, state)
            for read in READINGS:
                read(scene, state, random)
    except Exception as fault:
        fault.add_note(
            f"Seed {seed}, after: {', '.join(steps)}. Repeat it with LIFE_SEED={seed} LIFE_SEQUENCES=1."
        )
        raise
    taken.update(steps)


def _observe(scene):
    scene.auction.refresh_from_db()
    return scene.snapshot() | {"history": scene.history()}


def take_step(scene, random, moves, mistakes, state):
    """Tries steps until one takes effect, and returns its name."""
    weights = moves | mistakes
    while True:
        (step,) = random.choices(list(weights), list(weights.values()))
        scene.programme.wait(minutes=1, serving=False)
        try:
            mistake = step(scene, random)
            if step in mistakes:
                _make_and_correct(scene, step.__name__, mistake, state)
        except (NotNow, Refused):
            continue
        return step.__name__


def _make_and_correct(scene, name, mistake, before):
    """A wrong entry plus its correction must equal the right entry."""
    expected = scene.snapshot()
    if mistake.right:
        with scene.undone():
            mistake.right()
            expected = scene.snapshot()
    mistake.wrong()
    scene.programme.wait(seconds=1, serving=False)
    scene.auction.refresh_from_db()
    is_contained = all(scene.rows(table) == before[table] for table in _SEEN_BY_OTHERS)
    try:
        mistake.correction()
    except Refused as refusal:
        raise AssertionError(f"{name} cannot be corrected: {refusal}") from refusal
    if is_contained:
        assert scene.snapshot() == expected, f"{name} and its correction differ from the right entry."
