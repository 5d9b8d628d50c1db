"""The changes to a company's limits, in words."""

from collections.abc import Iterator
from decimal import Decimal
from itertools import pairwise

from auctions.models import Product
from bidding.models import DeskSheet
from formats.values.text import money, plain


def limit_changes(sheets: list[DeskSheet], products: list[Product]) -> list[tuple[DeskSheet, list[str]]]:
    """Newest first. A sheet that changed only the costs is left out."""
    changes = ((new, list(_differences(old, new, products))) for old, new in pairwise([DeskSheet(), *sheets]))
    return [(sheet, words) for sheet, words in changes if words][::-1]


def _differences(old: DeskSheet, new: DeskSheet, products: list[Product]) -> Iterator[str]:
    if old.most_mw != new.most_mw:
        sizes = ("none" if each.most_mw is None else plain(each.most_mw) for each in (old, new))
        yield f"Most MW: {' → '.join(sizes)}"
    for product in products:
        prices = [each.lowest_prices.get(str(product.pk)) for each in (old, new)]
        if prices[0] != prices[1]:
            yield f"{product}: {' → '.join(money(Decimal(price)) if price else 'none' for price in prices)}"
