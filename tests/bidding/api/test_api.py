import os
import subprocess
import sys
from pathlib import Path

import pytest
from django.core.management import call_command
from django.test import Client

from bidding.engine.record import record_from
from bidding.engine.replay import replay, result_document
from tenants.models import ApiToken
from tenants.people import memberships
from tests.programme import QUICK_RULES, product_values


def post(client, url, body, key="first"):
    return client.post(url, body, content_type="application/json", headers={"Idempotency-Key": key})


def test_validate_records_nothing_and_confirm_is_idempotent(programme):
    run = programme.auction()
    api, body = programme.api(programme.supplier("A"), "bid"), {"round": 1, "tranches": {"P1": 3}}
    assert "large reduction" in post(api, run.api_url("bids/validate/"), body).json()["warning"]
    first, again = post(api, run.api_url("bids/"), body), post(api, run.api_url("bids/"), body)
    assert (
        first.status_code == 201
        and first.json() == again.json() == api.get(run.api_url()).json()["confirmed"]
    )
    other = post(api, run.api_url("bids/"), {"round": 1, "tranches": {"P1": 4}})
    assert (other.status_code, other.json()["code"], run.round.bids.count()) == (409, "key-reused", 1)


@pytest.mark.parametrize(
    ("body", "status", "code"),
    [
        ({"round": 1, "tranches": {"P1": 11}}, 422, "over-target"),
        ({"round": 1, "tranches": {"P1": 7, "P2": 7}}, 422, "over-eligibility"),
        ({"round": 1, "tranches": {"P1": 1.5}}, 422, "bad-quantity"),
        ({"round": 1, "tranches": {"P3": 1}}, 422, "unknown-product"),
        ({"round": 2, "tranches": {"P1": 1}}, 409, "wrong-round"),
        ({"round": 1}, 400, "malformed"),
        ("{", 400, "malformed"),
    ],
)
def test_refusals_carry_the_rules_codes(programme, body, status, code):
    run = programme.auction()
    answer = post(programme.api(programme.supplier("A"), "bid"), run.api_url("bids/"), body)
    assert (answer.status_code, answer.json()["code"]) == (status, code)


def test_tokens_are_hashed_scoped_expiring_and_revocable(programme):
    run, bidder = programme.auction(), programme.supplier("A")
    token = programme.token(bidder)
    api = Client(headers={"Authorization": f"Bearer {token}"})
    assert token not in str(list(ApiToken.unscoped.values()))
    assert post(api, run.api_url("bids/"), {"round": 1, "tranches": {}}).json()["code"] == "wrong-scope"
    assert api.get(run.api_url()).status_code == 200
    programme.client(bidder).post(bidder.url("revoke-token", ApiToken.unscoped.get().pk))
    assert api.get(run.api_url()).status_code == 401
    expired = programme.api(bidder)
    programme.wait(days=30)
    assert expired.get(run.api_url()).status_code == 401
    removed = programme.api(bidder)
    memberships.remove(programme.manager, bidder.person.memberships.get())
    assert removed.get(run.api_url()).status_code == 401


def test_the_manager_runs_an_auction_and_the_regulator_reads_it(programme):
    run = programme.auction(start=False, plan={"review": "before-close"})
    manager, regulator = programme.api(programme.manager, "manage"), programme.api(programme.regulator)

    def control(name, **body):
        return post(manager, run.api_url(f"controls/{name}/"), body)

    assert control("start", phrase="otter").status_code == 204
    assert control("pause", round=1, minutes=5, reason="Drill").status_code == 204
    assert regulator.get(run.api_url()).json()["state"] == "paused"
    assert control("resume", round=1, reason="Over").status_code == 204
    run.play(A={"P1": 10}, B={"P2": 10}, C={"P1": 0})
    assert control("preview", round=1, new_targets={"P1": 9}).json()["next_phase"] == "clock"
    assert control("publish", round=1, next_prices={"P1": "70.00"}, reason="x").json()["code"] == "bad-price"
    assert regulator.get(run.api_url("record/")).status_code == 404
    assert control("publish", round=1).status_code == 204
    record = record_from(regulator.get(run.api_url("record/")).json())
    assert result_document(replay(record)) == regulator.get(run.api_url("results/")).json()
    assert [
        award["bidder"]
        for award in programme.api(programme.supplier("B")).get(run.api_url("awards/")).json()["awards"]
    ] == ["B"]


def test_the_schema_is_valid(tmp_path):
    call_command("spectacular", "--validate", "--fail-on-warn", file=tmp_path / "schema.yml")
    assert "Idempotency-Key" in (tmp_path / "schema.yml").read_text()


@pytest.mark.parametrize(("who", "scope"), [("bidder", "bid"), ("manager", "manage")])
@pytest.mark.exhaustive
def test_schemathesis_finds_no_server_error(live_programme, site, tmp_path, who, scope):
    run = live_programme.auction()
    actor = live_programme.manager if who == "manager" else live_programme.supplier("A")
    (tmp_path / "schemathesis.toml").write_text(f'[parameters]\nauction_id = "{run.auction.pk}"\n')
    command = [
        Path(sys.executable).with_name("schemathesis"),
        "run",
        f"{site}/api/v1/schema/",
        "--header",
        f"Authorization: Bearer {live_programme.token(actor, scope)}",
        "--checks",
        "not_a_server_error,response_schema_conformance,status_code_conformance",
        "--phases",
        "fuzzing",
        "--max-examples",
        "25",
        "--seed",
        "1",
        *(
            ["--exclude-tag", "managing"]
            if who == "bidder"
            else ["--exclude-tag", "bidding", "--exclude-operation-id", "cancel"]
        ),
    ]
    done = subprocess.run(
        command, cwd=tmp_path, capture_output=True, text=True, timeout=600, env=os.environ | {"NO_PROXY": "*"}
    )
    assert done.returncode == 0, done.stdout[-4000:]
    assert "Tested: " in done.stdout


def test_the_example_client_bids_to_the_close(live_programme, site):
    plan = {"early_rounds": 0, "round_seconds": 4, "gap_seconds": 1}
    run = live_programme.auction(
        [product_values("P1", 10, "60.00")],
        {"A": 8, "B": 8},
        preset="aep-ohio",
        rules=QUICK_RULES | {"extension_seconds": 5},
        plan=plan,
    )
    script = Path(__file__).parents[3] / "examples" / "bidding_client.py"
    clients = [
        subprocess.Popen(
            [sys.executable, script, site, str(run.auction.pk), cost],
            env=os.environ
            | {"TICKDOWN_TOKEN": live_programme.token(live_programme.supplier(key), "bid"), "NO_PROXY": "*"},
            stdout=subprocess.PIPE,
            text=True,
        )
        for key, cost in (("A", "50.00"), ("B", "59.50"))
    ]
    try:
        outputs = [client.communicate(timeout=90)[0] for client in clients]
    finally:
        for client in clients:
            client.kill()
    assert "Won 8 of P1 at $59.50" in outputs[0] and "Won 2 of P1 at $59.50" in outputs[1]


def test_a_wrong_address_answers_as_a_forbidden_one_does(programme):
    run, api = programme.auction(), programme.api(programme.supplier("A"))
    assert api.get("/api/v1/").content == api.get(run.api_url("totals/")).content
