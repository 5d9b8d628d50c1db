"""Renaming, merging and removing utilities and classes, with all that carries their names."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from django.db.models import ProtectedError, Q
from django.dispatch import Signal

from auctions.changes import changing, lock
from auctions.models import Auction, CustomerClass, Product, Utility
from auctions.publicity import publicise
from auctions.utilities.keeping import as_it_stands
from auctions.utilities.matching import meant_by, utilities_of
from formats.values.text import count, listed
from tenants.actors import Actor
from tenants.changes import Change, changing_tenant
from tenants.errors import Refused
from tenants.models import BUYERS, Tenant
from tenants.safeguards.approvals import approvable, require_approval
from tenants.safeguards.intents import Amendment, Intent

# Both are sent with `tenant` and `moves`. The first is sent inside the transaction; receivers of the second
# answer with sentences on what would follow.
loads_moved = Signal()
move_considered = Signal()
# Sent with `tenant` before a removal. Receivers answer with the loads that each kind of record is kept for.
loads_in_use = Signal()

# A utility's name and a class's. An empty class stands for what is the whole utility's, such as its prices.
Load = tuple[str, str]
# By the kind of record, in words such as "a load forecast".
Uses = dict[str, Iterable[Load]]


@dataclass(frozen=True, slots=True)
class Moves:
    names: dict[Load, Load]

    def of(self, utility: str, customer_class: str) -> Load | None:
        wanted = utility.casefold(), customer_class.casefold()
        return next(
            (new for (u, c), new in self.names.items() if (u.casefold(), c.casefold()) == wanted), None
        )


def utility_moves(utility: Utility, name: str, into: Utility | None = None) -> Moves:
    theirs = list(into.classes.all()) if into else []
    classes = {each.name: str(meant_by(each.name, theirs) or each) for each in utility.classes.all()}
    return Moves({(utility.name, old): (name, new) for old, new in (classes | {"": ""}).items()})


def class_moves(customer_class: CustomerClass, name: str) -> Moves:
    utility = customer_class.utility.name
    return Moves({(utility, customer_class.name): (utility, name)})


def what_follows(tenant: Tenant, utility: Utility, moves: Moves) -> list[str]:
    products = [product for product in _moved(utility, moves) if product.auction.is_real]
    auctions = dict.fromkeys(f"“{product.auction}”" for product in products)
    own = f"{count(len(products), 'product')} will use the new name, in {listed(auctions)}."
    others = (
        line for _, lines in move_considered.send(None, tenant=tenant, moves=moves) for line in lines or ()
    )
    return [own if products else "No product is affected.", *others]


@approvable
def rename_utility(actor: Actor, utility: Utility, name: str, reason: str) -> None:
    with _reorganizing(actor) as change:
        utility = as_it_stands(utility)
        if other := meant_by(name, (each for each in utilities_of(actor.tenant) if each != utility)):
            raise Refused(
                f"This name belongs to {other}. If the two are the same company, merge them.", field="name"
            )
        if name != utility.name:
            moves = utility_moves(utility, name)
            _move(change, utility, utility, moves, "utility.renamed", utility.name, name, reason)
            _rename(utility, name)


@approvable
def merge_utilities(actor: Actor, twin: Utility, into: Utility, reason: str) -> None:
    """The twin's row is kept, for whatever was issued in its name."""
    with _reorganizing(actor) as change:
        twin, into = as_it_stands(twin), as_it_stands(into)
        if twin == into or not twin.tenant == into.tenant == actor.tenant:
            raise Refused("Choose another of this program's utilities.", field="into")
        moves = utility_moves(twin, into.name, into)
        _move(change, twin, into, moves, "utility.merged", twin.name, into.name, reason)
        theirs = list(into.classes.all())
        for each in twin.classes.all():
            if same := meant_by(each.name, theirs):
                _absorb(same, each)
            else:
                twin.classes.filter(pk=each.pk).update(utility=into)
        for detail in ("legal_name", "address", "payment_day", "payment_terms"):
            setattr(into, detail, getattr(into, detail) or getattr(twin, detail))
        into.former_names = list(dict.fromkeys([*into.former_names, *twin.names]))
        into.save()
        actor.tenant.utilities.filter(Q(pk=twin.pk) | Q(merged_into=twin)).update(merged_into=into)


@approvable
def rename_class(actor: Actor, customer_class: CustomerClass, name: str, reason: str) -> None:
    with _reorganizing(actor) as change:
        old = _standing(customer_class)
        if other := meant_by(name, old.utility.classes.exclude(pk=old.pk)):
            raise Refused(
                f"This name belongs to {other}. If the two are the same class, merge them.", field="name"
            )
        if name != old.name:
            _move_class(change, old, name, "class.renamed", reason)
            _rename(old, name)


@approvable
def merge_classes(actor: Actor, twin: CustomerClass, into: CustomerClass, reason: str) -> None:
    with _reorganizing(actor) as change:
        twin, into = _standing(twin), _standing(into)
        if twin == into or twin.utility != into.utility:
            raise Refused(f"Choose another class of {twin.utility}.", field="into")
        _move_class(change, twin, into.name, "class.merged", reason)
        _absorb(into, twin)


