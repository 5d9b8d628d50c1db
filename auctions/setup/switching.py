"""Moving an auction to another rulebook."""

from auctions.amending import amendments
from auctions.changes import preparing
from auctions.models import Auction
from auctions.products.editing import has_too_many_products, product_faults
from auctions.rulebooks.rules import Rules
from auctions.setup.creating import change_rules
from tenants.actors import Actor
from tenants.errors import Refused
from tenants.safeguards.approvals import approvable

_MOST_FAULTS = 3


@approvable
def switch_rulebook(actor: Actor, auction: Auction, *, name: str, rules: Rules, reason: str = "") -> None:
    with preparing(actor, auction) as change, amendments(change, reason):
        products = list(change.auction.products.all())
        faults = [f"{each.code}: {fault}" for each in products for _, fault in product_faults(each, rules)]
        if has_too_many_products(change.auction, rules):
            faults.insert(
                0, f"The rulebook allows only one product per auction, and this auction has {len(products)}."
            )
        if faults:
            more = [f"There are {len(faults) - _MOST_FAULTS} more problems."] * (
                len(faults) > _MOST_FAULTS + 1
            )
            shown = faults[:_MOST_FAULTS] + more if more else faults
            raise Refused(
                " ".join([f"This auction's products do not fit the rulebook “{name}”.", *shown]),
                field="rulebook",
            )
        change.auction.rulebook_name = name
        change.auction.save(update_fields=["rulebook_name"])
        change.log("amendment.rulebook", rulebook=name)
        change_rules(actor, auction, rules)
