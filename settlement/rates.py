"""What a supplier is paid for a MWh at the fixed price."""

from decimal import Decimal

from auctions.models import Product
from auctions.rulebooks.rules import PriceFormula
from settlement.arithmetic import rate


def formula_of(product: Product) -> PriceFormula:
    formula = product.auction.rules.formula_for(product.customer_class)
    assert formula is not None, "an auction starts only with a formula for each class"
    return formula


def seasonal_factor(product: Product, month: int) -> Decimal:
    factor = product.summer_factor if month in product.auction.rules.summer_months else product.other_factor
    return factor if factor and product.is_seasonal else Decimal(1)


def seasonal_rates(product: Product, price: Decimal) -> dict[str, Decimal]:
    if not (product.is_seasonal and product.summer_factor and product.other_factor):
        return {"All year": price}
    return {"Summer": rate(price, product.summer_factor), "Other months": rate(price, product.other_factor)}
