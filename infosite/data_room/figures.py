"""Laying revisions over one another, and describing the result. A gap stays a gap."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from decimal import Decimal
from itertools import groupby
from typing import Any

from formats.hours.faults import hour_name
from formats.hours.terms import hours_of
from formats.values.dates import month_start
from formats.values.text import count, listed
from infosite.data_room.models import HOURLY_SERIES, DataSet, Figures

_MOST_GAPS_LISTED = 50


def month_key(month: date) -> str:
    return f"{month:%Y-%m}"


def month_of(key: str) -> date:
    return date.fromisoformat(f"{key}-01")


def overlaid(layers: Iterable[Figures]) -> Figures:
    """A later figure replaces an earlier one. A later gap replaces nothing."""
    result: Figures = {}
    for layer in layers:
        for series, months in layer.items():
            kept = result.setdefault(series, {})
            for key, values in months.items():
                earlier = kept.get(key, values)
                kept[key] = [old if new is None else new for old, new in zip(earlier, values, strict=True)]
    return result


def published_figures(data_set: DataSet, *, up_to: int | None = None, without: int | None = None) -> Figures:
    """With its series in their order, which a database's JSON does not keep."""
    revisions = data_set.revisions.exclude(number=None).values_list("number", "figures", "findings")
    used = [each for each in revisions if each[0] != without and (up_to is None or (each[0] or 0) <= up_to)]
    figures = overlaid(layer for _, layer, _ in used)
    order = [*HOURLY_SERIES * data_set.is_hourly, *(name for *_, f in used for name in f.get("order", ()))]
    return {name: figures[name] for name in (*order, *figures) if name in figures}


def months_spanned(figures: Figures) -> list[date]:
    """From the first to the last, with any that are missing between them."""
    keys = sorted({key for months in figures.values() for key in months})
    if not keys:
        return []
    first, last = month_of(keys[0]), month_of(keys[-1])
    return [
        month_start(first, n) for n in range(12 * (last.year - first.year) + last.month - first.month + 1)
    ]


def timeline(data_set: DataSet, figures: Figures) -> list[tuple[Any, list[str | None]]]:
    """Every hour or month from the first figure to the last, with a figure or a gap for each series."""
    rows: list[tuple[Any, list[str | None]]] = []
    for month in months_spanned(figures):
        times: list[Any] = hours_of(month, data_set.zone) if data_set.is_hourly else [month]
        columns = [months.get(month_key(month), [None] * len(times)) for months in figures.values()]
        rows += [(at, list(values)) for at, *values in zip(times, *columns, strict=True)]
    filled = [n for n, (_, values) in enumerate(rows) if any(values)]
    return rows[filled[0] : filled[-1] + 1] if filled else []


def overview_of(data_set: DataSet, figures: Figures) -> dict[str, Any]:
    """What the pages show, as JSON: each series' dates, each month's totals, and the gaps."""
    rows = timeline(data_set, figures)
    series, gaps = [], []
    for place, name in enumerate(figures):
        filled = [n for n, (_, values) in enumerate(rows) if values[place] is not None]
        own = [(at, values[place]) for at, values in rows[filled[0] : filled[-1] + 1]]
        for is_gap, run in groupby(own, key=lambda each: each[1] is None):
            if is_gap:
                times = [at for at, _ in run]
                first, last = (_time_in_words(data_set, at) for at in (times[0], times[-1]))
                gaps.append({"series": name, "first": first, "last": last, "length": len(times)})
        first_day, last_day = _days(data_set, own[0][0], own[-1][0])
        series.append({"name": name, "first_day": str(first_day), "through": str(last_day)})
    return {
        "series": series,
        "months": [
            {"month": key, "cells": [_cell(months.get(key)) for months in figures.values()]}
            for key in map(month_key, months_spanned(figures))
        ],
        "gaps": gaps[:_MOST_GAPS_LISTED],
        "gap_count": len(gaps),
        "missing": sum(int(str(gap["length"])) for gap in gaps),
    }


def _time_in_words(data_set: DataSet, at: date) -> str:
    return hour_name(at, data_set.zone) if isinstance(at, datetime) else f"{at:%B %Y}"


def _days(data_set: DataSet, first: date, last: date) -> tuple[date, date]:
    if isinstance(first, datetime) and isinstance(last, datetime):
        return first.astimezone(data_set.zone).date(), last.astimezone(data_set.zone).date()
    return first, month_start(last, 1) - timedelta(days=1)


def _cell(values: list[str | None] | None) -> dict[str, Any] | None:
    if not values:
        return None
    numbers = [Decimal(value) for value in values if value is not None]
    return {"total": f"{sum(numbers):f}", "peak": f"{max(numbers):f}", "has": len(numbers), "of": len(values)}


@dataclass(frozen=True, slots=True)
class Difference:
    """What a revision does to one series."""

    series: str
    added: int
    added_in: list[str]
    replaced: int
    replaced_in: list[str]
    # Of the figures that it replaces.
    total_before: Decimal
    total_after: Decimal


def differences_from(before: Figures, revision: Figures) -> list[Difference]:
    found = []
    for series, months in revision.items():
        added, replaced, totals = list[str](), list[str](), [Decimal(0), Decimal(0)]
        for key, values in sorted(months.items()):
            for old, new in zip(before.get(series, {}).get(key, [None] * len(values)), values, strict=True):
                if new is not None and old is None:
                    added.append(key)
                elif new is not None and old is not None and Decimal(old) != Decimal(new):
                    replaced.append(key)
                    totals = [totals[0] + Decimal(old), totals[1] + Decimal(new)]
        if added or replaced:
            added_in, replaced_in = sorted(set(added)), sorted(set(replaced))
            found.append(Difference(series, len(added), added_in, len(replaced), replaced_in, *totals))
    return found


def months_in_words(keys: list[str]) -> str:
    """Of months in order, such as "Jan 2024 to Mar 2024 and Jul 2024"."""
    numbered = enumerate(map(month_of, keys))
    runs = [[m for _, m in run] for _, run in groupby(numbered, lambda each: month_start(each[1], -each[0]))]
    return listed(f"{run[0]:%b %Y}" + (f" to {run[-1]:%b %Y}" if run[1:] else "") for run in runs)


def summary_of(data_set: DataSet, differences: list[Difference]) -> str:
    def clauses(each: Difference) -> Iterator[str]:
        for verb, number, keys in (
            ("Adds", each.added, each.added_in),
            ("Replaces", each.replaced, each.replaced_in),
        ):
            if number:
                hours = f"{count(number, 'hour')} in " * data_set.is_hourly
                yield f"{verb} {hours}{months_in_words(keys)}"

    series_of: dict[str, list[str]] = {}
    for each in differences:
        for clause in clauses(each):
            series_of.setdefault(clause, []).append(each.series)
    return " ".join(f"{clause}: {listed(names)}." for clause, names in series_of.items())
