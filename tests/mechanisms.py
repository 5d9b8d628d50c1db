"""One auction that any mechanism can run: robots bid through the form and the API, and read the sheet."""

from decimal import Decimal
from random import Random

from auctions.rulebooks.mechanisms import TRAITS
from bidding.engine.bids import check_bid
from bidding.engine.record import bid_document, bid_from
from bidding.simulation.robots import CostCurve, Strategy, Style
from bidding.website.bid_forms import fields_of
from bidding.website.bidder_view import BidderView
from bidding.website.explanations import review_bid
from bidding.website.screen.inaction import default_in_words
from bidding.website.sheets import read_bid
from tests.programme import product_values
from tests.reading import field_value, words

# All three drop tranches at the first tick, which leaves the product short.
ROBOTS = {
    name: Strategy(Style.STRAIGHTFORWARD, {"P1": CostCurve(Decimal(first), Decimal(step))}, 4)
    for name, first, step in (("A", 60, 4), ("B", 61, 4), ("C", 70, 1))
}
_RULES = {
    "load_cap_percent": 100,
    "payment": "own-price",
    "decrements": [{"from_round": 1, "from_excess": 0, "percent": 10}],
}


def started(programme, mechanism):
    return programme.auction(
        [product_values("P1", 6, "75.00")],
        {name: robot.capacity for name, robot in ROBOTS.items()},
        rules=_RULES
        | {"one_product_mechanism" if TRAITS[mechanism].has_clock else "bidding_format": mechanism},
    )


def played(programme, mechanism):
    run = started(programme, mechanism)
    while run.auction.is_live:
        for name, robot in ROBOTS.items():
            view = BidderView(run.bidder(name))
            if view.due_to_bid:
                bid = check_bid(view.board, view.position, robot.bid(view.board, view.position, Random(0)))
                (_by_form if name == "A" else _by_api)(run, programme.suppliers[name], view, bid)
                assert BidderView(run.bidder(name)).confirmed.bid == bid
        run.play()
    return run


def _by_form(run, actor, view, bid):
    client, board, position = run.programme.client(actor), view.board, view.position
    page, fields = client.get(run.url("room")), fields_of(bid)
    assert all(f'name="{name}"' in page.text for name in fields)
    assert run.round.bid_title in words(page) and default_in_words(board, position) in words(page)
    check_bid(board, position, read_bid(board, client.get(run.url("bid-template-csv")).content))
    review = client.post(run.url("bid"), {"round": board.round, **fields})
    remarks = review_bid(board, position, bid).remarks
    assert remarks and all(remark in words(review) for remark in remarks)
    client.post(run.url("bid"), {"reviewed": field_value(review, "reviewed")})


def _by_api(run, actor, view, bid):
    api, body = run.programme.api(actor, "bid"), {"round": view.board.round, **bid_document(bid)}
    headers = {"Idempotency-Key": f"round-{view.board.round}"}
    answer = api.post(run.api_url("bids/"), body, content_type="application/json", headers=headers)
    assert bid_from(answer.json()["bid"]) == bid
