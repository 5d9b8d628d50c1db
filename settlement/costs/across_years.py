"""The program's results across years: prices, bidders, oversubscription and each supplier's share."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from fractions import Fraction
from uuid import UUID

from django.db.models import Count

from auctions.models import Auction, Product, Utility
from bidding.models import Award, Round
from formats.values.text import rounded
from formats.writing.charts import Line, line_chart
from formats.writing.spreadsheets import Sheet, Value
from qualification.selectors import voidings_in
from settlement.models import ContractLine
from settlement.reports.averages import is_paid_on_top_of_spot
from tenants.models import Tenant

_UNNAMED = "Supplier not named"


@dataclass(frozen=True, slots=True)
class _Won:
    supplier: str
    tranches: int
    price: Decimal | None


@dataclass(slots=True)
class Bought:
    product: Product
    won: list[_Won] = field(default_factory=list)

    @property
    def tranches(self) -> int:
        return sum(each.tranches for each in self.won)

    @property
    def price(self) -> Decimal | None:
        return _average([(each.price, each.tranches) for each in self.won])

    @property
    def delivery(self) -> str:
        return f"{self.product.first_day:%b %Y} – {self.product.last_day:%b %Y}"

    @property
    def note(self) -> str:
        if self.product.code in self.product.auction.rejected:
            return "Rejected"
        return "Adder to spot" if self.price and is_paid_on_top_of_spot(self.product) else ""


@dataclass(slots=True)
class Procurement:
    auction: Auction
    products: list[Bought] = field(default_factory=list)
    # These three are None for a procurement that was held elsewhere.
    bidders: int | None = None
    held_on: date | None = None
    first_round_bid: int | None = None

    @property
    def day(self) -> date:
        return self.held_on or self.auction.date

    @property
    def sought(self) -> int | None:
        return None if self.auction.is_imported else sum(each.product.target for each in self.products)

    @property
    def oversubscription(self) -> Decimal | None:
        is_known = self.first_round_bid is not None and self.sought
        return rounded(Fraction(self.first_round_bid or 0, self.sought)) if is_known else None

    @property
    def won(self) -> Counter[str]:
        won = Counter[str]()
        for each in (each for bought in self.products for each in bought.won):
            won[each.supplier] += each.tranches
        return won

    @property
    def tranches(self) -> int:
        return self.won.total()

    @property
    def winners(self) -> int | None:
        return None if _UNNAMED in self.won else len(self.won)

    @property
    def status(self) -> str:
        if self.auction.is_imported:
            return "Procured elsewhere"
        if not self.auction.review.decided_at:
            return "Approval pending"
        rejected = len(self.auction.rejected)
        return (
            "Rejected" if rejected == len(self.products) else "Approved in part" if rejected else "Approved"
        )


def _average(prices: list[tuple[Decimal | None, int]]) -> Decimal | None:
    known = [(Fraction(price), weight) for price, weight in prices if price is not None]
    total = sum(weight for _, weight in known)
    return rounded(sum((price * weight for price, weight in known), Fraction()) / total) if total else None


def procurements(tenant: Tenant) -> list[Procurement]:
    """Every real auction that has closed, newest first, with the awards that stand."""
    closed = Auction.of(tenant).filter(kind=Auction.Kind.REAL, status=Auction.Status.CLOSED)
    found = {
        auction.pk: Procurement(auction, bidders=None if auction.is_imported else auction.registered)
        for auction in closed.select_related("review").annotate(registered=Count("bidders"))
    }
    bought: dict[UUID, Bought] = {}
    for product in Product.of(tenant).filter(auction__in=found):
        product.auction = found[product.auction_id].auction
        found[product.auction_id].products.append(bought.setdefault(product.pk, Bought(product)))
    voided = set(voidings_in(tenant).values_list("auction", "company"))
    awards = Award.of(tenant).filter(auction__in=found)
    for product_id, company, name, tranches, price in awards.values_list(
        "product", "bidder__company", "bidder__company__name", "tranches", "price"
    ):
        product = bought[product_id].product
        if product.code not in product.auction.rejected and (product.auction_id, company) not in voided:
            bought[product_id].won.append(_Won(name, tranches, price))
    lines = ContractLine.of(tenant).filter(product__auction__in=found)
    for product_id, supplier, tranches, paid in lines.values_list(
        "product", "company__name", "tranches", "price"
    ):
        bought[product_id].won.append(_Won(supplier or _UNNAMED, tranches, paid))
    for first in Round.of(tenant).filter(auction__in=found, number=1, totals_data__isnull=False):
        found[first.auction_id].held_on = first.opens_at.astimezone(tenant.zone).date()
        found[first.auction_id].first_round_bid = sum(first.totals.bid.values())
    return sorted(found.values(), key=lambda each: (each.day, each.auction.created_at), reverse=True)


def supplier_shares(held: list[Procurement]) -> tuple[list[int], list[tuple[str, list[Fraction | None]]]]:
    """The years, and each supplier's share of the tranches bought in each and then in all of them."""
    by_year: defaultdict[int, Counter[str]] = defaultdict(Counter)
    for each in held:
        by_year[each.day.year] += each.won
    years = sorted(year for year, won in by_year.items() if won)
    columns = [*(by_year[year] for year in years), sum(by_year.values(), Counter[str]())]
    names = sorted(columns[-1], key=lambda name: (name == _UNNAMED, -columns[-1][name], name))
    return years, [
        (name, [Fraction(won[name], won.total()) if won[name] else None for won in columns]) for name in names
    ]


