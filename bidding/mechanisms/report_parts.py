"""What a mechanism supplies to the report, and the facts that it works from."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, wraps
from typing import Any, Protocol, TypeVar
from weakref import WeakKeyDictionary

from auctions.models import Auction, Product
from bidding.console.staff_view import RoundTotals, SupplyLine
from bidding.engine.drawings import drawings_of
from bidding.engine.refusal import Refusal
from bidding.mechanisms import part_of
from bidding.models import Award, BidderResult
from bidding.rounds.state import record_of
from formats.writing.spreadsheets import Value


class ClosedAuction(Protocol):
    """The part of the report's facts that a mechanism reads."""

    auction: Auction
    products: list[Product]
    rounds: list[RoundTotals]
    names: dict[str, str]
    awards: list[Award]

    @property
    def results(self) -> list[dict[str, BidderResult]]: ...

    def logged(self, *actions: str) -> Sequence[Any]: ...


T = TypeVar("T")


def once(work_out: Callable[[ClosedAuction], T]) -> Callable[[ClosedAuction], T]:
    """Remembers the answer for as long as the facts of one report last."""
    answers: WeakKeyDictionary[ClosedAuction, T] = WeakKeyDictionary()

    @wraps(work_out)
    def remembered(facts: ClosedAuction) -> T:
        if facts not in answers:
            answers[facts] = work_out(facts)
        return answers[facts]

    return remembered


class Story:
    """The facts, with what is worked out once for all products."""

    def __init__(self, facts: ClosedAuction) -> None:
        self.facts = facts

    @cached_property
    def lines(self) -> dict[str, dict[int, SupplyLine]]:
        """By product and clock round."""
        lines: dict[str, dict[int, SupplyLine]] = {}
        for totals in self.facts.rounds:
            for line in totals.lines if totals.round.board.has_clock else ():
                lines.setdefault(line.product, {})[totals.round.number] = line
        return lines

    @cached_property
    def draws(self) -> set[tuple[int, str, str]]:
        """Each round, purpose and product in which a draw chose between bidders."""
        draws: set[tuple[int, str, str]] = set()
        # A record that does not replay is reported under Verification.
        with suppress(Refusal):
            for number, drawings in drawings_of(record_of(self.facts.auction)):
                draws |= {
                    (number, each.purpose, each.tranches[0].product)
                    for each in drawings
                    if 0 < each.taken < len(each.tranches) and len({t.bidder for t in each.tranches}) > 1
                }
        return draws


@dataclass(frozen=True, slots=True)
class Exhibit:
    """A table for the report to lay out."""

    name: str
    header: Sequence[str]
    rows: Sequence[Sequence[Value]]
    workbook_only: bool = False
    if_empty: str = "None."


@dataclass(frozen=True, slots=True)
class Figure:
    caption: str
    # Returns SVG.
    draw: Callable[[], str]


@dataclass(frozen=True, slots=True)
class Chapter:
    """A section of the full report."""

    title: str
    parts: Sequence[str | Exhibit | Figure]


@dataclass(frozen=True, slots=True, kw_only=True)
class Report:
    # A paragraph on how the mechanism sets prices.
    method: str
    # Sentences on how this product came to its price.
    why_price: Callable[[Story, Product], Iterable[str]]
    # The unfilled tranches that nobody offered. Any others fell to the reservation price.
    short_of_supply: Callable[[ClosedAuction, Product], int]
    # Paragraphs and tables that follow the reasons.
    exhibits: Callable[[ClosedAuction], Iterable[str | Exhibit]]
    # Whole sections, which follow that one.
    chapters: Callable[[ClosedAuction], Iterable[Chapter]] = lambda _: ()


def report_of(mechanism: str) -> Report:
    report: Report = part_of(mechanism, "report").REPORT
    return report
