import json
import re
import subprocess
import sys

import httpx
import pytest
from django.core.management import call_command

from tenants.models import Person
from tests.commands import environment, tickdown
from tests.programme import CASES, case
from tests.reading import text_in


def test_replay_prints_a_line_for_each_record_and_needs_no_database(tmp_path):
    names = ["printed-sealed-bid", "refused-over-target"]
    done = tickdown(
        tmp_path,
        "replay",
        *(CASES / f"{name}.record.json" for name in names),
        tmp_path / "none.json",
        "--json",
    )
    first, second, third = map(json.loads, done.stdout.splitlines())
    assert first == case(names[0], "expected")
    assert (second["error"]["code"], third["error"]["code"], done.returncode) == (
        "over-target",
        "malformed",
        1,
    )
    assert not (tmp_path / "data").exists()


def test_replay_prints_tables(tmp_path):
    done = tickdown(tmp_path, "replay", CASES / "printed-two-products.record.json")
    assert "A 40, A 10 at 75.00, B 50" in done.stdout
    assert re.search(r"P2 +B +57 +78.60", done.stdout)


def test_an_oversized_record_is_refused_unread(tmp_path):
    with (tmp_path / "big.json").open("wb") as file:
        file.truncate(2**31)
    done = tickdown(tmp_path, "replay", tmp_path / "big.json")
    assert "limit of 64 MB" in done.stderr
    assert "Traceback" not in done.stderr


@pytest.fixture
def serve(tmp_path):
    processes = []

    def start(*arguments):
        command = [sys.executable, "-m", "tickdown", *arguments, "--port", "0"]
        processes.append(
            subprocess.Popen(command, env=environment(tmp_path), stdout=subprocess.PIPE, text=True)
        )
        return next(
            found[0] for line in processes[-1].stdout if (found := re.search(r"http://[\d.:]+", line))
        )

    yield start
    for process in processes:
        process.terminate()
        process.communicate(timeout=30)


def post_form(client, page, action, **fields):
    client.get(page)
    return client.post(action, data={"csrfmiddlewaretoken": client.cookies["csrftoken"], **fields})


@pytest.mark.exhaustive
def test_init_then_serve_lets_the_manager_sign_in(tmp_path, serve):
    done = tickdown(tmp_path, "init", "--name", "Lakeside Light", "--email", "Ann@Lakeside.example")
    password = re.search(r"Password: (\S+)", done.stdout)[1]
    again = tickdown(tmp_path, "init", "--name", "Lakeside Light", "--email", "bob@lakeside.example")
    assert "already exists" in again.stderr
    with httpx.Client(base_url=serve("serve"), follow_redirects=True, trust_env=False, timeout=30) as client:
        assert client.post("/demo/enter/manager/").status_code == 404
        sign_in = httpx.URL(re.search(r"sign in at (\S+)", done.stdout)[1]).path
        assert 'type="password"' in client.get(sign_in).text
        home = post_form(client, sign_in, sign_in, login="ann@lakeside.example", password=password)
        assert home.url.path == "/t/lakeside-light/"
        assert "Create an auction" in home.text


def test_init_asks_again_after_a_mistake(db, monkeypatch, capsys):
    good = "correct horse battery"
    typed = iter(
        [" ", "Lakeside Light", "ann.example", "ann@lakeside.example", "short", good, "typo", good, good]
    )
    monkeypatch.setattr("sys.stdin.isatty", lambda: True)
    monkeypatch.setattr("builtins.input", lambda _: next(typed))
    monkeypatch.setattr("getpass.getpass", lambda _: next(typed))
    monkeypatch.setattr("tickdown.management.commands.init.call_command", lambda *_, **__: None)
    call_command("init")
    assert Person.objects.get(email="ann@lakeside.example").check_password(good)
    said = capsys.readouterr().err
    assert all(each in said for each in ("cannot be blank", "valid email", "too short", "do not match"))


def test_the_demo_starts_an_auction_for_the_visitor(serve):
    with httpx.Client(base_url=serve("demo"), follow_redirects=True, trust_env=False, timeout=30) as client:
        front = client.get("/").text
        assert "Enter as the utility" in front
        auction = re.search(r'name="auction" value="([\w-]+)"', front)[1]
        room = post_form(client, "/", "/demo/enter/bidder/", auction=auction)
        assert "I am ready" in room.text
        started = post_form(client, "/", f"/t/demo/auctions/{auction}/demo/start/")
        assert "Your bid for round 1" in started.text
        suggested = post_form(client, "/", f"/t/demo/auctions/{auction}/bidding/suggest/")
        boxes = [tag for tag in re.findall(r"<input[^>]+>", suggested.text) if 'name="tranches_' in tag]
        assert len(boxes) == 16 and sum(int(re.search(r'value="(\d+)"', tag)[1]) for tag in boxes) == 14
        for other in set(re.findall(r'name="auction" value="([\w-]+)"', client.get("/").text)) - {auction}:
            assert "Review bid" in post_form(client, "/", f"/t/demo/auctions/{other}/demo/start/").text


@pytest.mark.exhaustive
def test_autoplay_writes_a_record_that_replays_to_the_stored_result(tmp_path):
    done = tickdown(
        tmp_path, "demo", "--autoplay", "--out", tmp_path / "out", DATABASE_URL="postgres://unused.invalid/x"
    )
    assert done.returncode == 0, done.stderr
    assert "Winners" in done.stdout
    stored = json.loads((tmp_path / "out" / "results.json").read_text())
    assert sum(award["tranches"] for award in stored["awards"]) == 16
    assert (
        json.loads(tickdown(tmp_path, "replay", tmp_path / "out" / "record.json", "--json").stdout) == stored
    )
    assert not (tmp_path / "data").exists()
    assert tickdown(tmp_path, "verify", tmp_path / "out" / "bundle.zip").returncode == 0
    for name in ("report.pdf", "report-public.pdf", "report.xlsx"):
        assert ("Sample Supply" in text_in((tmp_path / "out" / name).read_bytes())) is ("public" not in name)
