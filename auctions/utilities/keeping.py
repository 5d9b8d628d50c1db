"""Adding utilities and classes, and attaching a product to its own."""

from collections.abc import Iterable
from typing import Any

from auctions.changes import AuctionChange
from auctions.models import CustomerClass, Product, Utility
from auctions.utilities.matching import meant_by, utilities_of
from formats.values.text import lines_of
from tenants.actors import Actor
from tenants.changes import Change, changing_tenant
from tenants.errors import Refused
from tenants.log.sentences import in_words
from tenants.models import BUYERS, Tenant
from tenants.safeguards.approvals import approvable
from tenants.safeguards.corrections import correct
from tenants.safeguards.intents import Intent, differences


def add_utility(actor: Actor, name: str, classes: Iterable[str] = (), **details: Any) -> Utility:
    with changing_tenant(actor) as change:
        if known := meant_by(name, utilities_of(actor.tenant)):
            raise Refused(f"This utility is already listed, as {known}.", field="name")
        utility = actor.tenant.utilities.create(name=name, **details)
        change.log("utility.added", name=name, **details)
        for each in classes:
            if not meant_by(each, utility.classes.all()):
                _new_class(change, utility, each)
    return utility


@approvable
def change_details(actor: Actor, utility: Utility, details: dict[str, Any]) -> None:
    """Changes any detail except the name, which `renaming` changes."""
    with changing_tenant(actor) as change:
        stored = as_it_stands(utility)
        changed = {
            name: value
            for name, value in details.items()
            if lines_of(str(getattr(stored, name))) != lines_of(str(value))
        }
        if changed:
            before = {name: getattr(stored, name) for name in changed}
            if before.get("legal_name"):
                rows = ((in_words(name).capitalize(), before[name], value) for name, value in changed.items())
                follows = ["Invoices that have been issued do not change."]
                intent = Intent(f"The legal name of {stored} is corrected", differences(rows), follows)
                correct(change, stored, intent, reason="", roles=BUYERS)
            actor.tenant.utilities.filter(pk=utility.pk).update(**changed)
            change.log("utility.changed", name=stored.name, before=before, after=changed)


def add_class(actor: Actor, utility: Utility, name: str) -> CustomerClass:
    with changing_tenant(actor) as change:
        utility = as_it_stands(utility)
        if known := meant_by(name, utility.classes.all()):
            raise Refused(f"{utility} already has this customer class, as {known}.", field="name")
        return _new_class(change, utility, name)


def as_it_stands(utility: Utility) -> Utility:
    if stored := utility.own_row().filter(merged_into=None).first():
        return stored
    raise Refused(f"{utility} has been merged or removed since you opened this page.")


def _new_class(change: Change, utility: Utility, name: str) -> CustomerClass:
    made, is_new = utility.classes.get_or_create(name=name)
    if is_new:
        change.log("class.added", utility=utility.name, name=name)
    return made


def present_names(tenant: Tenant, utility: str, customer_class: str) -> tuple[str, str]:
    """The listed spellings of the utility and the class. A name that is not listed is returned as given."""
    buyer = meant_by(utility, utilities_of(tenant))
    if buyer is None:
        return utility, customer_class
    return buyer.name, str(meant_by(customer_class, buyer.classes.all()) or customer_class)


def with_buyer(change: AuctionChange, product: Product, values: dict[str, Any]) -> dict[str, Any]:
    """Attaches the product to the utility that `values` name, and returns them with the listed spellings.

    A name that matches none is added, unless this is a rehearsal, whose utilities may be made up.
    """
    if not values.keys() & {"utility", "customer_class"}:
        return values
    auction = change.auction
    name = str(values.get("utility", product.utility))
    class_name = str(values.get("customer_class", product.customer_class))
    buyer = meant_by(name, utilities_of(auction.tenant))
    if buyer is None and auction.is_real:
        buyer, is_new = auction.tenant.utilities.get_or_create(name=name, merged_into=None)
        if is_new:
            change.log("utility.added", name=name)
    product.buyer = buyer
    if buyer is None:
        return values
    listed = meant_by(class_name, buyer.classes.all())
    # Rules name a class too, and another spelling must not cost the product its price formula.
    has_formula = class_name.casefold() in {f.customer_class.casefold() for f in auction.rules.price_formulas}
    if listed and (not has_formula or listed.name.casefold() == class_name.casefold()):
        class_name = listed.name
    elif auction.is_real:
        _new_class(change, buyer, class_name)
    return values | {"utility": buyer.name, "customer_class": class_name}
