"""Imported figures that are legal but unlikely."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import timedelta
from decimal import Decimal

from auctions.models import Auction, LoadKey, Product
from auctions.products.price_warnings import factor_warnings, is_premium, likely_prices
from auctions.products.quantity_warnings import over_buying
from formats.values.text import day, money
from settlement.contracts.lines import lines_of
from settlement.models import ContractLine
from tenants.models import Tenant
from tenants.safeguards.magnitudes import span, stands_apart
from tenants.safeguards.warnings import InputWarning


def contract_warnings(tenant: Tenant, changed: Sequence[ContractLine]) -> Iterator[InputWarning]:
    """Call it once the lines are stored, so that each is compared with the rest."""
    products = Product.of(tenant).filter(auction__kind=Auction.Kind.REAL).prefetch_related("auction")
    by_load: defaultdict[LoadKey, list[Product]] = defaultdict(list)
    for product in products.exclude(auction__status=Auction.Status.CANCELLED).order_by(
        "auction__date", "code"
    ):
        by_load[product.load_key].append(product)
    lines: defaultdict[tuple[object, LoadKey], list[ContractLine]] = defaultdict(list)
    for line in lines_of(tenant):
        lines[line.product.auction_id, line.product.load_key].append(line)
    wanted, touched = {line.pk for line in changed}, {line.product_id for line in changed}
    for key, alike in sorted(by_load.items()):
        own, warnings = [each for each in alike if each.pk in touched], []
        for product in own:
            warnings += [*_delivery(product), *factor_warnings(product)]
            siblings = lines[product.auction_id, key]
            for line in (each for each in siblings if each.pk in wanted and each.product_id == product.pk):
                line.product = product
                warnings += [*_price(line, siblings), *_repeated(line, siblings)]
        yield from {each.message: InputWarning(each.code, each.message) for each in warnings}.values()
        # One is enough for each class, since the others would name the same products.
        over = (w for each in own for w in over_buying(each, [], [p for p in alike if p is not each]))
        if first := next(over, None):
            yield InputWarning(first.code, first.message)


def _name(product: Product) -> str:
    return f"{product.auction} ({product.description})"


def _delivery(product: Product) -> Iterator[InputWarning]:
    first, last, held = product.first_day, product.last_day, product.auction.date
    if first.day != 1 or (last + timedelta(days=1)).day != 1:
        message = f"{_name(product)} delivers from {day(first)} to {day(last)}, which is not whole months."
        yield InputWarning("delivery-broken-month", message)
    elif first < held:
        message = f"{_name(product)} starts on {day(first)}, before the procurement was held on {day(held)}."
        yield InputWarning("contract-backdated", message)


def _price(line: ContractLine, siblings: list[ContractLine]) -> Iterator[InputWarning]:
    if line.price is None:
        return
    (low, high), says = (
        likely_prices(line.product),
        f"{_name(line.product)} has a price of {money(line.price)}",
    )
    others = [each.price for each in siblings if each != line and each.price and low <= each.price <= high]
    if not low <= line.price <= high:
        yield InputWarning("price-unlikely", f"{says}. Prices in $/MWh are seldom outside ${low} to ${high}.")
    elif stands_apart(line.price, others, Decimal(4 if is_premium(line.product) else "1.6")):
        yield InputWarning("price-apart", f"{says}, but its other lines have {span(others, money)}.")


def _repeated(line: ContractLine, siblings: list[ContractLine]) -> Iterator[InputWarning]:
    """One sheet may give a supplier tranches at two prices, or list unnamed winners separately."""
    period = line.first_day, line.last_day
    for other in siblings:
        if other == line or (other.first_day, other.last_day) != period:
            continue
        if other.source_id == line.source_id:
            is_twin = line.company_id and (other.company_id, other.price) == (line.company_id, line.price)
        else:
            is_twin = other.company_id == line.company_id or None in (other.company_id, line.company_id)
        if is_twin:
            yield InputWarning(
                "contract-repeated",
                f"{_name(line.product)} already has a line that may be for the same tranches "
                f"({other.supplier}). Both lines will count. To replace a line, correct it instead.",
            )
            return