def remove_utility(actor: Actor, utility: Utility) -> None:
    with _reorganizing(actor) as change:
        utility = as_it_stands(utility)
        _refuse_if_used(utility, utility_moves(utility, ""))
        if Utility.of(actor.tenant).filter(pk=utility.pk, agreements__isnull=False).exists():
            raise Refused(
                f"{utility} cannot be removed, because an agreement names it. You can merge it into another."
            )
        if utility.twins.exists():
            raise Refused(f"{utility} cannot be removed, because another utility was merged into it.")
        change.log("utility.removed", name=utility.name)
        try:
            utility.delete()
        except ProtectedError as error:
            raise Refused(
                f"{utility} cannot be removed, because records that must be kept name it, such as withdrawn "
                "contracts, collateral or invoices. You can merge it into another."
            ) from error


def remove_class(actor: Actor, customer_class: CustomerClass) -> None:
    with _reorganizing(actor) as change:
        old = _standing(customer_class)
        _refuse_if_used(old.utility, class_moves(old, ""))
        change.log("class.removed", utility=old.utility.name, name=old.name)
        old.delete()


@contextmanager
def _reorganizing(actor: Actor) -> Iterator[Change]:
    """Holds each auction that could gain a product under the old name meanwhile."""
    with changing_tenant(actor) as change:
        for auction in actor.tenant.auctions.filter(status=Auction.Status.PREPARING).order_by("pk"):
            lock(actor, auction)
        yield change


def _standing(customer_class: CustomerClass) -> CustomerClass:
    if stored := customer_class.own_row().first():
        return stored
    raise Refused(f"{customer_class} has been merged or removed since you opened this page.")


def _moved(utility: Utility, moves: Moves) -> list[Product]:
    products = utility.products.select_related("auction").order_by("auction__date", "code")
    return [product for product in products if moves.of(product.utility, product.customer_class)]


def _refuse_if_used(utility: Utility, moves: Moves) -> None:
    for product in _moved(utility, moves):
        raise Refused(f"This cannot be removed, because the product {product} in {product.auction} uses it.")
    answers: list[tuple[Any, Any]] = loads_in_use.send(None, tenant=utility.tenant)
    uses = [
        kind
        for _, answer in answers
        for kind, loads in (answer or {}).items()
        if any(moves.of(*load) for load in loads)
    ]
    if uses:
        raise Refused(
            f"This cannot be removed, because it has {listed(uses)}. You can merge it into another."
        )


def _move_class(change: Change, old: CustomerClass, name: str, action: str, reason: str) -> None:
    before, after = f"{old.utility}, {old}", f"{old.utility}, {name}"
    _move(change, old.utility, old.utility, class_moves(old, name), action, before, after, reason)


def _move(
    change: Change,
    source: Utility,
    buyer: Utility,
    moves: Moves,
    action: str,
    old: str,
    new: str,
    reason: str,
) -> None:
    intent = Intent(
        f"{'Merge' if action.endswith('merged') else 'Rename'} “{old}”",
        [Amendment("Listed as", old, new)],
        what_follows(change.actor.tenant, source, moves),
        ["Every supplier and the Information Website, if an upcoming, announced auction is affected."],
    )
    require_approval(change, intent, reason=reason, roles=BUYERS)
    auctions: dict[Auction, list[Product]] = {}
    for product in _moved(source, moves):
        auctions.setdefault(product.auction, []).append(product)
    for auction, products in auctions.items():
        with changing(change.actor, auction) as its:
            for product in products:
                names = moves.of(product.utility, product.customer_class)
                assert names
                _refuse_another_price(its.auction, product, names[1])
                product.buyer, (product.utility, product.customer_class) = buyer, names
                product.save(update_fields=["buyer", "utility", "customer_class"])
            its.log(action, old=old, new=new, reason=reason)
            if its.auction.is_preparing:
                publicise(its, "a name has changed", f"“{old}” is now listed as “{new}”. {reason}")
    loads_moved.send(None, tenant=change.actor.tenant, moves=moves)
    change.log(action, old=old, new=new, reason=reason)


def _refuse_another_price(auction: Auction, product: Product, class_name: str) -> None:
    before, after = (auction.rules.formula_for(name) for name in (product.customer_class, class_name))
    if before and auction.is_real and not auction.is_cancelled:
        terms = before.model_dump(exclude={"customer_class"})
        if after is None or after.model_dump(exclude={"customer_class"}) != terms:
            raise Refused(
                f"The rules of {auction} price {product} as “{product.customer_class}”. As “{class_name}” "
                f"the product would have {'a different' if after else 'no'} price formula."
            )


def _rename(named: Utility | CustomerClass, name: str) -> None:
    named.former_names = [old for old in dict.fromkeys([*named.former_names, named.name]) if old != name]
    named.name = name
    named.save(update_fields=["name", "former_names"])


def _absorb(kept: CustomerClass, twin: CustomerClass) -> None:
    kept.former_names = [old for old in dict.fromkeys([*kept.former_names, *twin.names]) if old != kept.name]
    kept.save(update_fields=["former_names"])
    twin.delete()
