"""Version 2 of the record, which has a payment rule and bidders' limits, and no decrements."""

from decimal import Decimal
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from bidding.engine import record_shape as shared
from bidding.engine.mechanisms.parts import RecordPart
from bidding.engine.record_shape import FIRST_FAULT, Count, Id, Price, Quantity, Shape
from bidding.engine.terms import Limit, Mechanism, Product, Setup

_MAX_LIMITS = 1_000
_MAX_OFFERS = 10_000


class _Product(Shape):
    id: Id
    target: Count = Field(ge=1, le=shared.MAX_TARGET)
    starting_price: Price | None = None
    reservation_price: Price | None = None

    @model_validator(mode="after")
    def _reservation_within_ceiling(self) -> Self:
        if self.reservation_price and self.starting_price and self.reservation_price > self.starting_price:
            raise ValueError("reservation_price is above starting_price")
        return self


class _Limit(Shape):
    products: Annotated[list[Id], FIRST_FAULT] = Field(min_length=1, max_length=shared.MAX_PRODUCTS)
    most: Count = Field(ge=0, le=shared.MAX_TOTAL_ELIGIBILITY)


class _Bidder(shared.BidderShape):
    limits: Annotated[list[_Limit], FIRST_FAULT] | None = Field(default=None, max_length=_MAX_LIMITS)


class _Offer(shared.OfferShape):
    product: str


class _Bid(Shape):
    offers: Annotated[list[_Offer], FIRST_FAULT] = Field(max_length=_MAX_OFFERS)


class _Round(Shape):
    bids: Annotated[dict[str, _Bid], FIRST_FAULT]
    new_targets: dict[str, Quantity] | None = None
    next_prices: Annotated[dict[str, Decimal], FIRST_FAULT] | None = None


class _Record(Shape):
    format: Literal["tickdown-record/2"]
    mechanism: Mechanism
    payment: Literal["own-price", "average"]
    seed: str = Field(pattern=r"^[0-9a-fA-F]{64}$")
    products: Annotated[list[_Product], AfterValidator(shared.distinct)] = Field(
        min_length=1, max_length=shared.MAX_PRODUCTS
    )
    bidders: Annotated[list[_Bidder], AfterValidator(shared.distinct)] = Field(max_length=shared.MAX_BIDDERS)
    rounds: Annotated[list[_Round], FIRST_FAULT] = Field(max_length=shared.MAX_ROUNDS)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        shared.check_total_eligibility(self.bidders)
        products = {product.id for product in self.products}
        shared.check_spellings(products | {bidder.id for bidder in self.bidders})
        for bidder in self.bidders:
            for limit in bidder.limits or ():
                if len(products.intersection(limit.products)) < len(limit.products):
                    raise ValueError(
                        f"a limit of the bidder {bidder.id!r} has an unknown or repeated product"
                    )
        return self


def _read_setup(shape: _Record) -> Setup:
    return Setup(
        mechanism=shape.mechanism,
        seed=bytes.fromhex(shape.seed),
        products=tuple(Product(**dict(product)) for product in shape.products),
        eligibility={bidder.id: bidder.eligibility for bidder in shape.bidders},
        decrements=(),
        payment=shape.payment,
        limits={
            bidder.id: tuple(Limit(tuple(limit.products), limit.most) for limit in bidder.limits)
            for bidder in shape.bidders
            if bidder.limits
        },
    )


def _write_setup(setup: Setup) -> dict[str, Any]:
    return {
        "payment": setup.payment,
        "products": [_product_document(product) for product in setup.products],
        "bidders": [_bidder_document(setup, bidder) for bidder in setup.eligibility],
    }


def _product_document(product: Product) -> dict[str, Any]:
    prices = {"starting_price": product.starting_price, "reservation_price": product.reservation_price}
    return {"id": product.id, "target": product.target} | {k: str(p) for k, p in prices.items() if p}


def _bidder_document(setup: Setup, bidder: str) -> dict[str, Any]:
    limits = [{"products": list(each.products), "most": each.most} for each in setup.limits.get(bidder, ())]
    return {"id": bidder, "eligibility": setup.eligibility[bidder]} | ({"limits": limits} if limits else {})


RECORD = RecordPart(
    format="tickdown-record/2",
    shape=_Record,
    read_setup=_read_setup,
    setup_keys=("products", "bidders", "payment"),
    write_setup=_write_setup,
)
