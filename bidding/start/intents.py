"""What a second person is shown before approving a start."""

from collections.abc import Iterator
from datetime import datetime

from django.forms.models import model_to_dict

from auctions.models import Auction
from auctions.selectors import named_bidders
from bidding.rounds.state import plan_of
from formats.values.text import count, moment, money
from tenants.safeguards.intents import Intent, digest


def to_start(auction: Auction, opens_at: datetime | None) -> Intent:
    opening = f"on {moment(opens_at, auction.tenant.zone)}" if opens_at else "as soon as this is approved"
    plan = model_to_dict(plan_of(auction), exclude=["id"])
    return Intent(
        f"Start {auction.name}",
        follows=[f"Round 1 opens {opening}.", "Rules, products, bidders and reservation prices are frozen."],
        told=["Every Registered Bidder."],
        facts=list(_set_up(auction)),
        basis=digest([auction.rule_values, auction.date, plan, list(auction.products.values())]),
    )


def _set_up(auction: Auction) -> Iterator[tuple[str, str]]:
    yield "Rulebook", f"{auction.rulebook_name}, {auction.mechanism}"
    yield "Observer's phrase", auction.phrase
    for product in auction.products.all():
        limit = f", reservation price {money(product.reservation_price)}" if product.reservation_price else ""
        price = money(product.starting_price or 0)
        yield product.code, f"{product.description}: {count(product.target, 'tranche')} from {price}{limit}"
    for bidder in named_bidders(auction):
        yield str(bidder), f"Eligibility {bidder.eligibility}"
