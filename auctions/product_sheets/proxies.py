"""A product's capacity proxies in one cell, as in "2027/28: 110.01; 2028/29: 120"."""

import re
from decimal import Decimal

from auctions.products.capacity import DeliveryYear
from formats.errors import Unreadable

_PRICE = r"\$? ?(\d{1,5}(?:[.,]\d\d?)?)"
_ONE = re.compile(rf"(20\d\d)(?: ?[/–-] ?((?:20)?\d\d))?(?: ?[:=] ?| ){_PRICE}")


def proxies_as_cell(proxies: dict[str, str]) -> str:
    return "; ".join(f"{DeliveryYear(int(starts))}: {price}" for starts, price in sorted(proxies.items()))


def read_proxies(cell: str, years: list[DeliveryYear]) -> dict[str, str]:
    """`years` are those in which the product delivers."""
    cell, example = " ".join(cell.split()), f"Write each year with its price, as in “{years[0]}: 110.01”."
    if bare := re.fullmatch(_PRICE, cell):
        if len(years) > 1:
            raise Unreadable(f"the product covers {len(years)} delivery years. {example}")
        cell = f"{years[0]}: {bare[1]}"
    proxies: dict[str, str] = {}
    for part in filter(None, re.split(r" ?; ?|,? (?=20\d\d ?[/–:=-])", cell)):
        if not (found := _ONE.fullmatch(part)):
            raise Unreadable(f"{part[:40]!r} could not be read. {example}")
        starts, ends, price = found[1], found[2], Decimal(found[3].replace(",", "."))
        if (year := DeliveryYear(int(starts))) not in years or (ends and ends[-2:] != str(year)[-2:]):
            raise Unreadable(f"{part!r} is not for a delivery year (June to May) that the product covers.")
        if starts in proxies:
            raise Unreadable(f"{year} appears more than once.")
        if not price:
            raise Unreadable(f"the proxy for {year} is zero. Leave it out if there is none.")
        proxies[starts] = f"{price:.2f}"
    return proxies
