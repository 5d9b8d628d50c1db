"""A task that a release left in the queue still runs. A message holds only a task's name and arguments."""

from dataclasses import replace

import pytest

from tickdown.celery import app
from tickdown.timers import SWEEPS

FIRST_SWEEPS = ["rounds", "heartbeat", "jobs-heartbeat", "mail", "imports", "simulations"]
FIRST_SWEEPS += ["decisions", "offers", "reminders"]
SECOND_SWEEPS = [*FIRST_SWEEPS, "packets"]


def test_no_task_is_named_after_its_import_path():
    ours = {name: task for name, task in app.tasks.items() if not name.startswith("celery.")}
    assert ours
    assert [name for name, task in ours.items() if name == f"{task.__module__}.{task.__name__}"] == []


@pytest.mark.parametrize("name", SECOND_SWEEPS)
def test_a_queued_sweep_runs(name, monkeypatch):
    ran = []
    monkeypatch.setitem(SWEEPS, name, replace(SWEEPS[name], run=lambda: ran.append(name)))
    app.tasks["tickdown.sweep"].apply([name], throw=True)
    assert ran == [name]


def test_a_queued_deadline_ends_its_round(programme):
    run = programme.auction()
    programme.traveller.move_to(run.round.due_at)
    assert run.auction.rounds.get(number=1).stage == "open"
    app.tasks["tickdown.advance"].apply([str(run.auction.pk)], throw=True)
    assert run.auction.rounds.get(number=1).stage != "open"
