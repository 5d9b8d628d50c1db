import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.programme import Run
from trials.cluster import wait_for

EXAMPLES = Path(__file__).parents[3] / "examples"
PRODUCT = {
    "code": "P1",
    "utility": "met ed",
    "customer_class": "Commercial",
    "first_day": "2027-09-01",
    "last_day": "2028-05-31",
    "target": 10,
    "class_tranches": 100,
    "min_price": "70.00",
    "max_price": "95.00",
    "starting_price": "90.00",
}


@pytest.fixture
def api(programme):
    client = programme.api(programme.manager, "manage")

    def call(address, body=None):
        url = f"/api/v1/{address}"
        return client.get(url) if body is None else client.post(url, body, "application/json")

    return call


@pytest.fixture
def auction(api):
    api("utilities/", {"name": "Met-Ed", "classes": ["Commercial"]})
    made = api("auctions/", {"name": "August", "date": "2027-08-02", "rulebook": "firstenergy-ohio"})
    assert (made.status_code, made.json()["warnings"]) == (201, [])
    return f"auctions/{made.json()['id']}/"


def test_a_program_is_warned_and_goes_on(api, auction):
    saved = api(f"{auction}products/", {"products": [PRODUCT | {"reservation_price": "8.80"}]}).json()
    assert saved["products"][0]["utility"] == "Met-Ed" and "$8.80" in saved["warnings"][0]["message"]
    checks = api(f"{auction}checks/").json()
    assert not checks["ready"] and saved["warnings"][0] in checks["warnings"]
    mended = api(f"{auction}products/", {"products": [{"code": "p1", "reservation_price": "88.00"}]}).json()
    assert mended["warnings"] == [] and mended["products"][0]["target"] == 10

    company = api("companies/", {"name": "Acme"}).json()["id"]
    assert api(f"{auction}bidders/", {"company": company, "eligibility": 9}).json()["field"] == "eligibility"
    bidder = api(f"{auction}bidders/", {"company": company, "eligibility": 8}).json()
    assert api(f"{auction}checks/").json()["ready"]
    api(f"{auction}bidders/{bidder['id']}/remove/", {"reason": "Withdrew"})
    api(f"{auction}products/{mended['products'][0]['id']}/remove/", {})
    assert api(f"{auction}bidders/").json() == api(f"{auction}products/").json()["products"] == []


def test_a_faulty_product_is_named_and_none_is_saved(api, auction):
    for second, field in (
        (PRODUCT | {"code": "P2", "reservation": "80"}, "reservation"),
        (PRODUCT | {"code": "P2", "utility": "Met-Edd"}, "utility"),
        (PRODUCT | {"code": "P2", "target": 101}, "target"),
        (PRODUCT | {"code": "P2", "last_day": "0028-05-31"}, "last_day"),
        (PRODUCT | {"code": "P 2"}, "code"),
        (PRODUCT, "code"),
        ({"code": "P2"}, "utility"),
    ):
        assert (
            api(f"{auction}products/", {"products": [PRODUCT, second]}).json()["field"]
            == f"products.1.{field}"
        )
    assert api(f"{auction}products/").json()["products"] == []


def test_a_program_announces_and_then_amends_in_the_open(programme, api, auction):
    api(f"{auction}products/", {"products": [PRODUCT]})
    assert "quiet_round" in api(f"{auction}rules/", {"rules": {"quiet_round": 4}}).json()["message"]
    assert api(f"{auction}rules/", {"rules": {"quiet_rounds": 4}}).json()["rules"]["quiet_rounds"] == 4
    assert api(f"{auction}calendar/", {}).json()["prices"] < "2027-08-02"
    assert api(f"{auction}controls/announce/", {}).status_code == 200
    raised = {"products": [{"code": "P1", "target": 12}]}
    assert api(f"{auction}products/", raised).status_code == 422
    assert api(f"{auction}products/", raised | {"reason": "More load"}).json()["products"][0]["target"] == 12
    assert programme.tenant.posts.filter(body__contains="More load").exists()


@pytest.mark.exhaustive
def test_the_example_sets_up_an_auction_and_runs_it(travelling_programme, site, tmp_path):
    programme = travelling_programme
    for key, name in (("A", "Acme Energy"), ("B", "Borealis Trading")):
        programme.supplier(key, name)
    plan = tmp_path / "auction.toml"
    plan.write_text(f"date = 2027-06-14\n{(EXAMPLES / 'auction.toml').read_text()}")
    command = [sys.executable, EXAMPLES / "managing_client.py", site, plan]
    token = programme.token(programme.manager, "manage")
    options = {"env": os.environ | {"TICKDOWN_TOKEN": token, "NO_PROXY": "*"}, "text": True}

    stopped = subprocess.run(command, capture_output=True, timeout=90, **options)
    assert "because of the warnings" in stopped.stderr and "Warning: " in stopped.stdout

    run = Run(programme, programme.tenant.auctions.get())
    client = subprocess.Popen([*command, "--despite-warnings"], stdout=subprocess.PIPE, **options)
    try:
        wait_for(lambda: run.round, "round 1")
        run.bid("A", **{"RES-12": 6})
        run.bid("B", **{"RES-12": 4})
        programme.wait(run.round.due_at)
        output = client.communicate(timeout=90)[0]
    finally:
        client.kill()
    assert "Round 1: review" in output and "Acme Energy won 6 of RES-12 at $60.00" in output
