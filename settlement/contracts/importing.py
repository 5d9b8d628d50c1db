"""Importing contract lines, and publishing a procurement's results."""

from collections.abc import Mapping
from datetime import date

from auctions.models import Auction, Product
from auctions.rulebooks.rules import Rules
from auctions.utilities.keeping import present_names
from formats.reading.records import Faults
from formats.values.dates import month_start
from settlement.contracts import lines
from settlement.contracts.deriving import derive
from settlement.contracts.lines import HEADINGS, Values
from settlement.contracts.warnings import contract_warnings
from settlement.models import ContractImport, ContractLine, Review
from tenants.actors import Actor
from tenants.changes import Change, changing_tenant
from tenants.duties import require_duty
from tenants.errors import Refused
from tenants.models import Role, Tenant
from tenants.safeguards.warnings import warn

PUBLICITY = {
    "nothing": "Nothing",
    "prices": "Prices and tranches",
    "names": "Prices, tranches and suppliers' names",
}
_OPTIONAL: Values = {"supplier": "", "price": None, "summer_factor": None, "other_factor": None}


def new_rows(tenant: Tenant, rows: Mapping[int, Values]) -> dict[int, Values]:
    """Fills in what the rows leave out, and drops each row that is already imported exactly as it is."""
    stored, fresh = [lines.values_of(line) for line in lines.lines_of(tenant)], {}
    loads = {(row["utility"], row["customer_class"]) for row in rows.values()}
    listed = {load: present_names(tenant, *load) for load in loads}
    for number, row in rows.items():
        values = _OPTIONAL | {"capacity_proxies": {}, "is_invoiced": bool(row.get("supplier"))} | row
        values["utility"], values["customer_class"] = listed[row["utility"], row["customer_class"]]
        if values in stored:
            stored.remove(values)
        else:
            fresh[number] = values
    return fresh


def import_contracts(
    actor: Actor,
    rows: Mapping[int, Values],
    *,
    rulebook_name: str,
    rules: Rules,
    invoiced_from: date,
    publish: str = "nothing",
    file_name: str = "",
) -> ContractImport:
    """Imports every row or none. `rows` has each line's values by its row number.

    The rulebook and `publish` apply to the procurements that this adds. Months before `invoiced_from` were
    paid elsewhere.
    """
    require_duty(actor, Role.UTILITY)
    with changing_tenant(actor) as change:
        tenant, by = actor.tenant, actor.person.name if actor.person else actor.name
        if not (fresh := new_rows(tenant, rows)):
            raise Refused("Every row of this sheet has already been imported.")
        source = ContractImport.insert(tenant=tenant, file_name=file_name[:200], by=by, at=change.now)
        auctions: dict[tuple[str, date], Auction] = {}
        products: dict[str, Product] = {}
        stored, faults = [], []
        for number, values in fresh.items():
            try:
                if (key := (values["procurement"].casefold(), values["date"])) not in auctions:
                    if (auction := lines.known_procurement(tenant, values["procurement"], key[1])) is None:
                        auction = lines.new_procurement(change, values, rulebook_name, rules)
                        _publish(change, auction, publish)
                    auctions[key] = auction
                for field, fault in lines.line_faults(values, auctions[key].rules, change.today):
                    raise Refused(fault, field=field)
                if (terms := repr([key, *(values[name] for name in lines.TERMS)])) not in products:
                    products[terms] = lines.product_for(change, auctions[key], values)
                stored.append(_line(change, source, products[terms], values, month_start(invoiced_from)))
            except Refused as refusal:
                faults.append(f"Row {number}, {HEADINGS[refusal.field or 'procurement']}: {refusal.message}")
        if faults:
            raise Refused("\n".join(Faults(faults).faults))
        ContractLine.insert_all(stored)
        for auction in auctions.values():
            derive(actor, auction)
        warn(change, contract_warnings(tenant, stored))
        change.log(
            "contracts.imported",
            file=source.file_name,
            lines=len(stored),
            procurements=[auction.name for auction in auctions.values()],
            rulebook=rulebook_name,
            invoiced_from=month_start(invoiced_from),
        )
    return source


def _line(
    change: Change, source: ContractImport, product: Product, values: Values, month: date
) -> ContractLine:
    return ContractLine(
        source=source,
        product=product,
        company=lines.supplier_named(change, values["supplier"]),
        tranches=values["tranches"],
        price=values["price"],
        invoiced_from=month if values["is_invoiced"] else None,
        changed_at=change.now,
    )


def publicity_of(auction: Auction) -> str:
    review = Review.under(auction=auction).get()
    return "names" if review.names_released_at else "prices" if review.prices_released_at else "nothing"


def publish_results(actor: Actor, auction: Auction, publish: str) -> None:
    """Sets what the Information Website shows of a procurement. `publish` is a key of `PUBLICITY`."""
    require_duty(actor, Role.UTILITY)
    with changing_tenant(actor) as change:
        if not lines.procurements_of(actor.tenant).filter(pk=auction.pk).exists():
            raise Refused(f"{auction} has been withdrawn.")
        _publish(change, auction, publish)


def _publish(change: Change, auction: Auction, publish: str) -> None:
    if publish != publicity_of(auction):
        Review.under(auction=auction).update(
            prices_released_at=None if publish == "nothing" else change.now,
            names_released_at=change.now if publish == "names" else None,
        )
        change.log("contracts.published", procurement=auction.name, shown=PUBLICITY[publish].lower())
