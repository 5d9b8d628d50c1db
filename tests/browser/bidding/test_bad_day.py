import json

import pytest

from bidding.engine.record import record_from
from bidding.engine.replay import replay, result_document
from bidding.rounds.state import stored_results
from tenants.people import memberships
from tests.browser.steps import fill, follow, give_reasons, place_bid, press, publish, run_out, see
from tests.programme import QUICK_PLAN, QUICK_RULES, product_values


@pytest.mark.exhaustive
def test_a_bad_day_still_replays_to_the_stored_result(live_programme, visit):
    programme = live_programme
    run = programme.auction(
        [product_values("P1", 10, "60.00")],
        {"A": 8, "B": 8, "C": 4},
        preset="aep-ohio",
        rules=QUICK_RULES | {"extensions_per_bidder": 1, "extension_seconds": 120, "cut_ratio": None},
        plan=QUICK_PLAN | {"review": "every-round"},
    )
    memberships.set_passphrase(programme.supplier("C"), "blue heron")
    a = visit(programme.supplier("A"), run.url("room"))
    console = visit(programme.manager, run.url("console"))
    desk = visit(programme.desk, run.url("desk"))

    follow(console, "Pause the auction")
    fill(console, minutes=10, reason="Fire alarm")
    press(console, "Pause the auction")
    see(a, "paused for about 10 minutes. Reason: Fire alarm")
    follow(console, "Resume the auction")
    fill(console, reason="All clear")
    press(console, "Resume the auction")

    # A asks for an extension; C, cut off, is deemed to, and phones its bid in during it.
    press(a, "Request an extension")
    place_bid(a, 1, {"tranches": {"P1": 8}})
    run.bid("B", P1=8)
    run_out(run)
    see(a, "Round 1 is extended by 2 minutes")
    desk.get_by_role("row").filter(has_text="Supplier C").get_by_role("link", name="Backup bid").click()
    desk.get_by_label("Caller").select_option(label="C Person")
    fill(desk, passphrase="Blue Heron")
    press(desk, "Verify the caller")
    place_bid(desk, 1, {"tranches": {"P1": 4}})
    run_out(run)
    publish(console, 1, price_P1="57.77")
    see(a, "set the announced price of P1 for round 2 at $57.77")

    # C is silent with no extension left. Supply meets the target, but a lower one keeps the auction open.
    place_bid(a, 2, {"tranches": {"P1": 6}, "exit_price": "58.50"})
    run.bid("B", {"tranches": {"P1": 4}, "exit_price": "59.00"})
    run_out(run)
    follow(console, "Review round 2")
    see(console, "closes the auction")
    see(console, "Default bid")
    fill(console, target_P1=8, reason="Thin supply")
    press(console, "Publish results")
    see(console, "Nothing has been published yet")
    see(console, "continues to round 3")
    give_reasons(console, "Thin supply")
    press(console, "Publish results")
    see(a, "reduced from 10 to 8")

    place_bid(a, 3, {"tranches": {"P1": 6}})
    run.bid("B", {"tranches": {"P1": 0}, "exit_price": "57.50"})
    run_out(run)
    publish(console, 3)
    see(a, "The clearing price is $57.50")
    with console.expect_download() as download:
        follow(console, "Download the record")
    record = json.loads(download.value.path().read_text())
    run.auction.refresh_from_db()
    assert result_document(replay(record_from(record))) == stored_results(run.auction)
    assert "C" not in record["rounds"][1]["bids"]
    assert [(award["bidder"], award["tranches"]) for award in stored_results(run.auction)["awards"]] == [
        ("A", 6),
        ("B", 2),
    ]
