"""The warnings of agreements, their security, and open positions."""

from collections.abc import Iterator
from datetime import date, datetime, timedelta
from decimal import Decimal

from django.db.models import Max, Min, Sum

from auctions.doubts.prices import likely_prices
from auctions.models import Auction, Product
from formats.dates import months_later
from formats.text import count, day, moment, money
from settlement.models import Agreement
from tenants.slips.warnings import Doubt
from tenants.slips.yardsticks import span, stands_apart

# Less than this was probably typed in thousands or millions.
_LEAST_DOLLARS = 100


def _sum_doubts(
    agreement: Agreement, amount: Decimal, code: str, what: str, field: str, times: int
) -> Iterator[Doubt]:
    """Pre-bid security is the rulebook's own measure of what a tranche puts at stake."""
    tranches = max(
        agreement.positions.aggregate(n=Sum("tranches"))["n"] or 0,
        agreement.openings.aggregate(n=Sum("tranches"))["n"] or 0,
    )
    stake = tranches * agreement.auction.rules.security_per_tranche
    says = f"{agreement.company} {what} {money(amount)}"
    if 0 < amount < _LEAST_DOLLARS:
        yield Doubt(code, f"{says}. Amounts are in dollars, not thousands or millions.", field)
    elif stake and amount >= times * stake:
        yield Doubt(
            code,
            f"{says}, where the pre-bid security for its {count(tranches, 'tranche')} is {money(stake, 0)}.",
            field,
        )


def cost_doubts(agreement: Agreement, costs: Decimal) -> Iterator[Doubt]:
    return _sum_doubts(
        agreement, abs(costs), "costs-unlikely", "is owed" if costs < 0 else "is charged", "costs", 5
    )


def delivery_security_doubts(
    agreement: Agreement, amount: Decimal, expires_on: date | None, today: date
) -> Iterator[Doubt]:
    yield from _sum_doubts(agreement, amount, "security-apart", "posts", "amount", 8)
    last = agreement.positions.aggregate(last=Max("last_day"))["last"]
    if expires_on and expires_on < today:
        yield Doubt(
            "expiry-unlikely",
            f"The letter of {agreement.company} expired on {day(expires_on)}.",
            "expires_on",
        )
    elif expires_on and last and expires_on > months_later(last, 24):
        message = (
            f"The letter of {agreement.company} expires on {day(expires_on)}, over two years after delivery "
            f"ends on {day(last)}."
        )
        yield Doubt("expiry-unlikely", message, "expires_on")


def default_day_doubts(agreement: Agreement, from_day: date | None, today: date) -> Iterator[Doubt]:
    first = agreement.positions.aggregate(first=Min("first_day"))["first"]
    if from_day is None or first is None:
        return
    says, month = f"{agreement.company} stops serving from {day(from_day)}", timedelta(days=31)
    if max(from_day, first) < today - month:
        yield Doubt(
            "default-day-unlikely", f"{says}, over a month ago. It is not paid for any day since.", "from_day"
        )
    elif from_day > max(first, today + month):
        yield Doubt(
            "default-day-unlikely", f"{says}, over a month from now. It serves until then.", "from_day"
        )


def filing_doubts(auction: Auction, filed_at: datetime) -> Iterator[Doubt]:
    """Morning for evening can put an order on the wrong side of the window's end."""
    zone = auction.tenant.zone
    if not 7 <= filed_at.astimezone(zone).hour < 20:
        message = f"The order was filed on {moment(filed_at, zone)}, outside working hours."
        yield Doubt("out-of-hours", message, "filed_at")


def highest_price_doubts(product: Product, highest: Decimal, auction_price: Decimal) -> Iterator[Doubt]:
    if stands_apart(highest, [auction_price], Decimal("1.6")):
        message = (
            f"Offers for {product} are taken up to {money(highest)}, where its auction's price was "
            f"{money(auction_price)}."
        )
        yield Doubt("price-apart", message, "highest_price")


def revealed_reservation(product: Product, price: Decimal) -> Iterator[Doubt]:
    """Not where winners already hold it as the clearing price, which shows nothing new."""
    is_known = product.code not in product.auction.rejected and product.awards.filter(price=price).exists()
    if price == product.reservation_price and not is_known:
        message = (
            f"The offers for {product} show its reservation price of {money(price)}, which suppliers have "
            "not been told."
        )
        yield Doubt("reservation-revealed", message, "price")


def lower_price_doubts(product: Product, price: Decimal, highest: Decimal) -> Iterator[Doubt]:
    if stands_apart(price, [highest], Decimal("1.6")):
        message = f"{product} is offered at {money(price)}, where the rules allow up to {money(highest)}."
        yield Doubt("price-apart", message, "price")


def _rejections(product: Product) -> Iterator[tuple[Decimal, Product]]:
    """The lowest price rejected for this product, and for each whose tranches were carried into it."""
    if product.code in product.auction.rejected and (prices := [each.price for each in product.awards.all()]):
        yield min(prices), product
    for carried in product.rebids.select_related("product__auction"):
        yield from _rejections(carried.product)


def rejected_price(product: Product, price: Decimal, field: str) -> Iterator[Doubt]:
    lowest = min(_rejections(product), key=lambda rejection: rejection[0], default=None)
    if lowest and price >= lowest[0]:
        message = (
            f"This would contract tranches of {product} at {money(price)}, though the commission rejected "
            f"{money(lowest[0])} for {lowest[1]} in {lowest[1].auction}."
        )
        yield Doubt("price-rejected", message, field)


def offer_cautions(product: Product, price: Decimal) -> Iterator[str]:
    """For the supplier alone, since its offer is sealed. The yardsticks are public ones."""
    has_range = product.auction.announced_at and product.min_price and product.max_price
    public = [price for price in (product.min_price, product.max_price) if price] if has_range else []
    low, high = likely_prices(product)
    if stands_apart(price, public, Decimal("1.5")):
        yield (
            f"Your price of {money(price)} is far from the auction's starting range of {span(public, money)}."
        )
    elif not low <= price <= high:
        yield f"Your price is {money(price)}. Prices in $/MWh are seldom outside ${low} to ${high}."
