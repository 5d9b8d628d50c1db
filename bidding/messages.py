"""Announcements to all bidders, and each bidder's private thread with the help desk."""

from datetime import timedelta

from auctions.changes import AuctionChange, changing
from auctions.models import Auction, Bidder
from bidding.stored import current_round
from bidding.topics import auction_topic, bidder_topic, desk_topic
from tenants import live
from tenants.actors import Actor
from tenants.errors import Refused

MAX_MESSAGE_LENGTH = 2_000
MAX_MESSAGES_A_MINUTE = 30


def announce(change: AuctionChange, text: str, *, to_those_out: bool = False) -> None:
    round = None if to_those_out else current_round(change.auction)
    change.auction.announcements.create(round_number=round.number if round else 0, at=change.now, text=text)
    live.publish(auction_topic(change.auction))


def send_to_all(actor: Actor, auction: Auction, text: str) -> None:
    with changing(actor, auction) as change:
        announce(change, text)
        change.log("message.sent", text=text)


def write_in_thread(actor: Actor, bidder: Bidder, text: str) -> None:
    with changing(actor, bidder.auction) as change:
        recent = bidder.messages.filter(author=actor.own_person, at__gt=change.now - timedelta(minutes=1))
        if recent.count() >= MAX_MESSAGES_A_MINUTE:
            raise Refused(f"The limit is {MAX_MESSAGES_A_MINUTE} messages a minute.", code="too-many")
        bidder.messages.create(
            author=actor.own_person, from_desk=actor.company is None, at=change.now, text=text
        )
        change.log("thread.written", bidder=bidder.code)
        live.publish(bidder_topic(bidder.pk), desk_topic(change.auction))
