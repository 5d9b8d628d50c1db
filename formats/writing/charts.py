"""Charts as SVG. Lines differ by marker as well as by color."""

import io
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import accumulate, pairwise
from math import ceil
from textwrap import shorten
from typing import Any

from formats.assets import STATIC

COLOURS = ("#0b5cad", "#b8560f", "#1b7f5a", "#8a3fa0", "#55626f", "#b3261e", "#0a7f94", "#7a6a00")
_MARKERS = "os^Dv<>P"
# Past this many lines the colors repeat, each time with another dash.
MAX_NAMED_LINES = len(COLOURS)
_DASHES = ("-", "--", ":", "-.")
_MOST_NAMED_TICKS = 8
_WIDTH_INCHES = 6.2
_LEGEND_ROW_INCHES = 0.19
# matplotlib's settings and font cache are global.
_ONE_AT_A_TIME = threading.Lock()


@dataclass(frozen=True, slots=True)
class Line:
    name: str
    points: tuple[tuple[float, float], ...]
    # A yardstick such as the target: dashed and gray.
    reference: bool = False


@dataclass(frozen=True, slots=True)
class Panel:
    title: str
    lines: tuple[Line, ...]


@lru_cache(maxsize=64)
def line_chart(
    lines: tuple[Line, ...],
    x_label: str,
    y_label: str,
    *,
    from_zero: bool = False,
    x_names: tuple[str, ...] = (),
) -> str:
    """Cached, since every bidder asks for the same chart in the same second. `x_names` name 0, 1, 2…"""
    columns = _legend_columns(lines, characters=60)
    with _figure(height=3 + _LEGEND_ROW_INCHES * ceil(len(lines) / columns), font_size=10) as figure:
        axes = figure.subplots()
        drawn = _draw(axes, lines)
        axes.set(xlabel=x_label, ylabel=y_label)
        if x_names:
            step = ceil(len(x_names) / _MOST_NAMED_TICKS)
            axes.set_xticks(range(len(x_names))[::step], x_names[::step])
            axes.set_xlim(-0.5, len(x_names) - 0.5)
            axes.set_ylim(top=1.1 * axes.get_ylim()[1])
        if from_zero:
            axes.set_ylim(bottom=0)
        if len(lines) > 1 or x_names:
            names = [line.name for line in lines]
            figure.legend(drawn, names, loc="outside upper center", ncols=columns, frameon=False)
        return _svg(figure)


@lru_cache(maxsize=64)
def panel_chart(panels: tuple[Panel, ...], x_label: str, y_label: str) -> str:
    """For more lines than one chart can tell apart: small charts on one scale, each with its legend."""
    rows = ceil(len(panels) / 2)
    columns = min(_legend_columns(panel.lines, characters=38) for panel in panels)
    legend_rows = max(ceil(len(panel.lines) / columns) for panel in panels)
    with _figure(height=0.3 + rows * (1.9 + _LEGEND_ROW_INCHES * legend_rows), font_size=9) as figure:
        first = None
        for number, panel in enumerate(panels, start=1):
            axes = figure.add_subplot(rows, 2, number, sharex=first, sharey=first)
            first = first or axes
            axes.legend(
                _draw(axes, panel.lines),
                [line.name for line in panel.lines],
                title=shorten(panel.title, 42, placeholder="…"),
                loc="lower left",
                bbox_to_anchor=(0, 1),
                ncols=columns,
                alignment="left",
                frameon=False,
                fontsize=8,
                borderaxespad=0,
                columnspacing=1,
            )
        figure.supxlabel(x_label, fontsize=9)
        figure.supylabel(y_label, fontsize=9)
        return _svg(figure)


@dataclass(frozen=True, slots=True)
class SupplyCurve:
    title: str
    # Cheapest first: a price, its tranches, and whether they won.
    steps: tuple[tuple[float, int, bool], ...]
    target: int
    benchmark: float | None


@lru_cache(maxsize=16)
def supply_curves(curves: tuple[SupplyCurve, ...]) -> str:
    """A small chart for each product, each on its own scale."""
    columns = min(2, len(curves))
    rows = ceil(len(curves) / columns)
    with _figure(height=0.7 + rows * (2 if columns > 1 else 2.6), font_size=9) as figure:
        legend: dict[str, Any] = {}
        for number, curve in enumerate(curves, start=1):
            legend |= _draw_curve(figure.add_subplot(rows, columns, number), curve)
        figure.legend(legend.values(), legend, loc="outside upper center", ncols=4, frameon=False)
        figure.supxlabel("Tranches offered, cumulative", fontsize=9)
        figure.supylabel("Offer, $/MWh", fontsize=9)
        return _svg(figure)


