"""Where a ladder's bars go, as percentages of its chart's width and height."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from fractions import Fraction

from formats.values.dates import month_start
from formats.values.text import percent
from settlement.supply.ladder import Ladder, MonthShares, Rung, State


@dataclass(frozen=True, slots=True)
class Box:
    style: str
    x: str
    width: str
    y: str = "0"
    height: str = "100%"


def _part(share: Fraction) -> str:
    return f"{float(share) * 100:.3f}%"


@dataclass(frozen=True, slots=True)
class Drawing:
    ladder: Ladder
    today: date

    def _across(self, on: date) -> Fraction:
        first, month = self.ladder.window.first_day, month_start(on)
        months = Fraction((on.year - first.year) * 12 + on.month - first.month)
        months += Fraction(on.day - 1, (month_start(month, 1) - month).days)
        return min(max(months / len(self.ladder.months), Fraction(0)), Fraction(1))

    @property
    def now(self) -> str:
        """Empty if today is not among the days shown."""
        window = self.ladder.window
        return _part(self._across(self.today)) if window.first_day <= self.today <= window.last_day else ""

    @property
    def rows(self) -> list[tuple[Rung, list[Box]]]:
        return [(rung, list(self._bars(rung))) for rung in self.ladder.rungs]

    def _bars(self, rung: Rung) -> Iterator[Box]:
        """A bar is thinner on days when some of its tranches have no supplier."""
        for each in rung.stretches:
            start, end = self._across(each.first_day), self._across(each.last_day + timedelta(days=1))
            height = Fraction(each.tranches, rung.tranches)
            yield Box(rung.state, _part(start), _part(end - start), _part(1 - height), _part(height))

    @property
    def _top(self) -> Fraction:
        return max(Fraction(1), *(shares.covered for shares in self.ladder.months))

    @property
    def has_overlap(self) -> bool:
        return self._top > 1

    @property
    def full(self) -> str:
        """The height at which the stack is the whole load."""
        return _part(1 - 1 / self._top)

    @property
    def stacks(self) -> list[tuple[str, list[Box]]]:
        """Each month's description and boxes."""
        top = self._top
        return [(_in_words(shares), list(self._stack(shares, top))) for shares in self.ladder.months]

    def _stack(self, shares: MonthShares, top: Fraction) -> Iterator[Box]:
        x, width = _part(self._across(shares.month)), _part(Fraction(1, len(self.ladder.months)))
        below = Fraction()
        for state in State:
            if share := getattr(shares, state):
                below += share
                yield Box(state, x, width, _part(1 - below / top), _part(share / top))
        if below > 1:
            yield Box("overlap", x, width, _part(1 - below / top), _part((below - 1) / top))

    @property
    def covered(self) -> list[str]:
        """For each delivery year, the lowest and highest share of any month."""
        months = [shares.covered for shares in self.ladder.months]
        years = (months[start : start + 12] for start in range(0, len(months), 12))
        return [" – ".join(dict.fromkeys(_whole(end(year)) for end in (min, max))) for year in years]


def _whole(share: Fraction) -> str:
    """It reads 100% only if that is exactly so."""
    return percent(share, 2 if 0 < abs(share - 1) < Fraction(1, 100) else 0)


def _in_words(shares: MonthShares) -> str:
    return f"{shares.month:%B %Y}: " + ", ".join(
        f"{percent(getattr(shares, state))} {state}" for state in State
    )
