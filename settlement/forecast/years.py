"""The delivery year that a page of monthly figures shows."""

from dataclasses import dataclass
from datetime import date
from typing import Self

from django.http import Http404, HttpRequest
from django.utils import timezone

from auctions.products.capacity import DeliveryYear
from formats.values.dates import month_start

_YEARS = range(2000, 2099)


@dataclass(frozen=True, slots=True)
class ShownYear:
    year: DeliveryYear

    @classmethod
    def asked_for(cls, request: HttpRequest) -> Self:
        """The current one, unless the query names another."""
        if not (asked := request.GET.get("year")):
            return cls(DeliveryYear.of(timezone.localdate()))
        if asked not in map(str, _YEARS):
            raise Http404
        return cls(DeliveryYear(int(asked)))

    def __str__(self) -> str:
        return str(self.year)

    @property
    def months(self) -> list[date]:
        return [month_start(date(self.year.starts, 6, 1), n) for n in range(12)]

    @property
    def nearby(self) -> list[DeliveryYear]:
        return [DeliveryYear(starts) for n in range(-1, 3) if (starts := self.year.starts + n) in _YEARS]