def _draw_curve(axes: Any, curve: SupplyCurve) -> dict[str, Any]:
    from matplotlib.ticker import MaxNLocator

    drawn = {"Tranche target": axes.axvline(curve.target, linestyle="--", color="#55626f", linewidth=1)}
    if curve.benchmark is not None:
        drawn["Benchmark price"] = axes.axhline(curve.benchmark, linestyle=":", color=COLOURS[5])
    edges = [0, *accumulate(tranches for _, tranches, _ in curve.steps)]
    if curve.steps:
        axes.stairs(
            [price for price, _, _ in curve.steps], edges, baseline=None, color="#b4bfca", linewidth=0.8
        )
    else:
        axes.text(0.4, 0.7, "No offers", transform=axes.transAxes, ha="center")
    for name, wanted, color, width in (
        ("Won", True, COLOURS[0], 3.5),
        ("Did not win", False, COLOURS[1], 1.5),
    ):
        steps = zip(curve.steps, pairwise(edges), strict=True)
        if spans := [(price, *ends) for (price, _, won), ends in steps if won == wanted]:
            drawn[name] = axes.hlines(*zip(*spans, strict=True), color=color, linewidth=width)
    axes.set_title(curve.title, loc="left", fontsize=9)
    axes.set_xlim(0, 1.05 * max(edges[-1], curve.target))
    axes.margins(y=0.12)
    axes.ticklabel_format(axis="y", useOffset=False)
    axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True))
    axes.grid(axis="y", color="#e2e8ee")
    axes.set_axisbelow(True)
    axes.spines[["top", "right"]].set_visible(False)
    return drawn


def _legend_columns(lines: tuple[Line, ...], *, characters: int) -> int:
    return max(1, min(4, characters // (max((len(line.name) for line in lines), default=0) + 6)))


@cache
def _font() -> str:
    """matplotlib cannot read the pages' WOFF2, so it has the same font as TrueType."""
    from matplotlib.font_manager import FontEntry, fontManager

    fontManager.ttflist.append(
        FontEntry(fname=str(STATIC / "fonts" / "Inter-Regular.ttf"), name="Tickdown Inter")
    )
    return "Tickdown Inter"


@contextmanager
def _figure(*, height: float, font_size: int) -> Iterator[Any]:
    import matplotlib
    from matplotlib.figure import Figure

    with _ONE_AT_A_TIME:
        style: Any = {
            "font.family": [_font(), "DejaVu Sans"],
            "font.size": font_size,
            "axes.edgecolor": "#7c8a98",
            "svg.hashsalt": "tickdown",
            "text.parse_math": False,
        }
        with matplotlib.rc_context(style):
            yield Figure(figsize=(_WIDTH_INCHES, height), layout="constrained")


def _draw(axes: Any, lines: tuple[Line, ...]) -> list[Any]:
    from matplotlib.ticker import MaxNLocator

    drawn = []
    for number, line in enumerate(lines):
        xs, ys = [x for x, _ in line.points], [y for _, y in line.points]
        if line.reference:
            drawn += axes.plot(xs, ys, "--", color="#55626f", marker="_", drawstyle="steps-mid")
            continue
        lap, place = divmod(number, len(COLOURS))
        drawn += axes.plot(
            xs,
            ys,
            color=COLOURS[place],
            linestyle=_DASHES[lap % len(_DASHES)],
            marker=_MARKERS[(place + lap) % len(_MARKERS)] if len(lines) > 1 or len(xs) <= 40 else "",
            markersize=4,
            markevery=1 if len(xs) <= 20 else len(xs) // 10,
        )
    axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True, min_n_ticks=1))
    axes.grid(axis="y", color="#e2e8ee")
    axes.spines[["top", "right"]].set_visible(False)
    return drawn


def _svg(figure: Any) -> str:
    output = io.StringIO()
    figure.savefig(output, format="svg", metadata={"Date": None, "Creator": None})
    svg = output.getvalue()
    return svg[svg.index("<svg") :]
