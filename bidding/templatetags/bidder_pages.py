import json
from decimal import Decimal
from typing import Any

from django import template
from django.template.context import Context

from bidding.engine.terms import Bid
from bidding.mechanisms.clock.form import ClockBidForm
from bidding.website.bid_forms import BidForm, fields_of
from bidding.website.bidder_view import BidderView
from bidding.website.screen import clocks, inaction, panel, rows
from bidding.website.screen.ladder import ladder_body
from bidding.website.screen.own_figures import OwnFigures
from bidding.website.screen.receipts import receipt_of
from formats.values.text import count, money

_MOST_OFFERS_NAMED = 8

register = template.Library()
register.simple_tag(receipt_of)
register.simple_tag(inaction.if_nothing_more)
register.simple_tag(inaction.extensions_in_words)
register.simple_tag(panel.key_of, name="panel_key")
register.simple_tag(panel.spared_keys)
register.simple_tag(panel.why_no_form)
register.simple_tag(panel.replacement_in_words)
register.filter(panel.headline)
register.filter(panel.seconds_to_reload)


@register.simple_tag
def product_rows(
    view: BidderView, bid: Bid | None = None, form: ClockBidForm | None = None, own: OwnFigures | None = None
) -> dict[str, Any]:
    products = view.products
    has_sizes = any(product.tranche_mw for product in products)
    boxes = form.boxes if form else {}
    return {
        "body": ladder_body(rows.rows_of(view, bid), boxes, has_sizes=has_sizes, own=own),
        "has_sizes": has_sizes,
        "megawatts": rows.megawatts(products, bid) if bid else "",
    }


@register.simple_tag
def shown_bid(view: BidderView, bid: Bid) -> object:
    assert view.standing is not None
    return view.standing.round.pages.shown(view, bid)


@register.simple_tag
def own_margin(own: OwnFigures, product: str, cells: list[Any]) -> str:
    """`cells` is a column of a bid's grid. While it holds boxes, a script works the margin out."""
    return own.margin(product, [cell for cell in cells if isinstance(cell, Decimal)])


@register.filter
def as_fields(bid: Bid | None) -> str:
    """For a script to compare with what is typed."""
    return json.dumps(fields_of(bid)) if bid else ""


@register.simple_tag(takes_context=True)
def is_changed(context: Context, view: BidderView) -> bool:
    """Whether the page shows a bid other than the confirmed one. A script follows typing from there."""
    if context.get("strip_id") or view.confirmed is None:
        return False
    # The help desk is not told the confirmed bid, even by comparison.
    is_desk = bool(getattr(context.get("source"), "operator", ""))
    if context.get("step") == "review":
        return is_desk or context["bid"] != view.confirmed.bid
    form = context.get("form")
    if not context.get("prefilled") or not isinstance(form, BidForm):
        return False
    typed = {box.name: str(box.value()) for box in form.visible_fields() if box.value() not in (None, "")}
    return is_desk or typed != fields_of(view.confirmed.bid)


@register.filter
def in_brief(bid: Bid) -> str:
    parts = [
        f"{f'{offer.product}: ' if offer.product else ''}{offer.tranches} at {money(offer.price)}"
        for offer in bid.offers or ()
    ]
    if len(parts) > _MOST_OFFERS_NAMED and bid.by_product:
        return f"{count(bid.size, 'tranche')} of {count(len(bid.by_product), 'product')}"
    parts += [f"{product}: {tranches}" for product, tranches in sorted(bid.tranches.items()) if tranches]
    exit_price = [f"exit price {money(bid.exit_price)}"] if bid.exit_price else []
    return ", ".join((parts or ["no tranches"]) + exit_price)


@register.simple_tag(takes_context=True)
def own_clocks(context: Context) -> dict[str, Any] | None:
    """A page outside a program gets only an address to ask, since that checks the second factor."""
    person, actor, auction = context.get("user"), context.get("actor"), context.get("auction")
    if person is None or not person.is_authenticated or (actor and not actor.company):
        return None
    shown = auction.pk if auction else None
    if actor and "status" in context:
        others = clocks.seats_of(person, actor, shown, elsewhere=True)
        return {"views": clocks.live_views(others), "elsewhere": True}
    seats = clocks.seats_of(person, actor, shown)
    if not seats:
        return None
    first = seats[0].auction
    return {
        "views": clocks.live_views(seats) if actor else [],
        "page": first.tenant.url("clock", shown if auction and auction.is_practice else first.pk),
        "events": first.tenant.url("events", first.pk),
    }
