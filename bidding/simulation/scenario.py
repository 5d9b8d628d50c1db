"""What to simulate: products, rules, and the bidders that might turn up."""

import re
import tomllib
import unicodedata
from decimal import Decimal
from functools import cached_property
from typing import Annotated, Any, Self, TypeVar

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, ValidationError, model_validator

from auctions.rulebooks.preset_rules import presets
from auctions.rulebooks.rules import Rules
from bidding.engine.record_shape import (
    MAX_BIDDERS,
    MAX_PRODUCTS,
    MAX_TARGET,
    MAX_TOTAL_ELIGIBILITY,
    Price,
    ProductShape,
)
from formats.errors import Unreadable
from formats.reading.limits import MEGABYTE
from formats.reading.tables import decode
from formats.values.validation_messages import in_plain_words

MAX_SCENARIO_BYTES = MEGABYTE
# The parser's time and memory grow with the square of a key's parts.
_DEEP_KEY = re.compile(r"""(?:\.[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+){10}""")
T = TypeVar("T", int, Decimal)


def _in_order(pair: tuple[T, T]) -> tuple[T, T]:
    if pair[0] > pair[1]:
        raise ValueError("a range is [lowest, highest]")
    return pair


Headcount = Annotated[int, Field(ge=1, le=MAX_BIDDERS)]
Size = Annotated[int, Field(ge=1, le=MAX_TARGET)]
Rise = Annotated[Decimal, Field(ge=0, le=1000, decimal_places=2)]
Share = Annotated[float, Field(ge=0, le=1)]
Minutes = Annotated[float, Field(gt=0, le=2880)]


class Part(BaseModel):
    model_config = ConfigDict(extra="forbid")


class ScenarioProduct(ProductShape, Part):
    # Of a bidder's first tranche, in $/MWh.
    cost: Annotated[tuple[Price, Price], AfterValidator(_in_order)]


class Bidders(Part):
    count: Annotated[tuple[Headcount, Headcount], AfterValidator(_in_order)]
    size: Annotated[tuple[Size, Size], AfterValidator(_in_order)]
    cost_step: Annotated[tuple[Rise, Rise], AfterValidator(_in_order)] = (Decimal("0.10"), Decimal("0.50"))
    withholding: Share = 0.15
    forgetful: Share = 0.05

    @model_validator(mode="after")
    def _within_limits(self) -> Self:
        if self.withholding + self.forgetful > 1:
            raise ValueError("withholding and forgetful are shares of the bidders, and add up to at most 1")
        if self.count[1] * self.size[1] > MAX_TOTAL_ELIGIBILITY:
            raise ValueError(f"count × size may be at most {MAX_TOTAL_ELIGIBILITY:,}")
        return self


class Schedule(Part):
    early_rounds: int = Field(2, ge=0)
    # Each is a round with the gap after it.
    early_minutes: Minutes = 20
    minutes: Minutes = 10

    def hours(self, rounds: int) -> float:
        early = min(rounds, self.early_rounds)
        return (early * self.early_minutes + (rounds - early) * self.minutes) / 60


class Scenario(Part):
    rulebook: str
    # Values that differ from the preset's.
    rules: dict[str, Any] = {}
    products: list[ScenarioProduct] = Field(min_length=1, max_length=MAX_PRODUCTS)
    bidders: Bidders
    schedule: Schedule = Schedule()

    @cached_property
    def whole_rules(self) -> Rules:
        return Rules.model_validate(presets()[self.rulebook].rules.model_dump() | self.rules)

    @model_validator(mode="after")
    def _fits_its_rulebook(self) -> Self:
        if self.rulebook not in presets():
            raise ValueError(f"rulebook should be one of {', '.join(presets())}")
        try:
            rules = self.whole_rules
        except ValidationError as error:
            raise ValueError(f"rules.{_first_fault(error)}") from None
        if len({product.id for product in self.products}) < len(self.products):
            raise ValueError("products have the same id")
        if len(self.products) > 1 and not rules.several_products:
            raise ValueError("products: this rulebook allows only one")
        return self


def _first_fault(error: ValidationError) -> str:
    # A misspelled key is also a missing one, and the spelling is the better clue.
    fault = min(error.errors(), key=lambda each: each["type"] != "extra_forbidden")
    where = ".".join(map(str, fault["loc"]))
    return f"{where}{': ' if where else ''}{in_plain_words(fault)}"


def read_scenario(content: bytes) -> Scenario:
    if len(content) > MAX_SCENARIO_BYTES:
        raise Unreadable("The scenario is larger than the limit of 1 MB.")
    text = unicodedata.normalize("NFC", decode(content))
    if deep := _DEEP_KEY.search(text):
        line = text.count("\n", 0, deep.start()) + 1
        raise Unreadable(f"Line {line} has a key with more than the limit of 10 parts.")
    try:
        return Scenario.model_validate(tomllib.loads(text, parse_float=Decimal))
    except ValidationError as error:
        raise Unreadable(f"{_first_fault(error)}.") from None
    except (ValueError, RecursionError, ArithmeticError) as error:
        hint = " Look for a curly quote or a no-break space." if set(text) & set("“”‘’\xa0") else ""
        raise Unreadable(f"The scenario is not valid TOML: {error}.{hint}") from None
