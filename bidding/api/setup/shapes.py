import re
from datetime import date
from decimal import Decimal
from typing import Any

from rest_framework import serializers as s

from auctions.calendar.scheduling import OPTIONAL_DATES
from auctions.models import Calendar
from auctions.models.calendar import RULED_DEADLINES
from auctions.products.announced_figures import KINDS
from auctions.products.editing import MAX_PRODUCTS, MAX_TRANCHES
from auctions.products.forms import ProductForm
from auctions.products.limits import LIMITS
from bidding.api.base import WarningSerializer
from bidding.api.shapes import Shape
from bidding.models import Plan

_LONGEST_SECONDS = 48 * 3600
_CLEARABLE: dict[str, Any] = {"required": False, "allow_null": True}


class Strict(Shape):
    """Refuses unknown fields, so that a misspelled one is not silently ignored."""

    def to_internal_value(self, data: Any) -> Any:
        for name in data if isinstance(data, dict) else ():
            if name not in self.fields:
                raise s.ValidationError({name[:60]: ["This field is not recognized."]})
        return super().to_internal_value(data)


class Day(s.DateField):
    def to_internal_value(self, value: Any) -> date:
        on = super().to_internal_value(value)
        if not 2000 <= on.year <= 2099:
            raise s.ValidationError("Give a date in the years 2000 to 2099.")
        return on


class Warned(Shape):
    warnings = WarningSerializer(many=True, read_only=True)


def warned(shape: type[Shape]) -> type[Shape]:
    """For the schema: the answer to a change, to which the endpoint adds its warnings."""
    return type(f"Saved{shape.__name__}", (shape, Warned), {})


class Amending(Strict):
    reason = s.CharField(
        max_length=500,
        required=False,
        write_only=True,
        help_text="Published with a change after the announcement.",
    )


def _price(**options: Any) -> s.DecimalField:
    return s.DecimalField(**LIMITS["price"], **options)


def _factor(**options: Any) -> s.DecimalField:
    return s.DecimalField(**LIMITS["factor"], **_CLEARABLE | options)


def _seconds() -> s.IntegerField:
    return s.IntegerField(min_value=1, max_value=_LONGEST_SECONDS, required=False)


class RulebookSerializer(Shape):
    key = s.CharField()
    name = s.CharField()
    is_preset = s.BooleanField()


class UtilitySerializer(Strict):
    id = s.UUIDField(read_only=True)
    name = s.CharField(**LIMITS["utility"])
    classes = s.ListField(child=s.CharField(**LIMITS["customer_class"]), max_length=30, source="class_names")
    legal_name = s.CharField(max_length=200, required=False, allow_blank=True)
    address = s.CharField(max_length=400, required=False, allow_blank=True)
    payment_day = s.IntegerField(min_value=1, max_value=28, **_CLEARABLE)
    payment_terms = s.CharField(max_length=400, required=False, allow_blank=True)


class CompanySerializer(Strict):
    id = s.UUIDField(read_only=True)
    name = s.CharField(max_length=120)


class NewAuctionSerializer(Strict):
    name = s.CharField(max_length=120)
    date = Day()
    rulebook = s.CharField(help_text="A key from `rulebooks/`.")


class ProductSerializer(Strict):
    """A new product needs every field from `code` to `class_tranches`. Omitted fields are kept."""

    id = s.UUIDField(read_only=True)
    code = s.CharField(validators=ProductForm.base_fields["code"].validators)
    utility = s.CharField(**LIMITS["utility"], required=False)
    customer_class = s.CharField(**LIMITS["customer_class"], required=False)
    first_day = Day(required=False)
    last_day = Day(required=False)
    target = s.IntegerField(**LIMITS["tranches"], required=False)
    class_tranches = s.IntegerField(**LIMITS["tranches"], required=False)
    tranche_mw = s.DecimalField(**LIMITS["tranche_mw"], **_CLEARABLE)
    min_price = _price(**_CLEARABLE)
    max_price = _price(**_CLEARABLE)
    starting_price = _price(**_CLEARABLE)
    reservation_price = _price(**_CLEARABLE)
    summer_factor = _factor()
    other_factor = _factor()
    capacity_proxies = s.DictField(
        child=_price(),
        required=False,
        help_text="$/MW-day, keyed by the year in which the delivery year starts on June 1.",
    )

    def validate_capacity_proxies(self, proxies: dict[str, Decimal]) -> dict[str, str]:
        if not all(re.fullmatch("20[0-9]{2}", year) for year in proxies):
            raise s.ValidationError("Each key must be a year, such as 2027.")
        return {year: f"{price:.2f}" for year, price in proxies.items()}


