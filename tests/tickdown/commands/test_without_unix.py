"""The offline commands, in interpreters that lack what Windows lacks."""

import json
import os
from datetime import datetime, timedelta
from pathlib import Path

import pytest

from formats.reading import child_process
from formats.writing.spreadsheets import Sheet, to_xlsx
from tests.commands import tickdown

TOP = Path(__file__).parents[3]
# As `sitecustomize`, so that it also reaches each process that a command starts.
WITHOUT_UNIX = """
import multiprocessing, os, signal, subprocess, sys, time

multiprocessing.set_start_method("spawn")
sys.modules.update(dict.fromkeys(["resource", "fcntl", "termios", "pwd", "grp"]))
for module, names in {
    os: "nice fork sched_getaffinity setsid killpg",
    signal: "alarm setitimer SIGALRM SIGXCPU SIGHUP",
    time: "tzset",
}.items():
    for name in names.split():
        vars(module).pop(name, None)
"""


@pytest.fixture
def python_path(tmp_path):
    (tmp_path / "sitecustomize.py").write_text(WITHOUT_UNIX)
    return os.pathsep.join([str(tmp_path), str(TOP)])


def test_each_offline_command_does_its_work(tmp_path, python_path):
    def run(*arguments):
        # Windows has no time zone database, and its redirected output is not UTF-8.
        done = tickdown(
            tmp_path, *arguments, PYTHONPATH=python_path, PYTHONTZPATH="", PYTHONIOENCODING="cp1252"
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    assert json.loads(run("verify", TOP / "tests/stored/bundle-2.zip", "--json"))["verified"]
    assert "Round 1" in run("replay", TOP / "tests/engine/cases/printed-two-products.record.json")
    assert "Median" in run("simulate", TOP / "examples/scenario.toml", "--runs", 21, "--processes", 2)
    assert "SHA-256" in run("verifier", tmp_path)
    rows = [[f"{datetime(2027, 6, 1) + timedelta(hours=n):%Y-%m-%d %H:%M}", 900 + n] for n in range(720)]  # noqa: DTZ001
    (book := tmp_path / "load.xlsx").write_bytes(to_xlsx([Sheet("Load", ["Hour beginning", "MWh"], rows)]))
    assert len(run("hours", book, "--month", "2027-06", "--clock", "prevailing").splitlines()) == 721


def test_endless_work_on_a_file_is_still_stopped(tmp_path, python_path, monkeypatch):
    (tmp_path / "endless.py").write_text(
        "import threading\ndef work():\n    yield threading.Event().wait()\n"
    )
    (tmp_path / "sitecustomize.py").write_text(
        f"{WITHOUT_UNIX}\nimport formats.reading.child_process\nformats.apart._PATIENCE = 0.1\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(child_process.Exceeded, match="seconds"):
        list(child_process.run_in_child_process(__import__("endless").work, megabytes=100, seconds=1))
