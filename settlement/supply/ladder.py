"""One class's procurements as a ladder: its bars, its shares by month, and its gaps and overlaps."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from decimal import Decimal
from enum import StrEnum
from fractions import Fraction
from functools import cached_property
from itertools import groupby, pairwise
from urllib.parse import urlencode

from auctions.models import Auction, LoadKey
from formats.values.dates import month_start
from formats.values.text import count, listed, percent
from settlement.models import PlannedAuction
from settlement.schedule.entries import period
from settlement.supply.window import Window

_DAY = timedelta(days=1)


class State(StrEnum):
    CONTRACTED = "contracted"
    # In an auction on which the commission has yet to decide.
    PENDING = "pending"
    PLANNED = "planned"


@dataclass(frozen=True, slots=True)
class Stretch:
    first_day: date
    last_day: date
    tranches: int


@dataclass(frozen=True, slots=True)
class Rung:
    """What one procurement buys of one class, for one delivery period."""

    utility: str
    customer_class: str
    class_tranches: int
    on: date
    state: State
    status: str
    # More than one if a default or a replacement changed the tranches during delivery.
    stretches: Sequence[Stretch]
    price: Decimal | None = None
    is_adder: bool = False
    auction: Auction | None = None
    plan: PlannedAuction | None = None

    @property
    def when(self) -> str:
        return self.plan.when if self.plan else f"{self.on:%b %Y}"

    @property
    def first_day(self) -> date:
        return min(each.first_day for each in self.stretches)

    @property
    def last_day(self) -> date:
        return max(each.last_day for each in self.stretches)

    @property
    def delivery(self) -> str:
        return period(self.first_day, self.last_day)

    @property
    def tranches(self) -> int:
        """The most on any day."""
        return max(self.tranches_on(each.first_day) for each in self.stretches)

    def tranches_on(self, on: date) -> int:
        return sum(each.tranches for each in self.stretches if each.first_day <= on <= each.last_day)


@dataclass(frozen=True, slots=True)
class MonthShares:
    month: date
    contracted: Fraction
    pending: Fraction
    planned: Fraction

    @property
    def covered(self) -> Fraction:
        return self.contracted + self.pending + self.planned

    @property
    def gap(self) -> Fraction:
        """Negative for an overlap."""
        return 1 - self.covered


@dataclass(frozen=True, slots=True)
class Finding:
    is_overlap: bool
    text: str


@dataclass(frozen=True)
class Ladder:
    utility: str
    customer_class: str
    window: Window
    rungs: list[Rung] = field(default_factory=list)

    def __str__(self) -> str:
        return f"{self.utility}, {self.customer_class}"

    @property
    def load_key(self) -> LoadKey:
        return self.utility.casefold(), self.customer_class.casefold()

    @property
    def query(self) -> str:
        return urlencode({"utility": self.utility, "class": self.customer_class})

    @cached_property
    def months(self) -> list[MonthShares]:
        """A stretch that covers part of a month is prorated by days."""
        found = []
        for month in self.window.months:
            last, shares = month_start(month, 1) - _DAY, dict.fromkeys(State, Fraction())
            for rung in self.rungs:
                for each in rung.stretches:
                    if (days := (min(last, each.last_day) - max(month, each.first_day)).days + 1) > 0:
                        shares[rung.state] += Fraction(each.tranches * days, rung.class_tranches * last.day)
            found.append(MonthShares(month, *shares.values()))
        return found

    def findings(self, today: date, last_delivery: date) -> list[Finding]:
        """The gaps and overlaps in the months shown, from this month until the class's last delivery."""
        first, last = max(self.window.first_day, month_start(today)), min(self.window.last_day, last_delivery)
        edges = {first, last + _DAY}
        for rung in self.rungs:
            edges.update(on for each in rung.stretches for on in (each.first_day, each.last_day + _DAY))
        spans = pairwise(sorted(on for on in edges if first <= on <= last + _DAY))
        found = []
        for share, alike in groupby(spans, key=lambda span: self._share_on(span[0])):
            if share != 1:
                found.append(self._finding(share, list(alike)))
        return found

    def _share_on(self, on: date) -> Fraction:
        return sum((Fraction(rung.tranches_on(on), rung.class_tranches) for rung in self.rungs), Fraction())

    def _finding(self, share: Fraction, spans: list[tuple[date, date]]) -> Finding:
        days = period(spans[0][0], spans[-1][1] - _DAY)
        serving = [rung for rung in self.rungs if any(rung.tranches_on(start) for start, _ in spans)]
        sizes, off = {rung.class_tranches for rung in serving or self.rungs}, abs(1 - share)
        # Where the class has been divided in more than one way, a tranche has no single size.
        tranches = int(off * min(sizes)) if len(sizes) == 1 else 0
        amount = f"{count(tranches, 'tranche')} ({percent(off)})" if tranches else percent(off)
        if share < 1:
            return Finding(False, f"Gap, {days}: no contract or planned auction covers {amount} of the load.")
        which = listed(dict.fromkeys(rung.when for rung in serving))
        return Finding(True, f"Overlap, {days}: purchases in {which} exceed the load by {amount}.")


def ladders_of(rungs: Iterable[Rung], window: Window) -> dict[LoadKey, Ladder]:
    by_load: defaultdict[LoadKey, list[Rung]] = defaultdict(list)
    for rung in sorted(rungs, key=lambda rung: (rung.on, rung.first_day, rung.last_day)):
        by_load[rung.utility.casefold(), rung.customer_class.casefold()].append(rung)
    return {
        key: Ladder(own[0].utility, own[0].customer_class, window, own)
        for key, own in sorted(by_load.items())
    }


def merged(stretches: Iterable[Stretch]) -> Iterator[Stretch]:
    """One stretch for each run of days with the same number of tranches."""
    stretches = list(stretches)
    edges = sorted({on for each in stretches for on in (each.first_day, each.last_day + _DAY)})

    def tranches_in(span: tuple[date, date]) -> int:
        return sum(each.tranches for each in stretches if each.first_day <= span[0] <= each.last_day)

    for tranches, alike in groupby(pairwise(edges), key=tranches_in):
        if tranches and (spans := list(alike)):
            yield Stretch(spans[0][0], spans[-1][1] - _DAY, tranches)
