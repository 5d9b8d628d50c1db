"""Bids, decisions, and the results that follow from them."""

from tests.proof.rewrites.register import caught_by


@caught_by("record")
def a_round_left_out_of_the_record(f):
    del f.record["rounds"][-1]


@caught_by("bid")
def another_bid_in_the_record(f):
    f.record["rounds"][-1]["bids"]["B"]["tranches"]["P1"] = 4


@caught_by("bid")
def the_replaced_bid_counted(f):
    f.record["rounds"][0]["bids"]["A"]["tranches"] = {"P1": 1, "P2": 0}


@caught_by("bid", [2])
def the_overtaken_bid_counted(f):
    f.record["rounds"][0]["bids"]["B"]["tranches"]["P1"] = 9


@caught_by("decision")
def another_override(f):
    f.record["rounds"][0]["next_prices"]["P1"] = "69.00"


@caught_by("decision")
def a_cut_that_is_not_logged(f):
    del f.first("round.decided")["data"]["new_targets"]


@caught_by("replay")
def a_counted_bid_above_eligibility(f):
    for bid in (f.record["rounds"][-1]["bids"]["B"], f.last("bid.confirmed", bidder="B")["data"]["bid"]):
        bid["tranches"]["P2"] = 9


@caught_by("replay")
def a_replaced_bid_above_eligibility(f):
    f.first("bid.confirmed", bidder="A")["data"]["bid"]["tranches"] = {"P1": 10, "P2": 10}


@caught_by("results")
def another_published_price(f):
    f.results["rounds"][1]["prices"]["P1"] = "71.00"


@caught_by("results")
def an_extra_published_round(f):
    f.results["rounds"].append({})


@caught_by("results")
def another_blamed_for_a_default_bid(f):
    f.last("round.published")["data"]["default_bids"] = ["A"]


@caught_by("results")
def awards_hidden_behind_a_repeated_key(f):
    return f.bundle(**{"results.json": b'{"awards": [], ' + f.parts["results.json"][1:]})


@caught_by("awards")
def another_published_award(f):
    f.results["awards"][0]["tranches"] += 1


@caught_by("awards")
def another_logged_award(f):
    f.entries[-1]["data"]["awards"][0]["price"] = "99.00"
