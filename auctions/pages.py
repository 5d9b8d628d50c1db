from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse

from auctions.changes import changing
from auctions.models import Auction
from auctions.rulebooks.wording import reword_declared_fields
from auctions.selectors import auction_for
from tenants.actors import Actor
from tenants.changes import changing_tenant
from tenants.pages.actions import form_page
from tenants.pages.checking import checking_page
from tenants.safeguards.intents import Intent


def auction_form(
    request: HttpRequest,
    auction: Auction,
    form: forms.BaseForm,
    save: Callable[[dict[str, Any]], object],
    /,
    *,
    back: str = "auction",
    **page: Any,
) -> HttpResponse:
    """A form page under an auction's tabs. `back` names one of the auction's pages."""

    @contextmanager
    def lock(actor: Actor) -> Iterator[None]:
        with changing_tenant(actor), changing(actor, auction):
            yield

    page.setdefault("lock", lock)
    reword_declared_fields(form, auction.rules)
    return form_page(request, form, save, back=auction.tenant.url(back, auction.pk), auction=auction, **page)


def auction_check(
    request: HttpRequest,
    actor: Actor,
    auction: Auction,
    describe: Callable[[Auction, dict[str, Any]], Intent],
    save: Callable[[dict[str, Any]], object],
    /,
    *,
    back: str = "auction",
    **page: Any,
) -> HttpResponse:
    """The checking page for a step of an auction. `describe` gets the auction as it stands under the lock."""
    if (form := page.get("form")) is not None:
        reword_declared_fields(form, auction.rules)
    return checking_page(
        request,
        actor,
        lambda data: describe(auction_for(actor, auction.pk), data),
        save,
        lock=lambda: changing(actor, auction),
        back=actor.url(back, auction.pk),
        auction=auction,
        **page,
    )


def by_product(data: dict[str, Any], prefix: str) -> dict[str, Any]:
    """The values of a form that has a field `prefix_CODE` for each product."""
    return {
        name.removeprefix(f"{prefix}_"): value
        for name, value in data.items()
        if name.startswith(f"{prefix}_")
    }
