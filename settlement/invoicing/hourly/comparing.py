"""Hours just read, beside their class's other months and its tranche size."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property
from statistics import correlation, fmean, median
from zoneinfo import ZoneInfo

from auctions.models import Product
from formats.hours.terms import hours_of
from formats.values.dates import month_start
from formats.values.text import count, rounded
from settlement.models import HourlyMonth, Import
from tenants.now import now
from tenants.safeguards.magnitudes import stands_apart
from tenants.safeguards.warnings import InputWarning

# Wider than the seasons move them, and far narrower than a wrong unit.
_LOAD_SPREAD, _PRICE_SPREAD = 2, 8
_PRICES = (1, 1_000)
# Of the class's size. Shopping can leave default service a small part of it.
_PEAKS = (Decimal("0.05"), 2)
_REVISION_SPREAD = Decimal("1.25")
_LEAST_SWING = 0.08
# Rooftop solar can make midday the lowest, but leaves the peak in the evening.
_DAYTIME, _NIGHT = range(7, 21), (22, 23, 0, 1, 2, 3, 4)


@dataclass(frozen=True)
class Comparison:
    read: HourlyMonth
    # What counts for each month within a year of it, its own included.
    accepted: dict[date, HourlyMonth]
    # Tranche size times the tranches in the class.
    class_mw: Decimal | None

    @property
    def replaced(self) -> HourlyMonth | None:
        return self.accepted.get(self.read.month) if self.read.source.state == Import.State.READY else None

    @cached_property
    def others(self) -> list[HourlyMonth]:
        return [each for month, each in self.accepted.items() if month != self.read.month]

    @cached_property
    def usual(self) -> Decimal | None:
        averages = [each.average for each in self.others or filter(None, [self.replaced])]
        return median(averages) if averages else None

    @property
    def peak(self) -> Decimal:
        return max(self.read.values)

    @cached_property
    def day(self) -> list[float]:
        return _average_day(self.read)

    @property
    def peak_hour(self) -> str:
        return _busiest(self.day)

    @cached_property
    def nearest(self) -> list[HourlyMonth]:
        """Those of the same season, whose days should have the same shape."""
        months = (month_start(self.read.month, n) for n in (-1, 1, -12, 12))
        return [self.accepted[month] for month in months if month in self.accepted] or [
            *filter(None, [self.replaced])
        ]

    @property
    def usual_peak_hour(self) -> str:
        return _busiest(_average_day(self.nearest[0])) if self.nearest else ""

    def doubts(self) -> list[InputWarning]:
        job = self.read.source
        is_over = month_start(self.read.month, 1) <= now().astimezone(job.tenant.zone).date()
        found = {
            "hours-misfiled": self._conflict(),
            "hours-scale": self._scale() or self._revision(),
            "hours-shifted": self._shift() if job.customer_class else "",
            "month-not-over": "" if is_over else "This month has not ended yet.",
        }
        return [
            InputWarning(code, f"{job.subject}, {self.read.month:%B %Y}. {text}")
            for code, text in found.items()
            if text
        ]

    def _conflict(self) -> str:
        job = self.read.source
        conflict = job.findings.get("conflict")
        # One utility may be settled at another's prices, and need not explain that every month.
        is_usual = not job.customer_class and any(
            each.source.findings.get("conflict")
            and each.source.findings["words"] == job.findings.get("words")
            for each in self.others
        )
        return (
            f"The file may belong to another utility or class: {conflict}."
            if conflict and not is_usual
            else ""
        )

    def _scale(self) -> str:
        average, is_load = self.read.average, bool(self.read.source.customer_class)
        unit, spread = ("MW", _LOAD_SPREAD) if is_load else ("$/MWh", _PRICE_SPREAD)
        if self.usual and self.usual > 0:
            if not self.usual / spread <= average <= self.usual * spread:
                return (
                    f"The series averages {rounded(average, 3):,} {unit}, compared with "
                    f"{rounded(self.usual, 3):,} in the data accepted earlier. Check the unit and the series."
                )
        elif not is_load and not _PRICES[0] <= abs(average) <= _PRICES[1]:
            return f"The series averages {rounded(average, 3):,} $/MWh. Check the unit and the series."
        elif self.class_mw and not _PEAKS[0] <= self.peak / self.class_mw <= _PEAKS[1]:
            return (
                f"The peak is {rounded(self.peak, 3):,} MW, but the class's tranches total "
                f"{rounded(self.class_mw, 0):,} MW. Check the unit and the series."
            )
        return ""

    def _revision(self) -> str:
        if not self.replaced or not stands_apart(
            self.read.average, [self.replaced.average], _REVISION_SPREAD
        ):
            return ""
        now_and_before = (f"{rounded(each.average, 3):,}" for each in (self.read, self.replaced))
        return "The series averages {}, but the data that it replaces averages {}.".format(*now_and_before)

    def _shift(self) -> str:
        if not _swings(self.day):
            return ""
        shifts = [_shift_from(day, self.day) for each in self.nearest if _swings(day := _average_day(each))]
        if shifts and all(shifts):
            return (
                f"The daily load shape runs {count(abs(shifts[0]), 'hour')} "
                f"{'later' if shifts[0] > 0 else 'earlier'} "
                f"than in {self.nearest[0].month:%B %Y}, and peaks at {self.peak_hour}. Check the time "
                "zone, and whether the times are hour beginning or hour ending."
            )
        lowest, highest = (self.day.index(extreme(self.day)) for extreme in (min, max))
        if not shifts and not self.others and lowest in _DAYTIME and highest in _NIGHT:
            return (
                f"Daily load is lowest at {lowest:02}:00 and peaks at {self.peak_hour}. Check the time zone."
            )
        return ""


def _average_day(data: HourlyMonth) -> list[float]:
    zone, by_hour = ZoneInfo(data.zone_name), defaultdict(list)
    for at, figure in zip(hours_of(data.month, zone), data.figures, strict=True):
        by_hour[at.astimezone(zone).hour].append(float(figure))
    return [fmean(by_hour[hour]) for hour in range(24)]


def _busiest(day: list[float]) -> str:
    return f"{day.index(max(day)):02}:00" if max(day) > min(day) else ""


def _swings(day: list[float]) -> bool:
    return max(day) - min(day) > _LEAST_SWING * abs(fmean(day))


def _shift_from(usual: list[float], day: list[float]) -> int:
    """By how many hours `day` is `usual` moved; 0 unless moving it explains nearly all the difference."""
    misfit = {n: 1 - correlation(usual, day[n:] + day[:n]) for n in range(-11, 13)}
    best = min(misfit, key=misfit.__getitem__)
    return best if misfit[best] < misfit[0] / (5 if abs(best) < 3 else 2.5) and misfit[best] < 0.15 else 0


def compare(job: Import) -> list[Comparison]:
    read = list(job.hourly_months.all())
    if not read:
        return []
    accepted = HourlyMonth.accepted(job.tenant).filter(
        source__utility__iexact=job.utility,
        source__customer_class__iexact=job.customer_class,
        month__range=(month_start(job.month, -12), month_start(job.month, job.months + 11)),
    )
    latest = {each.month: each for each in accepted}
    sized = Product.of(job.tenant).filter(
        auction__review__isnull=False,
        utility__iexact=job.utility,
        customer_class__iexact=job.customer_class,
        tranche_mw__isnull=False,
    )
    sizes = [mw * tranches for mw, tranches in sized.values_list("tranche_mw", "class_tranches") if mw]
    return [Comparison(each, latest, median(sizes) if sizes else None) for each in read]
