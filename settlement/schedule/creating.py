"""Turning a planned auction into a real one."""

import re
import unicodedata
from datetime import date, timedelta
from itertools import count

from auctions.changes import changing
from auctions.models import Auction, Product
from auctions.products.editing import store_product
from auctions.products.warnings import product_warnings
from auctions.rulebooks.library import Choice, rulebooks_of
from auctions.setup.creating import create_auction
from formats.values.dates import month_start
from settlement.models import PlannedAuction, ScheduleEntry
from settlement.schedule.selectors import waiting_in
from tenants.actors import Actor
from tenants.changes import changing_tenant
from tenants.errors import Refused
from tenants.models import Tenant
from tenants.safeguards.warnings import warn


def usual_rulebook(tenant: Tenant) -> Choice | None:
    """The rulebook of the program's latest auction."""
    name = tenant.auctions.filter(kind=Auction.Kind.REAL).values_list("rulebook_name", flat=True).first()
    return next((choice for choice in rulebooks_of(tenant) if choice.name == name), None)


def auction_name(plan: PlannedAuction) -> str:
    month = f"{plan.on:%B %Y}"
    return plan.name if str(plan.on.year) in plan.name else f"{month} {plan.name or 'auction'}"


def create_from_plan(
    actor: Actor, plan: PlannedAuction, *, name: str, date: date, rulebook: Choice
) -> Auction:
    """Each entry that is still only planned becomes a product."""
    with changing_tenant(actor) as program:
        if not (entries := waiting_in(plan)):
            raise Refused("An auction has already been created for these entries, or they were removed.")
        if len(entries) > 1 and not rulebook.rules.several_products:
            raise Refused(
                f"{rulebook.name} allows one product per auction, and this auction has {len(entries)} "
                "entries. Choose another rulebook, or give each entry its own auction name.",
                field="rulebook",
            )
        auction = create_auction(
            actor,
            name=name,
            date=date,
            rulebook_name=rulebook.name,
            rules=rulebook.rules,
            is_planned=month_start(date) == month_start(plan.on),
        )
        with changing(actor, auction) as change:
            codes: set[str] = set()
            for entry in entries:
                kept = ("utility", "customer_class", "first_day", "last_day", "class_tranches")
                values = {field: getattr(entry, field) for field in kept}
                codes.add(code := _code(entry, codes))
                product = Product(auction=auction)
                store_product(change, product, {"code": code, "target": entry.tranches, **values})
                entry.own_row().update(product=product)
            warn(change, product_warnings(change.auction))
        program.log("schedule.auction_created", plan=str(plan), name=auction.name)
    return auction


def _code(entry: ScheduleEntry, taken: set[str]) -> str:
    """Such as WPP-RES-12."""
    end = entry.last_day + timedelta(days=1)
    months = (end.year - entry.first_day.year) * 12 + end.month - entry.first_day.month
    words = _words(entry.utility)
    utility = "".join(word[0] for word in words) if len(words) > 1 else "".join(words)
    parts = utility[:5], "".join(_words(entry.customer_class))[:3], str(months)
    stem = "-".join(filter(None, parts))
    return next(code for n in count(1) if (code := stem if n == 1 else f"{stem}-{n}") not in taken)


def _words(name: str) -> list[str]:
    plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    return re.findall(r"[A-Z0-9]+", plain.upper())
