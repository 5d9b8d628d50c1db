"""The shape that a record must have, and the limits on its size."""

import unicodedata
from collections import Counter
from collections.abc import Iterable
from decimal import Decimal
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    Field,
    field_validator,
    model_validator,
)

from bidding.engine.money import CENT, MAX_PRICE
from bidding.engine.terms import Mechanism

FORMAT = "tickdown-record/1"
MAX_PRODUCTS = 200
MAX_BIDDERS = 2_000
MAX_ROUNDS = 1_000
MAX_TARGET = 10_000
MAX_TOTAL_ELIGIBILITY = 500_000


def _whole(value: object) -> object:
    """JSON does not tell 3 from 3.0."""
    if isinstance(value, Decimal) and value.copy_abs() < 10**18 and value == value.to_integral_value():
        return int(value)
    return value


def _id(text: str) -> str:
    if "|" in text or not text.isprintable():
        raise ValueError("an id is printable text with no '|'")
    return text


def _cents(price: Decimal) -> Decimal:
    if price != price.quantize(CENT):
        raise ValueError("a price is whole cents")
    return price.quantize(CENT)


Id = Annotated[str, Field(min_length=1, max_length=100), AfterValidator(_id)]
Count = Annotated[int, Field(strict=True), BeforeValidator(_whole)]
Price = Annotated[Decimal, Field(ge=CENT, le=MAX_PRICE), AfterValidator(_cents)]
# A wrong quantity is a fault of the bid or the decision, so the rules judge it, not the shape.
Quantity = Annotated[Any, BeforeValidator(_whole)]
# Only one is reported, and a million would fill the memory.
FIRST_FAULT = Field(fail_fast=True)


class Shape(BaseModel):
    @model_validator(mode="before")
    @classmethod
    def _no_misspelled_key(cls, given: object) -> object:
        """Other keys are ignored, so `reservationPrice` would otherwise be lost without a word."""
        if not isinstance(given, dict):
            return given
        fields = cls.model_fields
        for key in sorted(key for key in given if key not in fields and len(key) <= 100):
            for name in fields:
                if name not in given and _letters(key) == _letters(name):
                    raise ValueError(f"the key {key[:80]!r} should be spelled {name!r}")
        return given


def _letters(key: str) -> str:
    return "".join(filter(str.isalpha, key.casefold())).removesuffix("s")


class ProductShape(Shape):
    id: Id
    target: Count = Field(ge=1, le=MAX_TARGET)
    starting_price: Price
    reservation_price: Price | None = None

    @model_validator(mode="after")
    def _reservation_within_start(self) -> Self:
        if self.reservation_price is not None and self.reservation_price > self.starting_price:
            raise ValueError("reservation_price is above starting_price")
        return self


class BidderShape(Shape):
    id: Id
    eligibility: Count = Field(ge=0, le=MAX_TOTAL_ELIGIBILITY)


class DecrementShape(Shape):
    from_round: Count = Field(ge=1, le=MAX_ROUNDS)
    from_excess: Decimal = Field(ge=0, le=MAX_TOTAL_ELIGIBILITY, decimal_places=12)
    percent: Decimal = Field(ge=0, le=100, decimal_places=12)


class ClosingShape(Shape):
    quiet_rounds: Count = Field(ge=1)
    free_percent: Decimal = Field(ge=0, le=10**6, decimal_places=12)


class OfferShape(Shape):
    tranches: Quantity
    price: Decimal


class BidShape(Shape):
    tranches: dict[str, Quantity] | None = None
    exit_price: Decimal | None = None
    offers: Annotated[list[OfferShape], FIRST_FAULT] | None = Field(default=None, max_length=MAX_TARGET)

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if (self.tranches is None) == (self.offers is None):
            raise ValueError("a bid has either tranches or offers")
        return self


class RoundShape(Shape):
    bids: Annotated[dict[str, BidShape], FIRST_FAULT]
    new_targets: dict[str, Quantity] | None = None
    next_prices: Annotated[dict[str, Decimal], FIRST_FAULT] | None = None


class HeadingShape(Shape):
    """Read first, since the mechanism gives the rest of the record its shape."""

    format: str
    mechanism: Mechanism


class RecordShape(Shape):
    """The record of a clock auction."""

    format: Literal["tickdown-record/1"]
    mechanism: Mechanism
    seed: str = Field(pattern=r"^[0-9a-fA-F]{64}$")
    products: list[ProductShape] = Field(min_length=1, max_length=MAX_PRODUCTS)
    bidders: list[BidderShape] = Field(max_length=MAX_BIDDERS)
    decrements: list[DecrementShape] = Field(max_length=1_000)
    closing: ClosingShape | None = None
    rounds: Annotated[list[RoundShape], FIRST_FAULT] = Field(max_length=MAX_ROUNDS)

    @field_validator("products")
    @classmethod
    def _distinct_products(cls, products: list[ProductShape]) -> list[ProductShape]:
        return distinct(products)

    @field_validator("bidders")
    @classmethod
    def _distinct_bidders(cls, bidders: list[BidderShape]) -> list[BidderShape]:
        check_total_eligibility(distinct(bidders))
        return bidders

    @field_validator("decrements")
    @classmethod
    def _a_row_for_every_case(cls, rows: list[DecrementShape]) -> list[DecrementShape]:
        _refuse_repeats((f"{row.from_round}, {row.from_excess.normalize():f}" for row in rows), "the row")
        from_zero = {row.from_round for row in rows if row.from_excess == 0}
        if missing := {1, *(row.from_round for row in rows)} - from_zero:
            raise ValueError(f"from_round {min(missing)} needs a row with from_excess 0")
        return rows

    @model_validator(mode="after")
    def _products_suit_mechanism(self) -> Self:
        if not self.mechanism.traits.several_products and len(self.products) != 1:
            raise ValueError(f"products must hold exactly one for the mechanism {self.mechanism}")
        return self

    @model_validator(mode="after")
    def _ids_spelled_one_way(self) -> Self:
        ids = {bidder.id for bidder in self.bidders} | {product.id for product in self.products}
        if not all(map(str.isascii, ids)):
            for round in self.rounds:
                ids.update(round.bids, *(bid.tranches or () for bid in round.bids.values()))
            check_spellings(ids)
        return self


def distinct(rows: list[Any]) -> list[Any]:
    _refuse_repeats((row.id for row in rows), "the id")
    return rows


def check_total_eligibility(bidders: Iterable[BidderShape]) -> None:
    if sum(bidder.eligibility for bidder in bidders) > MAX_TOTAL_ELIGIBILITY:
        raise ValueError(f"eligibility totals more than the limit of {MAX_TOTAL_ELIGIBILITY:,}")


def check_spellings(ids: set[str]) -> None:
    """Tickets hash an id's bytes, so two spellings that look alike cannot be taken as one."""
    for id, count in Counter(unicodedata.normalize("NFC", id) for id in sorted(ids)).items():
        if count > 1:
            raise ValueError(f"the id {id[:80]!r} is written in two Unicode forms; use one throughout")


def _refuse_repeats(keys: Iterable[str], what: str) -> None:
    for key, count in Counter(keys).items():
        if count > 1:
            raise ValueError(f"{what} {key!r} appears {count} times")
