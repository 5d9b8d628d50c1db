"""The bidder's guide, the backup form and receipts."""

import json
from typing import Any
from uuid import UUID

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404

from auctions.models import Auction
from auctions.selectors import auction_for, own_bidder
from bidding.bids import signed_receipts
from bidding.mechanisms.page_parts import pages_of
from bidding.rounds.ranges import Ranges
from bidding.rounds.state import plan_of
from bidding.start.plan_in_words import describe_plan
from tenants.access import allow
from tenants.actors import Actor
from tenants.models import EVERYONE, SUPPLIERS
from tenants.now import now
from tenants.pages.downloads import download, pdf_download

RECEIPT_FORMAT = signed_receipts.RECEIPT_FORMAT


def _context(actor: Actor, auction_id: UUID, title: str) -> dict[str, Any]:
    auction: Auction = (
        own_bidder(actor, auction_id).auction if actor.company else auction_for(actor, auction_id)
    )
    return {"tenant": actor.tenant, "auction": auction, "rules": auction.rules, "title": title}


@allow(*EVERYONE)
def guide(request: HttpRequest, actor: Actor, auction_id: UUID) -> HttpResponse:
    context = _context(actor, auction_id, "Bidder's guide")
    auction = context["auction"]
    plan = plan_of(auction)
    context |= {
        "plan": plan,
        "plan_text": describe_plan(plan),
        "first_round": auction.rounds.first(),
        "ranges": Ranges.of(auction.rules, auction.total_target, auction.mechanism),
    }
    return pdf_download(pages_of(auction.mechanism).templates.guide, context, f"{auction} bidder's guide")


@allow(*EVERYONE)
def backup_form(request: HttpRequest, actor: Actor, auction_id: UUID) -> HttpResponse:
    context = _context(actor, auction_id, "Backup bid form")
    template = pages_of(context["auction"].mechanism).templates.backup_form
    return pdf_download(template, context, f"{context['auction']} backup form")


@allow(*SUPPLIERS)
def receipt(request: HttpRequest, actor: Actor, auction_id: UUID, code: str, extension: str) -> HttpResponse:
    bidder = own_bidder(actor, auction_id)
    confirmed = get_object_or_404(bidder.bids, confirmation=code)
    name = f"receipt {code}"
    if extension == "pdf":
        context = {
            "tenant": actor.tenant,
            "auction": bidder.auction,
            "confirmed": confirmed,
            "title": "Bid receipt",
            "printed_at": now(),
        }
        return pdf_download("bidding/receipt_pdf.html", context, name)
    document = signed_receipts.receipt_document(confirmed)
    return download(json.dumps(document, indent=2).encode(), name, "json")
