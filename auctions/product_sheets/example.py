"""A filled-in sheet that fits an auction's rules and date, so that it would import as it is."""

from datetime import timedelta
from decimal import Decimal

from auctions.models import Auction
from auctions.product_sheets.sheets import columns_of
from auctions.rulebooks.rules import ANY_CLASS
from auctions.utilities.matching import utilities_of
from formats.values.dates import month_start
from formats.writing.spreadsheets import Sheet, Value


def example_sheet(auction: Auction) -> Sheet:
    rules, (utility, customer_class) = auction.rules, _load(auction)
    formula, first_day = rules.formula_for(customer_class), month_start(auction.date, 3)
    is_seasonal = bool(rules.summer_months and formula and formula.seasonal)
    columns = columns_of(auction)
    rows: list[list[Value]] = []
    for months in (12, 24) if rules.several_products else (12,):
        values: dict[str, Value] = {
            "code": f"EXAMPLE-{months}",
            "utility": utility,
            "customer_class": customer_class,
            "first_day": first_day,
            "last_day": month_start(first_day, months) - timedelta(days=1),
            "target": 8,
            "class_tranches": 50,
            "tranche_mw": Decimal("48.5"),
            "min_price": Decimal("70.00"),
            "max_price": Decimal("95.00"),
            "starting_price": Decimal("88.00"),
            "reservation_price": Decimal("82.50") if rules.reservation_prices else None,
            "summer_factor": Decimal("1.1000") if is_seasonal else None,
            "other_factor": Decimal("0.9600") if is_seasonal else None,
            "capacity_proxies": None,
        }
        rows.append(
            [*(values[column.key] for column in columns), "These figures are examples. Replace this row."]
        )
    return Sheet("Products", [*(auction.worded(column.heading) for column in columns), "Notes"], rows)


def _load(auction: Auction) -> tuple[str, str]:
    utilities = utilities_of(auction.tenant)
    for utility in utilities:
        for each in utility.classes.all():
            if auction.rules.formula_for(each.name):
                return utility.name, each.name
    priced = (f.customer_class for f in auction.rules.price_formulas if f.customer_class != ANY_CLASS)
    return utilities[0].name if utilities else "Example Power", next(priced, "Residential")
