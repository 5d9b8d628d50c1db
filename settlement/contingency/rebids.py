"""Putting open tranches into a later or a supplemental auction."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import date, timedelta

from django.db import transaction

from auctions.amending import amendments
from auctions.changes import AuctionChange, changing, preparing
from auctions.models import Auction, Product
from auctions.products.editing import store_product
from auctions.products.warnings import product_warnings
from auctions.publicity import publicise
from auctions.registration import apply_load_cap
from auctions.setup.creating import LASTING_FIELDS, create_auction
from formats.values.dates import month_start, months_later
from formats.values.text import count, day
from settlement.contingency.openings import at_step
from settlement.models import Opening
from tenants.actors import Actor
from tenants.errors import Refused
from tenants.now import now
from tenants.safeguards.approvals import approvable
from tenants.safeguards.warnings import InputWarning, warn


def delivery_start(opening: Opening, on: date) -> date:
    """When delivery would start if the tranches were bought on that day. Refuses if the rulebook would."""
    source = opening.product.auction
    # An auction whose date has slipped past cannot be held before today.
    rules, on = source.rules, max(on, now().astimezone(source.tenant.zone).date())
    if (
        opening.failed
        and rules.default_rebid_months
        and months_later(on, rules.default_rebid_months) > opening.last_day
    ):
        raise Refused(
            f"No more than {count(rules.default_rebid_months, 'month')} of delivery would be left.",
            field="date",
        )
    needs_lead = opening.step != "supplemental-auction" or rules.supplemental_has_lead_time
    if rules.rebid_lead_days is None or not needs_lead:
        if needs_lead:
            start = max(opening.first_day, month_start(on, 2))
        else:
            start = opening.first_day if on < opening.first_day else month_start(on, 1)
        if start > opening.last_day:
            raise Refused(
                f"Delivery could not start until {day(start)}, after the delivery period ends.", field="date"
            )
        return start
    latest = opening.first_day - timedelta(days=rules.rebid_lead_days)
    if on > latest:
        raise Refused(
            f"The auction must be held by {day(latest)}, {rules.rebid_lead_days} days before delivery.",
            field="date",
        )
    return opening.first_day


def why_too_late(opening: Opening) -> str:
    """Empty if an auction held today could still take the tranches."""
    try:
        delivery_start(opening, date.min)
    except Refused as refusal:
        return refusal.message
    return ""


def why_not(opening: Opening, auction: Auction) -> str:
    try:
        start = delivery_start(opening, auction.date)
    except Refused as refusal:
        return refusal.message
    products, source = auction.products.all(), opening.product
    if opening.product.auction.rules.rebid_same_start and products and not products.filter(first_day=start):
        return f"That auction has no product whose delivery starts on {day(start)}."
    takes_more = auction.rules.several_products or auction.rules.rebid_own_product
    if products and not takes_more and not _same_product(opening, auction, start):
        needed = f"{source.utility}, {source.customer_class}, {day(start)} to {day(opening.last_day)}"
        return (
            f"That auction can have only one product, which would have to be {needed}, in a class of "
            f"{source.class_tranches} tranches."
        )
    if not auction.rules.formula_for(source.customer_class):
        return f"That auction's rules have no price formula for {source.customer_class}."
    return ""


def consequences(opening: Opening, auction: Auction) -> Iterator[str]:
    """What adding the tranches to an auction that they fit would do."""
    start, products = delivery_start(opening, auction.date), auction.products.count()
    period = f"from {day(start)} to {day(opening.last_day)}"
    if product := _same_product(opening, auction, start):
        yield (
            f"These tranches raise the tranche target of {product} to "
            f"{product.target + opening.remaining}, {period}."
        )
    else:
        yield f"These tranches become a separate product, {period}."
        if products and (mechanism := auction.rules.mechanism(products + 1)) != auction.mechanism:
            yield f"With two products, the auction's mechanism is {mechanism}, not {auction.mechanism}."
    if start > opening.first_day:
        gap = f"from {day(opening.first_day)} to {day(start - timedelta(days=1))}"
        yield f"The utility buys this load in the market {gap}."


def _same_product(opening: Opening, auction: Auction, start: date) -> Product | None:
    source = opening.product
    return auction.products.filter(
        utility__iexact=source.utility,
        customer_class__iexact=source.customer_class,
        class_tranches=source.class_tranches,
        first_day=start,
        last_day=opening.last_day,
    ).first()


@approvable
def into_auction(actor: Actor, opening: Opening, auction: Auction, *, step: str = "next-auction") -> None:
    """Add open tranches to a later auction, as part of a matching product or as a new product."""
    why = f"Tranches were left open by {opening.product.auction}."
    with at_step(actor, opening, step) as change, preparing(actor, auction) as later, amendments(later, why):
        if reason := why_not(opening, later.auction):
            raise Refused(reason)
        start = delivery_start(opening, later.auction.date)
        if product := _same_product(opening, auction, start):
            product.target += opening.remaining
            if product.target > product.class_tranches:
                raise Refused(
                    f"The tranche target of {product.code} would exceed the {product.class_tranches} "
                    "tranches in its class."
                )
            product.save(update_fields=["target"])
        else:
            product = Product(auction=auction)
            values = {name: getattr(opening.product, name) for name in LASTING_FIELDS}
            values |= {
                "code": _free_code(auction, values["code"]),
                "first_day": start,
                "target": opening.remaining,
            }
            store_product(later, product, values, is_carried=True)
        warnings = [
            warning for warning in product_warnings(later.auction, [product]) if warning.code == "over-bought"
        ]
        if auction.applications.filter(part=2, submissions__number=1).exists():
            message = (
                "Indicative offers have already been submitted, and do not cover the "
                f"{count(opening.remaining, 'tranche')} added as {product} unless you reopen them."
            )
            warnings.append(InputWarning("offers-already-in", message))
        warn(later, warnings)
        opening.rebid_as = product
        later.log(
            "tranches.carried_in",
            product=product.code,
            tranches=opening.remaining,
            source=change.auction.name,
        )
        change.log(
            "opening.rebid", product=opening.product.code, tranches=opening.remaining, auction=auction.name
        )


def take_back(change: AuctionChange, opening: Opening) -> str:
    """Remove the tranches from a later auction that has not started. Returns what it did, in words."""
    assert opening.rebid_as
    with changing(change.actor, opening.rebid_as.auction) as later:
        if not later.auction.is_preparing:
            raise Refused(f"The tranches of {opening.product} have since been put to bid in {later.auction}.")
        product = later.auction.products.get(pk=opening.rebid_as.pk)
        code, before = product.code, product.target
        product.target = max(0, before - opening.remaining)
        opening.rebid_as = None
        opening.save()
        if product.target:
            product.save(update_fields=["target"])
            later.log("product.saved", code=code, target=product.target)
        else:
            later.log("product.removed", code=code)
            product.delete()
        later.log(
            "amendment.tranches_returned",
            product=code,
            tranches=opening.remaining,
            source=change.auction.name,
        )
        news = f"The tranche target of {code} was lowered from {before} to {product.target}."
        publicise(later, "tranche target lowered", news)
        apply_load_cap(later)
    return f"{count(opening.remaining, 'tranche')} of {code} will leave {later.auction}."


def follow_first_day(change: AuctionChange, opening: Opening) -> Iterator[str]:
    """After the first day has moved. The tranches leave an auction that now seeks the wrong days."""
    product = opening.rebid_as
    if product is None or not product.auction.is_preparing:
        return
    with suppress(Refused):
        if delivery_start(opening, product.auction.date) == product.first_day:
            return
    yield take_back(change, opening)
    yield "To add these tranches to an auction again for the corrected days, go to their open position."


def _free_code(auction: Auction, code: str) -> str:
    taken = {name.casefold() for name in auction.products.values_list("code", flat=True)}
    candidates = (code, *(f"{code[:16]}-{number}" for number in range(2, 999)))
    return next(candidate for candidate in candidates if candidate.casefold() not in taken)


@transaction.atomic
def into_supplemental_auction(actor: Actor, opening: Opening, *, name: str, date: date) -> Auction:
    source = opening.product.auction
    delivery_start(opening, date)
    auction = create_auction(
        actor, name=name, date=date, rulebook_name=source.rulebook_name, rules=source.rules
    )
    into_auction(actor, opening, auction, step="supplemental-auction")
    return auction
