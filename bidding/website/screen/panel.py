"""The bid panel: what it is headed, and when a fresh copy of the page may take its place."""

from bidding.clock.restores import which_bids_stand
from bidding.models import Channel
from bidding.status import State, Status
from bidding.website.bidder_view import BidderView
from formats.values.text import clock_time
from qualification.selectors import bar_on
from tenants.actors import Actor
from tenants.models import Role

_RELOAD_SECONDS = 20


def key_of(view: BidderView, step: str, has_form: bool) -> str:
    """Two panels with one key show the same thing."""
    number = view.status.round.number if view.status.round else 0
    if step == "confirmed" and view.confirmed:
        return view.confirmed.confirmation
    return (
        f"bid-{number}" if has_form or step == "review" else f"{view.status.state}-{number}-{view.due_to_bid}"
    )


def spared_keys(view: BidderView, *, is_desk: bool) -> str:
    """Panels that hold work, and are still worth keeping. The desk is not told a bidder's confirmations."""
    if not view.due_to_bid or view.status.round is None:
        return ""
    confirmed = view.confirmed.confirmation if view.confirmed and not is_desk else ""
    return f"bid-{view.status.round.number} {confirmed}"


def headline(status: Status) -> str:
    assert status.round is not None
    if status.state is State.PAUSED:
        return "The auction is paused"
    words = {State.WAITING: "is next", State.CALCULATING: "has ended"}
    if not status.has_clock:
        words = {State.WAITING: "has not opened", State.CALCULATING: "has closed"}
    name = f"Round {status.round.number}" if status.has_clock else "The bid window"
    return f"{name} {words.get(status.state, 'is open')}"


def why_no_form(view: BidderView, actor: Actor) -> str:
    status = view.status
    if not view.due_to_bid:
        if bar_on(view.auction, view.bidder.company):
            return "Your company is barred from bidding."
        assert status.round is not None
        return status.round.pages.why_no_bid(view.position)
    if status.state is State.PAUSED:
        return f"No bids are accepted until the auction resumes. {which_bids_stand(view.auction)}"
    if status.state is State.CALCULATING:
        return view.auction.worded(
            "Results will appear here automatically. The bid form returns if the round is extended or "
            "reopened."
        )
    return "" if actor.has(Role.BIDDER, Role.HELP_DESK) else "You have view-only access and cannot bid."


def seconds_to_reload(status: Status) -> int:
    """For a browser without scripts."""
    return min(_RELOAD_SECONDS, (status.seconds_left or 0) + 1) if status.deadline else _RELOAD_SECONDS


def replacement_in_words(view: BidderView, actor: Actor) -> str:
    """Empty unless the round's bid has been replaced, other than by the reader on this website."""
    new, old = view.confirmed, view.replaced
    if new is None or old is None or actor.company is None:
        return ""
    if new.channel == Channel.WEBSITE and new.by == actor.own_person.name:
        return ""
    zone = view.auction.tenant.zone
    return (
        f"At {clock_time(new.counts_from, zone)}, {new.by} ({new.get_channel_display()}) replaced the bid "
        f"that {old.by} confirmed at {clock_time(old.counts_from, zone)}."
    )
