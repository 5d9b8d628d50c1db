"""`tickdown-margin/1`: all the inputs of one margin statement. Other keys are allowed, and are ignored."""

import datetime
import json
from collections import Counter
from decimal import Decimal
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, BeforeValidator, Field, ValidationError, model_validator

from formats.errors import Unreadable
from formats.reading.limits import MEGABYTE
from formats.reading.tables import decode, require_size
from formats.values.validation_messages import in_plain_words

FORMAT = "tickdown-margin/1"
MAX_STATEMENT_BYTES = 8 * MEGABYTE


def _iso_day(value: object) -> object:
    # Pydantic alone would read a number as seconds since 1970.
    try:
        return datetime.date.fromisoformat(str(value))
    except ValueError:
        raise ValueError("enter a date, such as 2027-06-10") from None


Day = Annotated[datetime.date, BeforeValidator(_iso_day)]
Number = Annotated[Decimal, Field(gt=-(10**15), lt=10**15, decimal_places=20)]
Amount = Annotated[Decimal, Field(ge=0, lt=10**15, decimal_places=20)]
Percent = Annotated[Decimal, Field(ge=0, le=100, decimal_places=20)]


class Block(BaseModel):
    """The on-peak or the off-peak hours of a month. `mwh` is per tranche, for the whole month."""

    mwh: Amount
    initial: Number
    current: Number


class Month(BaseModel):
    month: str = Field(pattern=r"^[12][0-9]{3}-(0[1-9]|1[0-2])$")
    on_peak: Block
    off_peak: Block

    @property
    def first_day(self) -> datetime.date:
        return datetime.date.fromisoformat(f"{self.month}-01")


class Position(BaseModel):
    product: str
    tranches: int = Field(ge=0, le=1_000_000)
    first_day: Day
    last_day: Day
    hedged_percent: Percent
    independent_per_tranche: Amount
    months: list[Month]

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.last_day < self.first_day:
            raise ValueError("its last day is before its first day")
        if twice := [month for month, times in Counter(m.month for m in self.months).items() if times > 1]:
            raise ValueError(f"the month {twice[0]} appears more than once")
        return self


class Terms(BaseModel):
    multiplier: Amount
    threshold: Amount
    round_to: Decimal = Field(ge=Decimal("0.01"), lt=10**15, decimal_places=20)


class Credit(BaseModel):
    net_worth: Number
    percent: Percent
    cap: Amount
    # None unless the supplier relies on a guarantor.
    guaranty: Amount | None = None


class Collateral(BaseModel):
    amount: Amount
    expires: Day | None = None

    def counts_on(self, day: datetime.date) -> bool:
        return self.expires is None or day <= self.expires


class Inputs(BaseModel):
    format: Literal["tickdown-margin/1"]
    date: Day
    terms: Terms
    credit: Credit
    owed_to_supplier: Number
    collateral: list[Collateral]
    positions: list[Position]


def read_statement(content: bytes) -> Inputs:
    require_size(content, MAX_STATEMENT_BYTES)
    try:
        # As text, an amount never passes through a float.
        document: Any = json.loads(decode(content), parse_float=str)
    except (ValueError, RecursionError) as error:
        raise Unreadable(f"The file is not JSON: {error}.") from None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise Unreadable(f'The file is not a margin statement: its "format" must be "{FORMAT}".')
    try:
        return Inputs.model_validate(document)
    except ValidationError as error:
        fault = error.errors()[0]
        is_month = fault["type"] == "string_pattern_mismatch"
        problem = "enter a month, such as 2027-06" if is_month else in_plain_words(fault)
        raise Unreadable(f"{'.'.join(map(str, fault['loc']))}: {problem}.") from None
