"""The supply plan as a picture, as one cell's detail, and as a spreadsheet."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from fractions import Fraction
from urllib.parse import urlencode

from formats.values.dates import month_start
from formats.values.text import percent, rounded
from formats.writing.spreadsheets import Sheet, Value
from settlement.supply.plan import Band, Month, months_of

_SHADES = {
    "least": "Under 25%",
    "low": "25–49%",
    "half": "50–74%",
    "high": "75–99%",
    "full": "100%",
}
_SHADES_START_AT = (25, 50, 75, 100)


@dataclass(frozen=True, slots=True)
class Cell:
    band: Band
    plan: Month

    @property
    def figure(self) -> int:
        """A whole percentage, which is 0 or 100 only if that is exactly so."""
        covered = self.plan.covered
        whole = int(rounded(covered * 100, 0))
        if covered in (0, 1):
            return whole
        return max(whole, 101) if covered > 1 else min(max(whole, 1), 99)

    @property
    def shade(self) -> str:
        if self.figure > 100:
            return "over"
        return list(_SHADES)[bisect_right(_SHADES_START_AT, self.figure)] if self.figure else "none"

    @property
    def label(self) -> str:
        words = f"{self.band}, {self.plan.month:%B %Y}: {self.figure}%"
        if self.figure > 100:
            words += ", over-procured"
        return (
            f"{words}, with {percent(self.plan.unsigned)} of the load under unsigned agreements"
            if self.plan.unsigned
            else words
        )

    @property
    def query(self) -> str:
        return _query(self.band, self.plan.month)


@dataclass(frozen=True, slots=True)
class Picture:
    months: list[date]
    rows: list[tuple[Band, list[Cell]]]
    this_month: date

    @property
    def years(self) -> list[tuple[int, int]]:
        """Each year, with the number of its months that are shown."""
        return list(Counter(month.year for month in self.months).items())

    @property
    def utilities(self) -> list[list[tuple[Band, list[Cell]]]]:
        grouped: dict[str, list[tuple[Band, list[Cell]]]] = {}
        for band, cells in self.rows:
            grouped.setdefault(band.utility.casefold(), []).append((band, cells))
        return list(grouped.values())

    @property
    def starting_month(self) -> date:
        """The month that is scrolled into view and takes the keyboard focus."""
        return min(max(self.this_month, self.months[0]), self.months[-1])

    @property
    def legend(self) -> list[tuple[str, str]]:
        cells = [cell for _, row in self.rows for cell in row]
        keys = [("none", "None"), *_SHADES.items()]
        if any(cell.shade == "over" for cell in cells):
            keys.append(("over", "Over-procured"))
        if any(cell.plan.unsigned for cell in cells):
            keys.append(("least unsigned", "Includes an unsigned agreement"))
        return keys


@dataclass(frozen=True, slots=True)
class Detail:
    band: Band
    plan: Month
    # Queries for the neighboring months; empty at the picture's ends.
    earlier: str
    later: str


def _query(band: Band, month: date) -> str:
    return urlencode({"utility": band.utility, "class": band.customer_class, "month": f"{month:%Y-%m}"})


def _span(bands: list[Band]) -> list[date]:
    return list(months_of([product for band in bands for product in band.products])) if bands else []


def picture_of(
    bands: list[Band], today: date, between: tuple[date, date] = (date.min, date.max)
) -> Picture | None:
    months = [month for month in _span(bands) if between[0] <= month <= between[1]]
    rows = [(band, [Cell(band, shares) for shares in band.shares_in(months)]) for band in bands]
    return Picture(months, rows, month_start(today)) if months else None


def detail_of(bands: list[Band], query: Mapping[str, object]) -> Detail | None:
    """The detail of the cell that the query names, or None if there is no such cell."""
    load_key = str(query.get("utility")).casefold(), str(query.get("class")).casefold()
    months = _span(bands)
    band = next((band for band in bands if band.products[0].load_key == load_key), None)
    month = next((month for month in months if f"{month:%Y-%m}" == query.get("month")), None)
    if band is None or month is None:
        return None
    earlier, later = (
        _query(band, near) if near in months else ""
        for near in (month_start(month, -1), month_start(month, 1))
    )
    return Detail(band, band.in_month(month), earlier, later)


def sheet_of(bands: list[Band], *, with_uncovered: bool) -> Sheet:
    header = [
        "Utility",
        "Class",
        "Month",
        "Supplier",
        "Auction",
        "Product",
        "Tranches",
        "Share, %",
        "Fixed rate, $/MWh",
        "Signed",
    ]
    rows: list[list[Value]] = []
    for band in bands:
        for plan in map(band.in_month, months_of(band.products)):
            where: list[Value] = [band.utility, band.customer_class, f"{plan.month:%Y-%m}"]
            for holding in plan.holdings:
                position, product = holding.position, holding.position.product
                signed = "No" if holding.is_unsigned else "Yes"
                who = [holding.supplier, product.auction.name, product.code]
                rows.append(
                    [*where, *who, position.tranches, _in_percent(holding.share), holding.rate, signed]
                )
            if with_uncovered and plan.uncovered:
                what = "Uncovered" if plan.uncovered > 0 else "Over-bought"
                rows.append([*where, what, None, None, None, _in_percent(plan.uncovered), None, None])
    return Sheet("Supply", header, rows)


def _in_percent(share: Fraction) -> Value:
    return rounded(share * 100, 4)
