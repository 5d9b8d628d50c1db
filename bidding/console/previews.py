"""The log of previews, so that the regulator can tell what the manager knew before acting."""

from auctions.changes import changing
from auctions.models import Auction
from bidding.engine.record import decisions_document
from bidding.engine.state import Outcome
from bidding.engine.terms import Decisions
from bidding.models import Round
from formats.values.text import listed
from tenants.actors import Actor
from tenants.errors import Refused
from tenants.models import AuditEntry


def previews_of(auction: Auction) -> list[AuditEntry]:
    entries = AuditEntry.of(auction.tenant).filter(chain=auction.chain, action="round.previewed")
    return list(entries.order_by("number"))


def log_preview(actor: Actor, auction: Auction, round: Round, decisions: Decisions, outcome: Outcome) -> None:
    """Call this before showing it. Looking again at the same preview is not logged again."""
    with changing(actor, auction) as change:
        if not change.auction.is_live:
            raise Refused("The auction is not live.", code="not-live")
        data = {"round": round.number, "closes": outcome.closed, **decisions_document(decisions)}
        seen = (entry.content for entry in previews_of(change.auction))
        if not any(each["actor"] == actor.name and each["data"] == data for each in seen):
            change.log("round.previewed", **data)


def closing_previews(auction: Auction) -> list[int]:
    """The rounds in which a preview showed the auction closing, and so its winners."""
    shown = (entry.content["data"] for entry in previews_of(auction))
    return sorted({data["round"] for data in shown if data["closes"]})


def previews_in_words(auction: Auction, rounds: list[int]) -> str:
    title = auction.rules.manager_title
    if not rounds:
        return f"The {title} had not previewed a closing result."
    which = f"round{'s' if len(rounds) > 1 else ''} {listed(map(str, rounds))}"
    return f"Before canceling, the {title} had previewed a closing result in {which}."
