"""Announcing figures on their own calendar dates. A scheduled announcement is not a correction."""

from collections.abc import Iterator
from datetime import datetime
from decimal import Decimal

from auctions.amending import amendments
from auctions.calendar.scheduling import calendar_of
from auctions.changes import AuctionChange, preparing
from auctions.models import Auction, Calendar, Product
from auctions.products.announced_figures import KINDS, RANGES, Kind
from auctions.products.editing import product_faults
from auctions.products.warnings import product_warnings
from auctions.publicity import publicise
from formats.values.text import day_or_moment, listed, moment
from tenants.actors import Actor
from tenants.errors import Refused
from tenants.safeguards.approvals import approvable, require_approval
from tenants.safeguards.corrections import show_first
from tenants.safeguards.intents import Intent
from tenants.safeguards.warnings import InputWarning, warn

# By product code, then by the product's field.
Figures = dict[str, dict[str, Decimal]]


@approvable
def announce_figures(actor: Actor, auction: Auction, key: str, figures: Figures, *, reason: str = "") -> None:
    """`key` is one of `KINDS`. Omitted figures are unchanged. A second announcement is a correction."""
    kind = KINDS[key]
    with preparing(actor, auction) as change:
        auction, calendar = change.auction, calendar_of(auction)
        if calendar is None or not auction.announced_at:
            raise Refused(
                "The auction has not been announced yet. Change these figures by editing its products."
            )
        products = _products(auction, kind, figures)
        before = [kind.words(product) for product in products]
        if kind is not RANGES and (kind.was_announced(auction) or not kind.may_follow(auction)):
            with amendments(change, reason):
                warn(change, _store(change, kind, products, figures))
                if before == [kind.words(product) for product in products]:
                    raise Refused("These figures are the same as those already announced.")
            return
        warn(change, [*_store(change, kind, products, figures), *_late(change, kind, calendar)])
        after = [kind.words(product) for product in products]
        rows = [
            (product.code, f"{new} (was {old})" if old and old != new else new)
            for product, old, new in zip(products, before, after, strict=True)
            if new
        ]
        if not rows:
            raise Refused("Enter a figure for at least one product.")
        intent = Intent(
            f"{auction.name}: announce the {kind.name}",
            follows=[_afterwards(kind)],
            told=["Every supplier, the Information Website and its subscribers."],
            facts=rows,
        )
        show_first(intent)
        if any(old and old != new for old, new in zip(before, after, strict=True)):
            require_approval(change, intent, reason=reason)
        change.log(kind.action, figures=dict(rows))
        lines = [f"{code}: {words}" for code, words in rows]
        if kind is RANGES:
            lines += ["", f"Indicative offers are due on {moment(calendar.closes(2), actor.tenant.zone)}."]
        publicise(change, kind.name, "\n".join(lines))


def _products(auction: Auction, kind: Kind, figures: Figures) -> list[Product]:
    products = kind.products(auction)
    if kind is RANGES and not products:
        raise Refused(
            "The starting-price ranges have already been announced, and can be changed only through "
            "“Extraordinary event”."
        )
    if not products:
        raise Refused("The rules do not apply seasonal factors to any of these products.")
    for code in sorted(figures.keys() - {product.code for product in products}):
        raise Refused(f"The {kind.name} can be announced for {listed(map(str, products))}, not {code[:40]}.")
    for name in sorted({name for given in figures.values() for name in given} - set(kind.fields)):
        raise Refused(f"Give only {listed(kind.fields)} here, not {name[:40]}.")
    return products


def _store(
    change: AuctionChange, kind: Kind, products: list[Product], figures: Figures
) -> list[InputWarning]:
    """Returns the warnings that the new figures bring."""
    known = set(product_warnings(change.auction, products))
    for product in products:
        for name, figure in figures.get(product.code, {}).items():
            setattr(product, name, figure)
        place = f"{kind.fields[0]}_{product.code}"
        for name, fault in product_faults(product, change.auction.rules):
            raise Refused(fault, field=f"{name}_{product.code}" if name in kind.fields else place)
        if len(kind.fields) > 1 and not kind.words(product):
            raise Refused(f"Enter the {kind.name} for {product} too.", field=place)
        product.save(update_fields=kind.fields)
    warnings = (warning for warning in product_warnings(change.auction, products) if warning not in known)
    # Their links lead to a product's own page, which would lose what was typed here.
    return [InputWarning(warning.code, warning.message, about=warning.about) for warning in warnings]


def _late(change: AuctionChange, kind: Kind, calendar: Calendar) -> Iterator[InputWarning]:
    due = kind.due(calendar)
    if change.now > due if isinstance(due, datetime) else change.today > due:
        promised = day_or_moment(due, change.actor.tenant.zone)
        yield InputWarning("notice-short", f"The calendar promised the {kind.name} by {promised}.")


def _afterwards(kind: Kind) -> str:
    if kind is RANGES:
        return "Indicative offers are made at these prices. Only an extraordinary event can change them."
    return (
        "The announcement cannot be withdrawn. Any later change is published as a correction, with a reason."
    )