def prices_chart(held: list[Procurement], utility: Utility) -> str:
    """Each class's price in each of the utility's procurements, weighted by share and days of delivery."""
    points: defaultdict[str, list[tuple[float, float]]] = defaultdict(list)
    days: list[str] = []
    for procurement in reversed(held):
        prices: defaultdict[str, list[tuple[Decimal | None, int]]] = defaultdict(list)
        for bought in procurement.products:
            if (product := bought.product).buyer_id == utility.pk and bought.price:
                weight = ((product.last_day - product.first_day).days + 1) * 10**9 // product.class_tranches
                name = product.customer_class + " (adder to spot)" * is_paid_on_top_of_spot(product)
                prices[name] += [(each.price, each.tranches * weight) for each in bought.won]
        for name, weighted in prices.items():
            points[name].append((len(days), float(_average(weighted) or 0)))
        days += [procurement.day.strftime("%b\n%Y")] if prices else []
    lines = tuple(Line(name, tuple(points[name])) for name in sorted(points))
    return line_chart(lines, "Procurement", "Average price, $/MWh", from_zero=True, x_names=tuple(days))


def results_sheets(held: list[Procurement]) -> list[Sheet]:
    years, shares = supplier_shares(held)
    auctions: list[list[Value]] = [
        [
            *(each.auction.name, each.day, each.status, each.bidders, each.sought, each.first_round_bid),
            *(each.oversubscription, each.tranches, each.winners),
        ]
        for each in held
    ]
    prices: list[list[Value]] = [
        [
            *(
                each.auction.name,
                each.day,
                each.status,
                product.code,
                product.utility,
                product.customer_class,
            ),
            *(product.first_day, product.last_day, bought.tranches, bought.price, bought.note),
        ]
        for each in held
        for bought in each.products
        for product in [bought.product]
    ]
    start = ["Procurement", "Date", "Status"]
    bidding = ["Registered bidders", "Tranches sought", "Tranches bid in round 1", "Oversubscription"]
    load = ["Product", "Utility", "Class", "First day", "Last day"]
    return [
        Sheet("Procurements", [*start, *bidding, "Tranches bought", "Winners"], auctions),
        Sheet("Prices", [*start, *load, "Tranches bought", "Average price, $/MWh", "Note"], prices),
        Sheet(
            "Shares of tranches, %",
            ["Supplier", *map(str, years), "All years"],
            [[name, *(None if s is None else rounded(100 * s, 1) for s in own)] for name, own in shares],
        ),
    ]
