"""All that an invoice says. An issued one stores this whole, so it never depends on later data."""

import hashlib
from collections import defaultdict
from datetime import date
from decimal import Decimal
from typing import Literal

from pydantic import BaseModel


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


class Line(BaseModel):
    key: str
    component: Literal["fixed", "spot", "adjustment"]
    customer_class: str
    title: str
    detail: str
    mwh: Decimal | None = None
    rate: Decimal | None = None
    # What earlier invoices for the month had on this line; `amount` is the rest.
    billed_before: Decimal = Decimal(0)
    amount: Decimal


class Statement(BaseModel):
    company: str
    month: date
    settlement: Literal["primary", "secondary"]
    lines: list[Line]
    bases: list[Basis]
    sources: list[Source]
    earlier: list[str]

    @property
    def total(self) -> Decimal:
        return sum((line.amount for line in self.lines), Decimal("0.00"))

    @property
    def due(self) -> Decimal:
        """Whichever way it goes."""
        return abs(self.total)

    @property
    def is_from_hours(self) -> bool:
        return any(line.component != "adjustment" for line in self.lines)

    def classes(self) -> list[tuple[str, list[Line], Decimal]]:
        by_class = defaultdict(list)
        for line in self.lines:
            by_class[line.customer_class.capitalize()].append(line)
        return [
            (name, lines, sum((line.amount for line in lines), Decimal(0)))
            for name, lines in sorted(by_class.items())
        ]

    @property
    def digest(self) -> str:
        return hashlib.sha256(self.model_dump_json().encode()).hexdigest()
