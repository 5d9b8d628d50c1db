"""Rewrites that need no outside evidence to be caught. The chain and manifest are mended after each.

One that returns bytes has made the bundle itself.
"""

import json
from hashlib import sha256

from tests.proof.forger import files_of, later, zipped

# Each with the code of the check that catches it, and the versions of the stored bundle that it applies to.
REWRITES = []


def caught_by(code, versions=(1, 2)):
    return lambda rewrite: REWRITES.append((rewrite, code, versions)) or rewrite


def log_lines(f):
    return f.parts["log.txt"].splitlines(keepends=True)


def copy_of_a_bid(f, after, **changes):
    bid = f.first("bid.confirmed", round=after["data"]["round"], channel="website")["data"]
    times = {key: after["at"] for key in ("arrived_at", "confirmed_at") if key in bid}
    return f.insert(after, "bid.confirmed", **bid | times | {"confirmation": "FORGED"} | changes)


@caught_by("bundle")
def not_a_zip(f):
    return b"junk"


@caught_by("bundle")
def two_files_of_one_name(f):
    return zipped(files_of(f.bundle()) | {"copy/results.json": b"{}"})


@caught_by("bundle")
def a_missing_field(f):
    del f.seed["secret"]


@caught_by("bundle")
def a_confirmation_that_is_not_text(f):
    f.last("bid.confirmed")["data"]["confirmation"] = 7


@caught_by("manifest")
def a_file_that_is_not_listed(f):
    return zipped(files_of(f.bundle()) | {"awards.txt": b"All to Supplier A"})


@caught_by("manifest", [1])
def a_listed_file_that_no_bundle_has(f):
    files = files_of(f.bundle()) | {"awards.txt": b""}
    manifest = json.loads(files["manifest.json"])
    manifest["files"]["awards.txt"] = sha256(b"").hexdigest()
    return zipped(files | {"manifest.json": json.dumps(manifest)})


@caught_by("manifest")
def a_file_changed_in_place(f):
    return zipped(files_of(f.bundle()) | {"results.json": b"{}"})


@caught_by("signature", [2])
def a_manifest_changed_after_signing(f):
    files = files_of(f.bundle())
    return zipped(files | {"manifest.json": files["manifest.json"].replace(b"North", b"South")})


@caught_by("chain")
def a_time_changed_in_place(f):
    return f.bundle(**{"log.txt": f.parts["log.txt"].replace(b"2027-06-14T14", b"2027-06-14T13", 1)})


@caught_by("chain")
def a_line_removed(f):
    return f.bundle(**{"log.txt": b"".join(log_lines(f)[:7] + log_lines(f)[8:])})


@caught_by("chain")
def the_log_cut_short(f):
    del f.entries[-1]


@caught_by("chain")
def another_auctions_entry(f):
    f.entries[3]["chain"] = "auction:other"


@caught_by("sequence")
def a_second_close(f):
    f.insert(f.entries[-1], "auction.closed", **f.entries[-1]["data"])


@caught_by("sequence")
def an_entry_after_the_close(f):
    f.insert(f.entries[-1], "message.sent", text="Hello")


@caught_by("sequence")
def a_cancellation_midway(f):
    f.insert(f.last("round.opened"), "auction.cancelled", reason="Storm")


@caught_by("sequence")
def a_close_turned_into_a_cancellation(f):
    f.entries[-1] |= {"action": "auction.cancelled", "data": {"reason": "Storm"}}


@caught_by("sequence")
def a_second_start(f):
    f.insert(f.first("auction.started"), "auction.started", **f.first("auction.started")["data"])


@caught_by("sequence")
def an_entry_of_no_known_kind(f):
    f.insert(f.last("round.opened"), "bid.adjusted", round=2)


@caught_by("sequence")
def the_commissions_order_before_the_close(f):
    f.insert(f.last("round.opened"), "result.decided", order="Accepted")


@caught_by("sequence")
def a_note_that_moves_the_window(f):
    f.insert(f.last("round.opened"), "warning.accepted", **f.last("round.opened")["data"])


@caught_by("sequence")
def the_phrase_entered_after_the_start(f):
    f.insert(f.first("round.opened"), "phrase.entered", phrase=f.seed["phrase"])


@caught_by("sequence")
def a_round_that_never_opened(f):
    f.insert(f.last("round.scheduled"), "round.ended", **f.last("round.ended")["data"])


@caught_by("sequence")
def a_round_published_before_it_ended(f):
    f.entries.remove(f.first("round.ended"))


@caught_by("sequence")
def a_resumption_with_no_pause(f):
    f.entries.remove(f.first("auction.paused"))


@caught_by("sequence")
def two_decisions_on_a_round(f):
    f.insert(f.first("round.decided"), "round.decided", **f.first("round.decided")["data"])


@caught_by("sequence", [2])
def an_extension_that_nobody_asked_for(f):
    f.entries.remove(f.first("extension.asked"))


@caught_by("sequence", [2])
def a_held_round_that_nobody_let_close(f):
    f.insert(f.first("round.held"), "round.ended", **f.first("round.held")["data"])


@caught_by("sequence")
def a_bid_from_a_barred_bidder(f):
    f.insert(
        f.last("round.opened"), "bidder.barred", round=f.last("round.opened")["data"]["round"], bidder="B"
    )


@caught_by("sequence")
def a_confirmation_used_twice(f):
    f.last("bid.confirmed")["data"]["confirmation"] = f.first("bid.confirmed")["data"]["confirmation"]


@caught_by("sequence", [2])
def a_standing_bid_that_was_never_left(f):
    f.entries.remove(f.first("standing_bid.left"))


@caught_by("sequence", [2])
def a_preview_of_an_open_round(f):
    f.insert(f.last("round.opened"), "round.previewed", round=3, closes=True)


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


@caught_by("identity")
def another_name_on_the_manifest(f):
    f.manifest["name"] = "July auction"


@caught_by("identity", [2])
def a_mock_labelled_as_real(f):
    f.first("auction.started")["data"]["kind"] = "mock"


@caught_by("identity")
def a_staged_mock_called_real_everywhere(f):
    f.entries[0]["data"]["rulebook"] = "Mock rules"
    for terms in (f.record, f.first("auction.started")["data"]["setup"]):
        terms["decrements"] = [{"from_round": 1, "from_excess": "0", "percent": "5"}]


@caught_by("secret")
def another_secret(f):
    f.seed["secret"] = "ab" * 32


@caught_by("phrase")
def another_phrase(f):
    f.seed["phrase"] = "another"


@caught_by("phrase", [2])
def the_phrase_entered_twice(f):
    f.insert(f.first("phrase.entered"), "phrase.entered", phrase=f.seed["phrase"])


@caught_by("seed")
def another_seed(f):
    f.record["seed"] = "ab" * 32


@caught_by("set-up")
def another_starting_price(f):
    f.record["products"][0]["starting_price"] = "76.00"


@caught_by("set-up")
def a_starting_price_that_was_never_saved(f):
    f.first("product.saved")["data"]["starting_price"] = "76.00"


@caught_by("set-up")
def more_eligibility_than_was_registered(f):
    for terms in (f.record, f.first("auction.started")["data"]["setup"]):
        terms["bidders"][2]["eligibility"] += 1


@caught_by("set-up", [1])
def another_name_for_a_winner(f):
    f.record["bidders"][0]["name"] = f.first("auction.started")["data"]["names"]["A"] = "A Friend"


@caught_by("set-up")
def a_bidder_that_was_never_registered(f):
    f.entries.remove(f.last("bidder.registered"))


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
