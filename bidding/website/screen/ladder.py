"""The body of the bidder's table, as HTML. A template's loop over twenty rows was half of the page's time.

A row's figures are ours, and hold no markup. Whatever a person has named is escaped here.
"""

from collections.abc import Mapping
from html import escape
from itertools import groupby

from django.forms import BoundField
from django.utils.safestring import SafeString

from bidding.website.screen.own_figures import OwnFigures
from bidding.website.screen.rows import Row


def ladder_body(
    rows: list[Row], boxes: Mapping[str, BoundField], *, has_sizes: bool, own: OwnFigures | None = None
) -> SafeString:
    """A group of rows for each utility. `boxes` has each product's field, where a bid is being entered."""
    html = []
    for utility, grouped in groupby(rows, lambda row: row.line.product.utility):
        group = list(grouped)
        heading = (
            f'<th class="utility wide-only" scope="rowgroup" rowspan="{len(group)}">{escape(utility)}</th>'
        )
        html.append("<tbody>")
        for row in group:
            html += [
                '<tr class="differs">' if row.change else "<tr>",
                heading if row is group[0] else "",
                *_product_cells(row, own.margin(row.code, [row.line.price]) if own else ""),
                *(_private_cells(row, own) if own else ()),
                *_own_cells(row, boxes.get(row.code)),
                f'<td class="n mw wide-only">{row.megawatts}</td>' if has_sizes else "",
                "</tr>",
            ]
        html.append("</tbody>")
    return SafeString("\n".join(html))


def _product_cells(row: Row, margin: str) -> list[str]:
    was = row.line.target_was
    lowered = (
        f'<span class="unseen">Tranche target reduced from</span> <s>{was}</s> '
        '<span class="unseen">to</span> '
    )
    narrow_fall = f' <small class="narrow-only fell">▼ {row.fall}</small>' if row.fall else ""
    narrow_margin = f' <small class="narrow-only">Margin {margin}</small>' if margin else ""
    fall = f'<span class="fell">▼ {row.fall}</span>' if row.fall else "–"
    trend = f'<svg viewBox="0 0 48 16" aria-hidden="true"><polyline points="{row.trend}" /></svg>'
    return [
        f'<th class="product" scope="row" title="{escape(row.line.product.description)}">',
        f'<b>{escape(row.code)}</b> <span class="wide-only">{escape(row.about)}</span>',
        f'<small class="narrow-only">Tranche target {row.target}, allowed {row.allowed}</small>',
        "</th>",
        f'<td class="n wide-only">{lowered if was else ""}{row.target}</td>',
        f'<td class="n price">{row.price}{narrow_fall}{narrow_margin}</td>',
        f'<td class="n wide-only">{fall}</td>',
        f'<td class="trend">{trend if row.trend else ""}</td>',
    ]


def _private_cells(row: Row, own: OwnFigures) -> list[str]:
    cells, price = [], row.line.price
    if own.limits.lowest_prices:
        lowest = own.limits.lowest_prices.get(row.code)
        text = "" if lowest is None else f"{lowest:,}"
        if lowest is not None and price < lowest:
            text = f'<b class="loss" title="The announced price is below your lowest price">⚠ {text}</b>'
        cells.append(f'<td class="n private wide-only">{text}</td>')
    if own.costs:
        cost, margin = own.costs.get(row.code), own.margin(row.code, [price])
        cells += [
            f'<td class="n private wide-only">{"" if cost is None else f"{cost:,}"}</td>',
            f'<td class="n private margin wide-only{" loss" * margin.startswith("−")}">{margin}</td>',
        ]
    return cells


def _own_cells(row: Row, box: BoundField | None) -> list[str]:
    higher = f'<small class="higher">{row.held_higher}</small> ' if row.held_higher else ""
    bid = f"<strong>{row.bid}</strong><small>{row.change}</small>" if row.bid else ""
    return [
        f'<td class="n holding">{higher}{row.held}</td>',
        f'<td class="bid">{bid if box is None else box}</td>',
        f'<td class="limits wide-only">{row.bid_at if row.bid else row.allowed}</td>',
    ]
