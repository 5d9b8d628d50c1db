import pytest

from bidding.start.starting import start_auction
from tests.browser.steps import fill, follow, place_bid, press, run_out, see
from tests.programme import QUICK_PLAN, QUICK_RULES, product_values


@pytest.mark.exhaustive
def test_a_bidder_plays_a_practice_auction(live_programme, visit):
    run = live_programme.auction(start=False)
    page = visit(live_programme.suppliers["A"], run.url("room"))
    follow(page, "Practice")
    page.get_by_role("listitem").filter(has_text="The sealed final round").get_by_role("button").click()
    see(page, "Bid all 4 of your tranches")
    place_bid(page, 1, {"tranches": {"A": 4}})
    place_bid(page, 2, {"tranches": {"A": 2}})
    place_bid(page, 3, {"offers": [{"tranches": 1, "price": "193"}, {"tranches": 1, "price": "199"}]})
    see(page, "Each winning offer is paid its own price")
    see(page, "193.00")


def test_a_standing_bid_plays_for_its_bidder_until_replaced(live_programme, visit):
    rules = QUICK_RULES | {"standing_bids": True}
    run = live_programme.auction(
        [product_values("P1", 10, "75.00")], {"A": 8, "B": 8}, rules=rules, plan=QUICK_PLAN, start=False
    )
    page = visit(live_programme.suppliers["A"], run.url("room"))
    follow(page, "Standing bid")
    follow(page, "Place a standing bid")
    fill(page, count_P1_0=8, price_P1_0="74.00", count_P1_1=5, price_P1_1="60")
    press(page, "Review the standing bid")
    press(page, "Confirm the standing bid")
    see(page, "Your standing bid is confirmed")
    page.goto(run.url("room"))
    start_auction(live_programme.manager, run.auction)
    see(page, "(Standing bid)")
    run.bid("B", P1=8)
    run_out(run)
    see(page, "Your bid for round 2")
    place_bid(page, 2, {"tranches": {"P1": 2}})
    bids = [(bid.channel, bid.bid.total) for bid in run.bidder("A").bids.all()]
    assert bids == [("standing", 8), ("standing", 5), ("website", 2)]
