"""Looks up what a request's route has declared, before the request is given a thread."""

from dataclasses import dataclass
from uuid import UUID

from django.conf import settings
from django.urls import Resolver404, get_resolver

from bidding.arrival.pools import ANONYMOUS, Serving, serving_of


@dataclass(frozen=True, slots=True)
class Destination:
    serving: Serving
    # Requests with the same owner share threads. It is an auction, a tenant or an anonymous route.
    owner: str = ""
    auction_id: UUID | None = None


def destination_of(path: str) -> Destination:
    # Static files have no routes, because middleware serves them.
    if path.startswith(settings.STATIC_URL):
        return Destination(ANONYMOUS, settings.STATIC_URL)
    try:
        match = get_resolver().resolve(path)
    except Resolver404:
        return Destination(Serving())
    serving, named = serving_of(match.func), match.kwargs
    owner = path if serving.is_anonymous else str(named.get("auction_id") or named.get("slug", ""))
    return Destination(serving, owner, named.get("auction_id"))
