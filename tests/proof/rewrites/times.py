"""Times, and the windows in which bids are taken."""

from tests.proof.forger import later
from tests.proof.rewrites.register import caught_by


def copy_of_a_bid(f, after, **changes):
    bid = f.first("bid.confirmed", round=after["data"]["round"], channel="website")["data"]
    times = {key: after["at"] for key in ("arrived_at", "confirmed_at") if key in bid}
    return f.insert(after, "bid.confirmed", **bid | times | {"confirmation": "FORGED"} | changes)


@caught_by("time")
def time_running_backwards(f):
    f.last("round.published")["at"] = later(f.last("round.ended")["at"], seconds=-1)


@caught_by("time")
def an_auction_created_after_its_set_up(f):
    f.entries[0]["at"] = later(f.entries[0]["at"], minutes=1)


@caught_by("time")
def a_round_ended_at_the_end_of_time(f):
    f.last("round.ended")["at"] = "9999-12-31T23:59:59.999999Z"


@caught_by("window")
def a_window_shortened_as_it_opens(f):
    for window in f.windows(len(f.record["rounds"]))[1:]:
        window["closes_at"] = later(window["closes_at"], seconds=-30)


@caught_by("window")
def a_window_shortened_in_every_mention(f):
    for window in f.windows(len(f.record["rounds"])):
        window["closes_at"] = later(window["closes_at"], seconds=-30)


@caught_by("window")
def a_round_ended_early(f):
    f.last("round.ended")["at"] = later(f.last("round.ended")["at"], seconds=-1)


@caught_by("window")
def a_pause_that_swallows_bidding_time(f):
    resumed = f.first("auction.resumed")["data"]
    resumed["closes_at"] = later(resumed["closes_at"], seconds=-1)


@caught_by("window", [2])
def a_round_opened_ahead_of_its_schedule(f):
    opened = f.last("round.opened")
    opened["at"] = later(opened["at"], seconds=-1)
    opened["data"] |= {key: later(opened["data"][key], seconds=-1) for key in ("opens_at", "closes_at")}


@caught_by("window")
def a_standing_bid_placed_late(f):
    opened = f.last("round.opened")
    f.insert(f.first("bidder.registered"), "standing_bid.left", bidder="C", confirmation="LEFT")
    late = copy_of_a_bid(f, f.last("bid.confirmed"), bidder="C", channel="standing")["data"]
    late |= {key: opened["data"]["opens_at"] for key in ("arrived_at", "confirmed_at") if key in late}


@caught_by("window")
def a_bid_at_the_deadline(f):
    entry, deadline = f.last("bid.confirmed"), f.last("round.ended")["data"]["closes_at"]
    entry["at"] = entry["data"]["confirmed_at"] = entry["data"]["arrived_at"] = deadline


@caught_by("window")
def a_bid_in_the_pause(f):
    copy_of_a_bid(f, f.first("auction.paused"))


@caught_by("window")
def a_bid_after_the_round_ended(f):
    copy_of_a_bid(f, f.last("round.ended"), arrived_at=f.last("round.opened")["at"])


@caught_by("window")
def a_bid_recorded_before_it_arrived(f):
    f.last("bid.confirmed")["data"]["arrived_at"] = later(f.last("bid.confirmed")["at"], microseconds=1)


@caught_by("window")
def a_timely_bid_called_late(f):
    bid = f.last("bid.confirmed")
    f.insert(bid, "bid.late", round=bid["data"]["round"], bidder="B")


@caught_by("window", [2])
def a_late_bid_with_another_deadline(f):
    f.first("bid.late")["data"]["deadline"] = f.first("round.opened")["data"]["closes_at"]


@caught_by("window")
def a_pause_that_arrived_after_it_was_logged(f):
    f.first("auction.paused")["data"]["arrived_at"] = f.first("auction.paused")["data"]["closes_at"]
