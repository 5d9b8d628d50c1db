"""What importing a sheet would do, for the checking page."""

from collections.abc import Iterator
from copy import copy
from datetime import date
from decimal import Decimal
from typing import Any

from auctions.models import Auction, Product
from auctions.product_sheets.proxies import proxies_as_cell
from auctions.product_sheets.questions import ReadingForm
from auctions.product_sheets.sheets import COLUMNS, PROXIES
from auctions.utilities.matching import meant_by
from formats.values.text import count, day, listed, money, plain
from tenants.safeguards.intents import TYPED, Figures, Intent, Row

_HEADINGS = {column.key: column.heading for column in COLUMNS}
_NO_BREAK = "\N{NO-BREAK SPACE}"


def preview(auction: Auction, form: ReadingForm) -> Intent:
    stored = {product.code.casefold(): product for product in auction.products.all()}
    changes: list[Row] = []
    rows, added = [], 0
    proxies = []
    for values in form.products.values():
        known = stored.pop(values["code"].casefold(), None)
        product = copy(known) if known else Product()
        for key, value in values.items():
            setattr(product, key, value)
        rows.append(Row(product.code, _figures(product, auction.has_clock)))
        if product.proxy_text:
            proxies.append(Row(product.code, [product.proxy_text], TYPED))
        added += known is None
        if known:
            changes += _changes(known, values)
    changed = len({row.label for row in changes})
    happens = [
        *([f"{count(added, 'product')} will be added."] * bool(added)),
        *([f"{count(changed, 'product')} will change."] * bool(changed)),
        *(
            [f"{count(len(rows) - added - changed, 'product')} in the sheet will stay the same."]
            * (added + changed < len(rows))
        ),
        *(
            [f"Products that are not in the sheet will be kept: {listed(p.code for p in stored.values())}."]
            * bool(stored)
        ),
        *_additions(auction, form),
        *form.left_out(),
    ]
    told = [
        "Every supplier and the Information Website, with the old and new values of each public figure."
    ] * form.amends()
    if auction.prices_announced_at and any(row.cells[0] == _HEADINGS["starting_price"] for row in changes):
        told.append("Registered Bidders, who are told that the starting prices are withdrawn.")
    headings = [
        "Product",
        "Utility and class",
        "Delivery",
        "Tranche target",
        *["Starting-price range"] * auction.has_clock,
        auction.worded("Starting price"),
        auction.worded("Reservation price"),
        "Seasonal factors",
    ]
    figures = [
        Figures("Changes", changes, ["Product", "Figure", "Before", "After"]),
        Figures("Products in the sheet", rows, headings),
        Figures("Capacity proxies", proxies),
        Figures("How the sheet was read", list(form.readings())),
    ]
    return Intent(follows=happens, told=told, figures=figures)


def _shown(key: str, value: Any) -> str:
    if key == PROXIES:
        return proxies_as_cell(value) or "–"
    if isinstance(value, Decimal):
        return money(value) if key.endswith("_price") else plain(value)
    return "–" if value is None else day(value) if isinstance(value, date) else str(value)


def _figures(product: Product, with_range: bool) -> list[str]:
    shown = {key: _shown(key, getattr(product, key)).replace(" ", _NO_BREAK) for key in _HEADINGS}
    size = f", {shown['tranche_mw']}{_NO_BREAK}MW each" if product.tranche_mw else ""
    span = f"{shown['min_price']} – {shown['max_price']}" if product.min_price or product.max_price else "–"
    return [
        f"{product.utility}, {product.customer_class}",
        f"{shown['first_day']} – {shown['last_day']}",
        f"{product.target} of {product.class_tranches}{size}",
        *[span] * with_range,
        shown["starting_price"],
        shown["reservation_price"],
        f"Summer {shown['summer_factor']}, non-summer {shown['other_factor']}"
        if product.summer_factor
        else "–",
    ]


def _changes(known: Product, values: dict[str, Any]) -> Iterator[Row]:
    for key, value in values.items():
        if key != "code" and (before := getattr(known, key)) != value:
            yield Row(
                known.code, [known.auction.worded(_HEADINGS[key]), _shown(key, before), _shown(key, value)]
            )


def _additions(auction: Auction, form: ReadingForm) -> Iterator[str]:
    classes: dict[str, dict[str, None]] = {}
    for values in form.products.values():
        classes.setdefault(values["utility"], {})[values["customer_class"]] = None
    for name, theirs in classes.items() if auction.is_real else ():
        if (utility := meant_by(name, form.utilities)) is None:
            yield f"{name} will be added to your utilities, with {listed(theirs)}."
        elif new := [each for each in theirs if not meant_by(each, utility.classes.all())]:
            yield f"{listed(new)} will be added to the classes of {name}."
