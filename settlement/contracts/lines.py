"""A contract line's values: how they are checked, stored and put into words."""

from collections.abc import Iterator
from datetime import date, datetime, time
from decimal import Decimal
from typing import Any

from django.db.models import QuerySet

from auctions.changes import AuctionChange, changing
from auctions.models import NO_PHRASE, Auction, Product
from auctions.product_sheets.proxies import proxies_as_cell
from auctions.products.editing import product_faults
from auctions.rulebooks.rules import Rules
from auctions.utilities.keeping import with_buyer
from formats.values.cells import heading_key
from formats.values.text import day, money, plain
from settlement.models import ContractLine, Review
from tenants.changes import Change
from tenants.errors import Refused
from tenants.models import Company, Tenant

# One line, by the keys of `HEADINGS`.
Values = dict[str, Any]

HEADINGS = {
    "procurement": "Procurement",
    "date": "Date",
    "utility": "Utility",
    "customer_class": "Customer class",
    "first_day": "First day",
    "last_day": "Last day",
    "supplier": "Supplier",
    "tranches": "Tranches",
    "class_tranches": "Tranches in class",
    "price": "Price",
    "summer_factor": "Summer factor",
    "other_factor": "Non-summer factor",
    "capacity_proxies": "Capacity proxies",
    "is_invoiced": "Invoiced here",
}
DELIVERY = ("utility", "customer_class", "first_day", "last_day")
# Lines of one procurement that agree in all of these share a product.
TERMS = (*DELIVERY, "class_tranches", "summer_factor", "other_factor", "capacity_proxies")


def procurements_of(tenant: Tenant) -> QuerySet[Auction]:
    """Those that have not been withdrawn."""
    return Auction.of(tenant).filter(is_imported=True, status=Auction.Status.CLOSED)


def lines_of(tenant: Tenant) -> QuerySet[ContractLine]:
    return ContractLine.of(tenant).select_related("company", "product__auction")


def values_of(line: ContractLine) -> Values:
    product = line.product
    values = {
        "procurement": product.auction.name,
        "date": product.auction.date,
        **{key: getattr(product, key) for key in TERMS},
        "supplier": line.company.name if line.company else "",
        "tranches": line.tranches,
        "price": line.price,
        "is_invoiced": line.invoiced_from is not None,
    }
    return {key: values[key] for key in HEADINGS}


def shown(key: str, value: Any) -> str:
    if isinstance(value, bool):
        return "Yes" if value else "No"
    if isinstance(value, Decimal):
        return money(value) if key == "price" else plain(value)
    if isinstance(value, dict):
        return proxies_as_cell(value)
    return day(value) if isinstance(value, date) else str(value or "")


def line_faults(values: Values, rules: Rules, today: date) -> Iterator[tuple[str, str]]:
    """Each value that conflicts with another or with the rulebook, and what to say about it."""
    if values["date"] > today:
        yield "date", f"{day(values['date'])} is in the future. Import only procurements that have been held."
    if values["tranches"] > values["class_tranches"]:
        yield "tranches", f"{values['tranches']} is more than the {values['class_tranches']} in the class."
    if values["is_invoiced"] and not values["supplier"]:
        yield "supplier", "A contract that is invoiced here needs a supplier."
    if values["price"] is None and values["is_invoiced"]:
        yield "price", "A contract that is invoiced here needs a price."
    yield from product_faults(Product(target=0, **{key: values[key] for key in TERMS}), rules)
    name = values["customer_class"]
    if rules.formula_for(name) is None:
        yield "customer_class", f"The rulebook does not say what price is paid for {name} load."


def known_procurement(tenant: Tenant, name: str, on: date) -> Auction | None:
    same_day = tenant.auctions.filter(date=on, kind=Auction.Kind.REAL)
    for each in same_day.exclude(status=Auction.Status.CANCELLED):
        if each.name.casefold() == name.casefold():
            if not each.is_imported:
                raise Refused(f"{each} is one of this program's own auctions.", field="procurement")
            return each
    return None


def held_at(tenant: Tenant, on: date) -> dict[str, datetime]:
    """A procurement's times, of which only the day is known."""
    midnight = datetime.combine(on, time(), tenant.zone)
    return dict.fromkeys(("started_at", "ended_at", "accepted_at"), midnight)


def new_procurement(change: Change, values: Values, rulebook_name: str, rules: Rules) -> Auction:
    tenant = change.actor.tenant
    auction = Auction.insert(
        tenant=tenant,
        is_imported=True,
        # It seeds the order in which its open positions are offered.
        phrase=NO_PHRASE,
        status=Auction.Status.CLOSED,
        name=values["procurement"],
        date=values["date"],
        rulebook_name=rulebook_name,
        rule_values=rules.model_dump(mode="json"),
        created_at=change.now,
        **held_at(tenant, values["date"]),
    )
    Review.insert(auction=auction, window_ends_at=auction.ended_at, decided_at=auction.ended_at)
    return auction


def supplier_named(change: Change, name: str) -> Company | None:
    """A company that is not yet in the program is added, with no people."""
    if not name:
        return None
    tenant = change.actor.tenant
    if known := tenant.companies.filter(name__iexact=name).first():
        if known.is_robot:
            raise Refused(f"{known} is the name of a robot bidder in rehearsals.", field="supplier")
        return known
    change.log("company.added", company=name)
    return tenant.companies.create(name=name)


def product_for(change: Change, auction: Auction, values: Values, *, moved: Product | None = None) -> Product:
    """The procurement's product with these terms. `moved` is one that all of its lines are leaving.

    That one is reused if its load and delivery period are right, so its open positions stay with it.
    """
    wanted = Product(auction=auction)
    # A new utility or class is logged with the program, as the import is.
    logged_here = AuctionChange(change.actor, change.chain, change.now, auction)
    terms = with_buyer(logged_here, wanted, {key: values[key] for key in TERMS})
    with changing(change.actor, auction):
        stored = list(Product.ever_under(auction=auction))
        alike = [each for each in stored if all(getattr(each, key) == terms[key] for key in DELIVERY)]
        for each in alike:
            if not each.withdrawn_at and all(getattr(each, key) == terms[key] for key in TERMS):
                return each
        product = next((each for each in alike if each == moved or each.withdrawn_at), wanted)
        for key, value in (terms | {"buyer": wanted.buyer, "target": 1, "withdrawn_at": None}).items():
            setattr(product, key, value)
        product.code = product.code or _code(product, {each.code for each in stored})
        product.save()
        return product


def _code(product: Product, taken: set[str]) -> str:
    """Such as NP-RES-2506-12: the utility, the class, the first month and the number of months."""
    first, last = product.first_day, product.last_day
    months = 12 * (last.year - first.year) + last.month - first.month + 1
    utility, name = (
        heading_key(text).encode("ascii", "ignore").decode().upper().split()
        for text in (product.utility, product.customer_class)
    )
    initials = "".join(word[0] for word in utility) if len(utility) > 1 else "".join(utility)
    code = "-".join(filter(None, (initials[:3], "".join(name)[:3], f"{first:%y%m}", str(months))))
    return next(each for n in range(1, len(taken) + 2) if (each := code + f".{n}" * (n > 1)) not in taken)
