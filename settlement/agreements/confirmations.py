"""The parties to an agreement, as its award confirmation names them."""

from collections.abc import Iterable

from auctions.models import Product
from settlement.models import Agreement, Position


def legal_name_of(product: Product) -> str:
    """A utility that has given no legal name goes by its usual one."""
    return (product.buyer and product.buyer.legal_name) or product.utility


def buyers_of(agreement: Agreement, positions: Iterable[Position]) -> list[str]:
    """Where the utilities sign together, those whose load the agreement serves or once served."""
    if agreement.utility:
        utility = agreement.utility.merged_into or agreement.utility
        return [utility.legal_name or utility.name]
    served = list(positions) or Position.ever_under(agreement=agreement).select_related("product__buyer")
    return sorted({legal_name_of(position.product) for position in served})
