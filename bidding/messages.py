"""Announcements to all bidders, and each bidder's private thread with the help desk."""

from datetime import timedelta

from auctions.changes import AuctionChange, changing
from auctions.models import Auction, Bidder
from auctions.notices import tell_bidders, tell_company, tell_role
from bidding.rounds.state import current_round
from bidding.topics import auction_topic, bidder_topic, desk_topic
from tenants.actors import Actor
from tenants.background import live_events
from tenants.errors import Refused
from tenants.models import Role
from tenants.notices.sending import people_with

MAX_MESSAGE_LENGTH = 2_000
MAX_MESSAGES_A_MINUTE = 30
_ONE_NOTICE_IN = timedelta(minutes=10)


def announce(
    change: AuctionChange, text: str, *, to_those_out: bool = False, is_written: bool = False
) -> None:
    """Post a message for the bidders that still follow the auction, or with `to_those_out` for all."""
    round = None if to_those_out else current_round(change.auction)
    change.auction.announcements.create(
        round_number=round.number if round else 0, at=change.now, text=text, is_written=is_written
    )
    live_events.publish(auction_topic(change.auction))


def send_to_all(actor: Actor, auction: Auction, text: str) -> None:
    """Post the manager's message. Outside bidding, each bidder also gets a notice."""
    with changing(actor, auction) as change:
        is_live = change.auction.is_live
        announce(change, text, to_those_out=not is_live, is_written=True)
        change.log("message.sent", text=text)
        # Only during bidding is anyone watching the screen.
        if not is_live:
            title = change.auction.rules.manager_title
            tell_bidders(change, f"a message from the {title}", text, page="thread")


def write_in_thread(actor: Actor, bidder: Bidder, text: str) -> None:
    with changing(actor, bidder.auction) as change:
        recent = bidder.messages.filter(author=actor.own_person, at__gt=change.now - timedelta(minutes=1))
        if recent.count() >= MAX_MESSAGES_A_MINUTE:
            raise Refused(
                f"The limit is {MAX_MESSAGES_A_MINUTE} messages per minute. Wait a moment, and send it "
                "again.",
                code="too-many",
            )
        from_desk = actor.company is None
        if not change.auction.is_live:
            _tell_other_side(change, bidder, from_desk=from_desk)
        bidder.messages.create(author=actor.own_person, from_desk=from_desk, at=change.now, text=text)
        change.log("thread.written", bidder=bidder.code)
        live_events.publish(bidder_topic(bidder.pk), desk_topic(change.auction))


def _tell_other_side(change: AuctionChange, bidder: Bidder, *, from_desk: bool) -> None:
    """Several messages in a row make one notice. It leaves out the text, which stays in the thread."""
    last, since = bidder.messages.last(), change.now - _ONE_NOTICE_IN
    if ended_at := change.auction.ended_at:
        since = max(since, ended_at)
    if last and last.from_desk == from_desk and last.at >= since:
        return
    subject = "a message for the help desk"
    if from_desk:
        body = "The help desk has written to you. Read the message under Messages."
        tell_company(change, bidder.company, "a message from the help desk", body, page="thread")
    elif people_with(change.actor.tenant, Role.HELP_DESK).exists():
        tell_role(change, Role.HELP_DESK, subject, f"{bidder} has written to the help desk.", page="desk")
    else:
        body = (
            f"{bidder} has written to the help desk. No one has the help desk role. Assign the role so "
            "that someone can read the message."
        )
        tell_role(change, Role.MANAGER, subject, body)
