"""Creating an auction and changing it before round 1."""

from datetime import date
from typing import Any

from django.db import transaction
from django.dispatch import Signal

from auctions.amending import amendments
from auctions.calendar.date_warnings import date_warnings
from auctions.calendar.scheduling import calendar_of, calendar_warnings
from auctions.changes import changing, preparing
from auctions.models import NO_PHRASE, Auction, Product
from auctions.products.copied_figures import left_for_later
from auctions.products.editing import own_products, store_product
from auctions.products.warnings import product_warnings, warn_of_products
from auctions.rulebooks.rules import Rules
from auctions.rulebooks.warnings import rule_warnings
from formats.values.dates import months_later
from formats.values.text import day
from tenants.actors import Actor
from tenants.errors import Refused
from tenants.now import now
from tenants.safeguards.approvals import approvable
from tenants.safeguards.warnings import warn

# Sent inside the transaction, with the values that differ.
rules_changed = Signal()

LASTING_FIELDS = (
    "code",
    "utility",
    "customer_class",
    "first_day",
    "last_day",
    "target",
    "class_tranches",
    "tranche_mw",
    "min_price",
    "max_price",
    "summer_factor",
    "other_factor",
    "capacity_proxies",
)


@transaction.atomic
def create_auction(
    actor: Actor,
    *,
    name: str,
    date: date,
    rulebook_name: str,
    rules: Rules,
    kind: Auction.Kind = Auction.Kind.REAL,
    rehearses: Auction | None = None,
    origin: dict[str, Any] | None = None,
    is_planned: bool = False,
) -> Auction:
    """A distant date raises no warning if the auction `is_planned` for it on the program's schedule."""
    auction = Auction(
        tenant=actor.tenant,
        kind=kind,
        rehearses=rehearses,
        date=date,
        rulebook_name=rulebook_name,
        rule_values=rules.model_dump(mode="json"),
        created_at=now(),
    )
    auction.name = auction.marked(name)
    auction.save()
    with changing(actor, auction) as change:
        change.log(
            "auction.created",
            name=name,
            date=date,
            rulebook=rulebook_name,
            commitment=auction.commitment,
            **(origin or {}),
        )
        warnings = date_warnings(auction, change.today)
        warn(change, (each for each in warnings if not (is_planned and each.code == "date-far")))
    return auction


@approvable
def rename(actor: Actor, auction: Auction, *, name: str, date: date, reason: str = "") -> None:
    with preparing(actor, auction) as change, amendments(change, reason):
        calendar, moved = calendar_of(auction), date != change.auction.date
        if calendar and date < calendar.part2_due:
            raise Refused(
                f"Part 2 is due on {day(calendar.part2_due)}. The auction cannot be earlier than that, so "
                "change the calendar first.",
                field="date",
            )
        change.auction.name, change.auction.date = auction.marked(name), date
        change.auction.save(update_fields=["name", "date"])
        change.log("auction.changed", name=name, date=date)
        if moved:
            auction = change.auction
            dates = calendar_warnings(calendar_of(auction) or calendar, auction) if calendar else ()
            delivery = (warning for warning in product_warnings(auction) if warning.field == "first_day")
            warn(change, [*date_warnings(auction, change.today), *dates, *delivery])


@transaction.atomic
def clone_auction(
    actor: Actor, original: Auction, *, name: str, date: date, keep_delivery: bool = False
) -> Auction:
    """Copies the rules and products. Unless it is kept, delivery moves as many months as the auction date.

    Starting and reservation prices are not copied, nor are figures that the rules announce later.
    """
    months = 0 if keep_delivery else (date.year - original.date.year) * 12 + date.month - original.date.month
    products = list(original.products.all())
    if not original.rules.several_products:
        products = (own_products(original) or products)[:1]
    origin = {"clone_of": original.name, "products_copied": len(products)}
    clone = create_auction(
        actor, name=name, date=date, rulebook_name=original.rulebook_name, rules=original.rules, origin=origin
    )
    with changing(actor, clone) as change:
        for product in products:
            values = {name: getattr(product, name) for name in LASTING_FIELDS}
            delivery = {
                name: months_later(getattr(product, name), months) for name in ("first_day", "last_day")
            }
            store_product(change, Product(auction=clone), values | delivery | left_for_later(clone))
        warn_of_products(change)
    return clone


@approvable
def change_rules(actor: Actor, auction: Auction, rules: Rules, *, reason: str = "") -> None:
    with preparing(actor, auction) as change, amendments(change, reason):
        # Stored rules may predate a setting, whose default is then no change.
        before = Rules.model_validate(change.auction.rule_values)
        values, old_values = rules.model_dump(mode="json"), before.model_dump(mode="json")
        changed = {name: value for name, value in values.items() if old_values[name] != value}
        if change.auction.is_real:
            warn(change, rule_warnings(rules, before))
        change.auction.rule_values = values
        change.auction.save(update_fields=["rule_values"])
        change.log("rules.changed", changed=changed)
        rules_changed.send(None, change=change, changed=changed)


def set_phrase(actor: Actor, auction: Auction, phrase: str) -> None:
    """Once only: with a second try, someone who knew the secret could shop for a seed."""
    with preparing(actor, auction) as change:
        if change.auction.phrase:
            raise Refused("The observer's phrase has already been entered and cannot be changed.")
        change.auction.phrase = phrase or NO_PHRASE
        change.auction.save(update_fields=["phrase"])
        change.log("phrase.entered", phrase=change.auction.phrase)
