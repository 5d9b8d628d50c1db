"""Warnings about a product's tranche target, tranche size and delivery period."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction

from django.db.models import Sum

from auctions.models import Product
from auctions.selectors import results_are_told
from formats.values.dates import month_start, months_later
from formats.values.text import count, day, listed, percent, plain
from tenants.safeguards.magnitudes import span, stands_apart
from tenants.safeguards.warnings import InputWarning

# Tranches are commonly near 50 MW, so this range excludes a misplaced decimal point either way.
_LIKELY_MW = 10, 200
_LONGEST_MONTHS, _FURTHEST_MONTHS = 48, 24
_TERM_IN_A_CODE = re.compile(r"[A-Za-z][-_.](\d\d)(?:m|mo)?$", re.IGNORECASE)


def size_warnings(
    product: Product, siblings: list[Product], earlier: list[Product]
) -> Iterator[InputWarning]:
    same_load = [other for other in siblings if other.load_key == product.load_key]
    size = product.class_tranches
    for others, times, where in ((same_load, 1, "this auction"), (earlier, 2, "earlier auctions")):
        if stands_apart(size, sizes := [other.class_tranches for other in others], times):
            message = (
                f"{product} divides its class into {count(size, 'tranche')}, where other products "
                f"for the same utility and class in {where} have {span(sizes)}."
            )
            yield InputWarning("class-size-apart", message, "class_tranches", about=f"{product} {size}")
            break
    for others, whose in (
        (siblings, "the auction's other products have"),
        (earlier, "earlier auctions for the same utility and class had"),
    ):
        targets = [other.target for other in others]
        # A small target is ordinary: a small utility's, or a rebid's.
        if len(targets) > 1 and product.target >= max(10, 5 * max(targets)):
            message = f"{product} has a tranche target of {product.target:,}, where {whose} {span(targets)}."
            yield InputWarning("target-apart", message, "target", about=f"{product} {product.target}")
            break
    if (mw := product.tranche_mw) is None:
        return
    low, high = _LIKELY_MW
    # A size that this load's earlier auctions used is likely, however unusual it is elsewhere.
    before = [p.tranche_mw for p in earlier if p.tranche_mw]
    is_usual = low <= mw <= high or (before and not stands_apart(mw, before, 2))
    known = before + [
        p.tranche_mw
        for p in (same_load if same_load or earlier else siblings)
        if p.tranche_mw and low <= p.tranche_mw <= high
    ]
    has, about = f"{product} has {plain(mw)} MW per tranche", f"{product} {plain(mw)}"
    if not is_usual:
        yield InputWarning(
            "mw-unlikely", f"{has}. Tranches are seldom outside {low} to {high} MW.", "tranche_mw"
        )
    elif stands_apart(mw, known, 4):
        yield InputWarning(
            "mw-unlikely",
            f"{has}, where similar products have {span(known, lambda mw: plain(Decimal(mw)))} MW.",
            "tranche_mw",
            about=about,
        )


def delivery_warnings(
    product: Product, siblings: list[Product], today: date, *, is_rebid: bool
) -> Iterator[InputWarning]:
    first, last, auction = product.first_day, product.last_day, product.auction
    end, runs = last + timedelta(days=1), f"{product} is delivered from {day(first)} to {day(last)}"
    months = (end.year - first.year) * 12 + end.month - first.month
    on, lead = max(auction.date, today), auction.rules.rebid_lead_days
    starts = {other.first_day for other in siblings}
    if first <= on:
        yield InputWarning(
            "delivery-begun",
            f"Delivery of {product} starts on {day(first)}, which is not after the auction.",
            "first_day",
        )
    elif is_rebid:
        if lead and (first - on).days < lead:
            yield InputWarning(
                "rebid-late",
                f"A rebid needs {lead} days before delivery, which {product} no longer has.",
                "first_day",
            )
        elif lead is None and first < (soonest := month_start(on, 2)):
            message = (
                f"{product} starts on {day(first)}, but tranches carried into an auction in {on:%B %Y} "
                f"start no sooner than {day(soonest)}."
            )
            yield InputWarning("rebid-late", message, "first_day")
    elif first > months_later(auction.date, _FURTHEST_MONTHS):
        yield InputWarning(
            "delivery-far", f"{runs}, which starts over two years after the auction.", "first_day"
        )
    elif (
        len(siblings) > 1
        and len(starts) == 1
        and (usual := min(starts)) != first
        and usual.month == first.month
    ):
        message = f"{runs}, where every other product starts on {day(usual)}."
        yield InputWarning("delivery-apart", message, "first_day", about=runs)
    if is_rebid:
        return
    named = int(term[1]) if (term := _TERM_IN_A_CODE.search(product.code)) else months
    if first.day != 1 or end.day != 1:
        yield InputWarning(
            "delivery-broken-month",
            f"{runs}, which is not whole months.",
            "first_day" if first.day != 1 else "last_day",
        )
    elif months > _LONGEST_MONTHS:
        yield InputWarning("delivery-long", f"{runs}, which is {months} months.", "last_day")
    elif named != months and named % 6 == 0 and (months - named) % 12 == 0:
        yield InputWarning(
            "delivery-term", f"{runs}. That is {months} months, but its code says {named}.", "last_day"
        )


@dataclass(frozen=True, slots=True)
class Bought:
    name: str
    first_day: date
    last_day: date
    share: Fraction


def _bought(product: Product, name: str) -> Iterator[Bought]:
    """The product's tranche target or, after the close, the tranches that suppliers hold."""
    auction, share = product.auction, product.tranche_share
    if not auction.is_closed:
        yield Bought(name, product.first_day, product.last_day, product.target * share)
    elif results_are_told(auction):
        for position in product.positions.all():
            yield Bought(name, position.first_day, position.last_day, position.tranches * share)
        for line in product.lines.filter(invoiced_from=None) if auction.is_imported else ():
            yield Bought(name, product.first_day, product.last_day, line.tranches * share)
    elif product.code not in auction.rejected:
        won = product.awards.aggregate(n=Sum("tranches"))["n"] or 0
        yield Bought(name, product.first_day, product.last_day, won * share)


def over_buying(
    product: Product, siblings: list[Product], elsewhere: list[Product]
) -> Iterator[InputWarning]:
    """`elsewhere` has other auctions' products for the same load."""
    here = sorted((p for p in (product, *siblings) if p.load_key == product.load_key), key=str)
    named = [(p, p.code) for p in here] + [(p, f"{p} of {p.auction}") for p in elsewhere]
    named = [
        (p, name) for p, name in named if p.first_day <= product.last_day and p.last_day >= product.first_day
    ]
    if sum(p.target * p.tranche_share for p, _ in named) <= 1:
        return
    parts = [part for p, name in named for part in _bought(p, name)]
    # The share rises only on a day when some delivery starts.
    for on in sorted({max(part.first_day, product.first_day) for part in parts}):
        serving = [part for part in parts if part.share and part.first_day <= on <= part.last_day]
        if on <= product.last_day and (share := sum(part.share for part in serving)) > 1:
            yield InputWarning(
                "over-bought",
                f"{listed(dict.fromkeys(part.name for part in serving))} together buy "
                f"{percent(share, 0 if share > Fraction(101, 100) else 2)} of the {product.customer_class} "
                "load of "
                f"{product.utility} on {day(on)}. No invoice can be issued for a month that is over-bought.",
                "target",
            )
            return
