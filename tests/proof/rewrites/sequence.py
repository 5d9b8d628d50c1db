"""Entries in an order that the site cannot produce."""

from tests.proof.rewrites.register import caught_by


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
