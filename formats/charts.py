"""Line charts as SVG. Lines differ by marker as well as by colour."""

import io
import threading
from dataclasses import dataclass
from functools import lru_cache
from itertools import cycle

COLOURS = ("#0b5cad", "#b8560f", "#1b7f5a", "#8a3fa0", "#55626f", "#b3261e", "#0a7f94", "#7a6a00")
_MARKERS = "os^Dv<>P"
MAX_NAMED_LINES = len(COLOURS)
# matplotlib's settings and font cache are global.
_ONE_AT_A_TIME = threading.Lock()


@dataclass(frozen=True, slots=True)
class Line:
    name: str
    points: tuple[tuple[float, float], ...]
    # A yardstick such as the target: dashed and grey.
    reference: bool = False


@lru_cache(maxsize=64)
def line_chart(lines: tuple[Line, ...], x_label: str, y_label: str, *, from_zero: bool = False) -> str:
    """Cached, since every bidder asks for the same chart in the same second."""
    import matplotlib
    from matplotlib.figure import Figure
    from matplotlib.ticker import MaxNLocator

    style = {"font.size": 10, "svg.hashsalt": "tickdown", "text.parse_math": False}
    with _ONE_AT_A_TIME, matplotlib.rc_context(style):  # type: ignore[arg-type]
        figure = Figure(figsize=(6.2, 3.2), layout="constrained")
        axes = figure.subplots()
        named = len(lines) <= MAX_NAMED_LINES
        drawn = []
        for line, colour, marker in zip(lines, cycle(COLOURS), cycle(_MARKERS), strict=False):
            xs, ys = [x for x, _ in line.points], [y for _, y in line.points]
            if line.reference:
                drawn += axes.plot(xs, ys, "--", color="#55626f", marker="_", drawstyle="steps-mid")
            else:
                shape = marker if named and (len(lines) > 1 or len(xs) <= 40) else ""
                every = 1 if len(xs) <= 40 else len(xs) // 10
                drawn += axes.plot(xs, ys, color=colour, marker=shape, markersize=4, markevery=every)
        axes.set(xlabel=x_label, ylabel=y_label)
        if from_zero:
            axes.set_ylim(bottom=0)
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        axes.grid(axis="y", color="#e2e8ee")
        axes.spines[["top", "right"]].set_visible(False)
        if named and len(lines) > 1:
            names = [line.name for line in lines]
            columns = max(1, min(4, 54 // (max(map(len, names)) + 5)))
            figure.legend(drawn, names, loc="outside upper center", ncols=columns, frameon=False)
        output = io.StringIO()
        figure.savefig(output, format="svg", metadata={"Date": None, "Creator": None})
    svg = output.getvalue()
    return svg[svg.index("<svg") :]
