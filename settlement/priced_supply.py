"""The contracts that serve each class at a known price, whether or not they are invoiced here."""

from collections import defaultdict
from datetime import date
from uuid import UUID

from auctions.models import Auction, LoadKey, Product
from formats.values.dates import month_start
from settlement.models import ContractLine, Position
from tenants.models import Tenant

Supply = Position | ContractLine


def priced_supply(tenant: Tenant, first: date, last: date) -> dict[LoadKey, list[Supply]]:
    """Those in any month from `first` through `last`. An auction counts once the commission has decided."""
    end = month_start(last, 1)
    positions = Position.of(tenant).filter(
        agreement__auction__review__decided_at__isnull=False, first_day__lt=end, last_day__gte=first
    )
    lines = ContractLine.of(tenant).filter(
        invoiced_from=None, price__isnull=False, product__first_day__lt=end, product__last_day__gte=first
    )
    rows: list[Supply] = [*positions, *lines]
    products = Product.of(tenant).select_related("auction").in_bulk({row.product_id for row in rows})
    # One object for each auction, since reading its rules is slow.
    auctions: dict[UUID, Auction] = {}
    for product in products.values():
        product.auction = auctions.setdefault(product.auction_id, product.auction)
    found = defaultdict(list)
    for row in rows:
        row.product = products[row.product_id]
        found[row.product.load_key].append(row)
    return found
