"""A data set as a sheet and as a chart."""

from datetime import datetime
from decimal import Decimal
from functools import lru_cache
from math import nan
from typing import Any

from django.http import HttpResponse

from formats.values.text import day
from formats.writing.charts import Line, line_chart
from formats.writing.spreadsheets import Sheet, Value, to_csv, to_xlsx
from infosite.data_room.figures import month_key, month_of, published_figures, timeline
from infosite.data_room.models import DataSet
from infosite.data_room.selectors import revisions_of
from tenants.pages.downloads import download

_MOST_LINES = 8


def data_file(data_set: DataSet, extension: str, up_to: int | None = None) -> HttpResponse:
    """With `up_to`, as it stood after that revision, less anything withdrawn."""
    standing = revisions_of(data_set).filter(withdrawn_at=None).values_list("number", flat=True)
    numbers = tuple(number for number in standing if number and (up_to is None or number <= up_to))
    content = _file(data_set, extension, numbers, tuple(_about(data_set)))
    return download(content, f"{data_set} revision {max(numbers, default=0)}", extension)


@lru_cache(maxsize=8)
def _file(
    data_set: DataSet, extension: str, numbers: tuple[int, ...], about: tuple[tuple[str, str], ...]
) -> bytes:
    """Cached, since anyone may ask for a workbook of years of hours. A revision's figures never change."""
    figures = published_figures(data_set, up_to=max(numbers, default=0))
    header = ["Month", *figures]
    if data_set.is_hourly:
        header = ["Hour beginning (UTC)", "Hour beginning (local)", "Local time zone"]
        header += [f"{name} (MWh)" for name in figures]
    rows: list[list[Value]] = [
        [*_times(data_set, at, extension), *(None if value is None else Decimal(value) for value in values)]
        for at, values in timeline(data_set, figures)
    ]
    sheet = Sheet(data_set.get_kind_display(), header, rows)
    if extension == "csv":
        return to_csv(sheet)
    return to_xlsx(
        [sheet, Sheet("About", ("Item", "Value"), [*about, ("Revision", max(numbers, default=0))])]
    )


def _times(data_set: DataSet, at: Any, extension: str) -> list[Value]:
    if not isinstance(at, datetime):
        return [month_key(at)]
    local = at.astimezone(data_set.zone)
    if extension == "csv":
        return [f"{at:%Y-%m-%dT%H:%M:%SZ}", f"{local:%Y-%m-%d %H:%M}", local.tzname()]
    return [at, local, local.tzname()]


def _about(data_set: DataSet) -> list[tuple[str, str]]:
    rows = [("Utility", data_set.utility), ("Class", data_set.customer_class)]
    rows += [("Description", data_set.description), ("Gaps", "An empty cell is a gap. No gap is filled.")]
    rows += [("Losses", data_set.get_losses_display() if data_set.losses else "")]
    rows += [(f"Current loss factor: {name}", factor) for name, factor in data_set.loss_factors]
    rows += [("Last revised", day(at.astimezone(data_set.zone))) for at in [data_set.revised_at] if at]
    return [(label, value) for label, value in rows if value]


def chart_groups(data_set: DataSet, overview: dict[str, Any]) -> list[tuple[str, str, list[int]]]:
    """Each chart's title, the figure that it plots, and its series' places. Like units share a chart."""
    names = [series["name"] for series in overview.get("series", ())]
    if data_set.is_hourly:
        every = list(range(len(names)))
        return [("Average load (MW)", "total", every), ("Peak hour (MW)", "peak", every)] * bool(names)
    groups: dict[str, list[int]] = {}
    for place, name in enumerate(names):
        groups.setdefault(_measure(name), []).append(place)
    return [(title, "total", places[:_MOST_LINES]) for title, places in groups.items()]


def _measure(heading: str) -> str:
    if "%" in heading or "percent" in heading.casefold():
        return "Percent"
    words = heading.replace("(", " ").replace(")", " ").casefold().split()
    return next(
        (unit for unit in ("MWh", "MW", "kWh", "kW", "Customers") if unit.casefold() in words), heading
    )


def chart_of(overview: dict[str, Any], group: tuple[str, str, list[int]]) -> str:
    """A month with no figure breaks its line."""
    title, figure, places = group

    def height(cell: dict[str, Any] | None) -> float:
        return float(cell[figure]) / (cell["has"] if figure == "total" else 1) if cell else nan

    lines = tuple(
        Line(
            overview["series"][place]["name"],
            tuple((n, height(month["cells"][place])) for n, month in enumerate(overview["months"])),
        )
        for place in places
    )
    names = tuple(month_of(month["month"]).strftime("%b\n%Y") for month in overview["months"])
    return line_chart(
        lines, "", title, from_zero=not any(y < 0 for each in lines for _, y in each.points), x_names=names
    )
