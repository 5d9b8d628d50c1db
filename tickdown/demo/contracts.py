"""What the program had when it moved here: three years of contracts, and an approved schedule."""

from collections.abc import Iterator
from datetime import date, timedelta
from decimal import Decimal
from random import Random
from typing import Any

from auctions.rulebooks.preset_rules import presets
from formats.values.dates import month_start
from settlement.contracts.importing import import_contracts
from settlement.schedule.entries import import_entries, set_published
from tenants.program.business_days import BusinessDays
from tickdown.demo import cast, market
from tickdown.demo.scenarios import FULL_SIZE, SCENARIOS, product_values

_Values = dict[str, Any]
_INCUMBENTS = cast.RIVALS[:3] + cast.RIVALS[5:8]
# The visitor's company holds this product, and nothing else, so that it has one counterparty to watch.
_VISITORS_PRODUCT = "EAST-RES-24"
# Each year's two auctions, in months before delivery starts.
_LEADS = (5, 3)
# Each imported year's prices, as a share of today's starting prices.
_PRICE_LEVELS = {-36: Decimal("0.70"), -24: Decimal("0.74"), -12: Decimal("0.78")}


def take_over(today: date, invoiced_from: date) -> None:
    manager, june = cast.actor("manager"), market.next_june(today)
    preset = presets()["dayton"]
    own = {"each_utility_pays": True, "security_per_tranche": Decimal(0), "commission_name": cast.COMMISSION}
    rows = [*_auction_lines(june, invoiced_from), *_block_lines(june)]
    import_contracts(
        manager,
        dict(enumerate(rows, start=2)),
        rulebook_name=preset.name,
        rules=preset.rules.model_copy(update=own),
        invoiced_from=invoiced_from,
        publish="names",
        file_name="Existing contracts.xlsx",
    )
    import_entries(manager, list(_planned(june)))
    set_published(manager, published=True)


def _terms(product: _Values) -> _Values:
    names = ("utility", "customer_class", "first_day", "last_day", "class_tranches")
    return {name: product[name] for name in names} | {"tranches": product["target"]}


def _winter_products(june: date) -> list[_Values]:
    """A six-month product that starts in June leaves December to May for another."""
    return [each for each in product_values(FULL_SIZE, month_start(june, 6)) if each["code"].endswith("-06")]


def _auction_lines(june: date, invoiced_from: date) -> Iterator[_Values]:
    days = BusinessDays.of(cast.actor("manager").tenant)
    for months, level in _PRICE_LEVELS.items():
        starts = month_start(june, months)
        for lead in _LEADS:
            on = days.add(month_start(starts, -lead), 8)
            for product in [*product_values(FULL_SIZE, starts), *_winter_products(starts)]:
                luck = Random(f"{product['code']}|{months}|{lead}")
                is_visitors = product["code"] == _VISITORS_PRODUCT and lead == _LEADS[0]
                yield _terms(product) | {
                    "procurement": f"{on:%B %Y} auction",
                    "date": on,
                    "supplier": cast.VISITOR if is_visitors else luck.choice(_INCUMBENTS),
                    "price": round(product["starting_price"] * level * luck.randint(970, 1030) / 1000, 2),
                    "capacity_proxies": market.capacity_proxies(product),
                    "is_invoiced": product["last_day"] >= invoiced_from,
                }


def _block_lines(june: date) -> Iterator[_Values]:
    """The small classes are under block contracts, apart from the tranches that a visitor can bid for."""
    starts = month_start(june, -24)
    on = BusinessDays.of(cast.actor("manager").tenant).add(month_start(starts, -2), 8)
    for scenario in (each for each in SCENARIOS if each is not FULL_SIZE):
        for product in product_values(scenario, june, 12):
            line = _terms(product) | {
                "procurement": "Block contracts",
                "date": on,
                "first_day": starts,
                "price": round(product["starting_price"] * Decimal("0.85"), 2),
            }
            yield line | {"last_day": june - timedelta(days=1)}
            yield line | {"tranches": product["class_tranches"] - product["target"]}


def _planned(june: date) -> Iterator[_Values]:
    """The spring auctions of the next two years already exist, so only their fall auctions are planned."""
    plan = {"name": "", "has_day": False}
    for months in (0, 12, 24, 36):
        starts = month_start(june, months)
        for product in _winter_products(starts):
            whole_class = {"on": month_start(starts, 4), "tranches": product["class_tranches"]}
            yield plan | _terms(product) | whole_class
        for lead in _LEADS if months >= 24 else ():
            for product in product_values(FULL_SIZE, starts):
                yield plan | _terms(product) | {"on": month_start(starts, -lead)}
        for scenario in SCENARIOS if months else ():
            for product in product_values(scenario, starts, 12) if scenario is not FULL_SIZE else ():
                whole_class = {"on": month_start(starts, -_LEADS[-1]), "tranches": product["class_tranches"]}
                yield plan | _terms(product) | whole_class
