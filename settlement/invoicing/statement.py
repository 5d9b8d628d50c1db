"""All that an invoice says. An issued one stores this whole, so it never depends on later data."""

import hashlib
from collections import defaultdict
from datetime import date
from decimal import Decimal
from typing import Any, Literal

from pydantic import BaseModel, Field


def _optional() -> Any:
    """Left out when empty, so that an invoice stored without it keeps its digest."""
    return Field(None, exclude_if=lambda value: value is None)


class Source(BaseModel):
    """A file behind the invoice."""

    id: int
    subject: str
    name: str
    series: str
    sha256: str


class Basis(BaseModel):
    """What a product's lines were worked out from, enough to give their hourly detail."""

    key: str
    product: str
    price: Decimal
    class_tranches: int
    # By day of the month.
    tranches: list[int]
    rate: Decimal
    fixed_percent: Decimal
    spot_percent: Decimal
    adder: Decimal
    load: int
    prices: int | None


class CapacityBasis(BaseModel):
    """The same for a true-up, by day of the month."""

    product: str
    proxy: Decimal
    final: Decimal
    class_tranches: int
    tranches: list[int]
    obligations: list[Decimal]


class Line(BaseModel):
    key: str
    component: Literal["fixed", "spot", "adjustment", "capacity"]
    customer_class: str
    title: str
    detail: str
    mwh: Decimal | None = None
    rate: Decimal | None = None
    # What earlier invoices for the month had on this line; `amount` is the rest.
    billed_before: Decimal = Decimal(0)
    amount: Decimal
    # The same for `mwh`. Without it, `mwh` is the whole month's.
    mwh_before: Decimal | None = _optional()
    # What the line adds to its class's MWh. Energy that is priced on two lines counts once.
    energy: Decimal | None = _optional()

    @property
    def month_mwh(self) -> Decimal | None:
        return None if self.mwh is None else self.mwh + (self.mwh_before or 0)


class Bank(BaseModel):
    bank: str
    bank_address: str
    routing_number: str
    swift_code: str
    account_number: str


class Party(BaseModel):
    name: str
    address: str = ""


class Terms(BaseModel):
    payer: Party
    payee: Party
    bank: Bank | None
    payment_day: int | None
    other: str


def _energy(lines: list[Line]) -> Decimal | None:
    figures = [line.energy for line in lines if line.energy is not None]
    return sum(figures, Decimal(0)) if figures else None


class Statement(BaseModel):
    company: str
    month: date
    settlement: Literal["primary", "secondary"]
    lines: list[Line]
    bases: list[Basis]
    sources: list[Source]
    earlier: list[str]
    terms: Terms | None = _optional()
    capacity: list[CapacityBasis] | None = _optional()
    # What is left for a later invoice, and why. It names no other supplier.
    held: list[str] | None = _optional()

    @property
    def total(self) -> Decimal:
        return sum((line.amount for line in self.lines), Decimal("0.00"))

    @property
    def due(self) -> Decimal:
        """Whichever way it goes."""
        return abs(self.total)

    @property
    def mwh(self) -> Decimal | None:
        return _energy(self.lines)

    @property
    def is_from_hours(self) -> bool:
        return any(line.component in ("fixed", "spot") for line in self.lines)

    @property
    def has_true_up(self) -> bool:
        return any(line.component == "capacity" for line in self.lines)

    @property
    def is_correction(self) -> bool:
        return any(line.billed_before for line in self.lines)

    @property
    def counts_energy_once(self) -> bool:
        """Whether its MWh totals differ from the sum of its lines."""
        return any(line.energy not in (None, line.mwh) for line in self.lines)

    def classes(self) -> list[tuple[str, list[Line], Decimal]]:
        by_class = defaultdict(list)
        for line in self.lines:
            by_class[line.customer_class.capitalize()].append(line)
        return [
            (name, lines, sum((line.amount for line in lines), Decimal(0)))
            for name, lines in sorted(by_class.items())
        ]

    def classes_with_mwh(self) -> list[tuple[str, list[Line], Decimal, Decimal | None]]:
        return [(name, lines, total, _energy(lines)) for name, lines, total in self.classes()]

    def files(self) -> list[tuple[Source, list[Source]]]:
        """One file may hold several series."""
        by_file = defaultdict(list)
        for source in self.sources:
            by_file[source.sha256, source.name].append(source)
        return [(sources[0], sources) for sources in by_file.values()]

    @property
    def digest(self) -> str:
        return hashlib.sha256(self.model_dump_json().encode()).hexdigest()