class ProductsSerializer(Amending):
    products = s.ListField(child=ProductSerializer(), max_length=MAX_PRODUCTS)


class RulesSerializer(Amending):
    rules = s.DictField(help_text="Settings as in a rulebook file. Omitted settings are unchanged.")


class ScheduleSerializer(Strict):
    early_rounds = s.IntegerField(min_value=0, max_value=100, required=False)
    early_round_seconds = _seconds()
    early_gap_seconds = _seconds()
    round_seconds = _seconds()
    gap_seconds = _seconds()
    review = s.ChoiceField(Plan.Review.values, required=False)
    calculating_seconds = s.IntegerField(
        min_value=0,
        max_value=_LONGEST_SECONDS,
        required=False,
        help_text="How long each round's results wait, where `review` is when-thin or before-close.",
    )
    cut_ratio = s.DecimalField(5, 2, min_value=Decimal(1), **_CLEARABLE)
    cut_needs_reservation = s.BooleanField(required=False)
    reason = s.CharField(
        max_length=500, required=False, write_only=True, help_text="Required once the auction is live."
    )


class CalendarSerializer(Amending):
    hours = s.DictField(
        child=s.TimeField(format="%H:%M", input_formats=["%H:%M"], allow_null=True),
        required=False,
        help_text="HH:MM in the program's time zone. Each key is the name of a date, "
        "alternate_guaranties or deficiency_answers. Null restores the usual hour.",
    )

    def get_fields(self) -> dict[str, s.Field[Any, Any, Any, Any]]:
        dates = {
            name: Day(required=False, allow_null=name in OPTIONAL_DATES, help_text=title)
            for name, title in Calendar.titles().items()
        }
        return {**dates, **super().get_fields()}

    def validate_hours(self, hours: dict[str, Any]) -> dict[str, Any]:
        for name in sorted(hours.keys() - Calendar.titles().keys() - RULED_DEADLINES.keys()):
            raise s.ValidationError(f"The calendar has no date {name[:60]}.")
        return hours


class LaterFiguresSerializer(Strict):
    min_price = _price(required=False)
    max_price = _price(required=False)
    tranche_mw = s.DecimalField(**LIMITS["tranche_mw"], required=False)
    summer_factor = _factor(allow_null=False)
    other_factor = _factor(allow_null=False)


class AnnouncedFiguresSerializer(Amending):
    of = s.ChoiceField(list(KINDS))
    figures = s.DictField(
        child=LaterFiguresSerializer(),
        help_text="Keyed by product code. An omitted product keeps its figures.",
    )


class PricesSerializer(Strict):
    prices = s.DictField(
        child=_price(),
        required=False,
        help_text="Keyed by product code. An omitted product keeps its starting price.",
    )


class RegistrationSerializer(Strict):
    id = s.UUIDField(read_only=True)
    company = s.UUIDField(source="company_id", help_text="An id from `companies/`.")
    name = s.CharField(source="company.name", read_only=True)
    eligibility = s.IntegerField(min_value=1, max_value=MAX_TRANCHES * MAX_PRODUCTS)


class CheckSerializer(Shape):
    title = s.CharField()
    problem = s.CharField(help_text="Empty when the check is met.")
    stops_start = s.BooleanField()


class ChecksSerializer(Warned):
    ready = s.BooleanField(help_text="Whether nothing stops the start.")
    checks = CheckSerializer(many=True)
