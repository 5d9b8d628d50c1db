from collections.abc import Callable
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse

from auctions.models import Auction
from tenants.pages import form_page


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
    return form_page(request, form, save, back=auction.tenant.url(back, auction.pk), auction=auction, **page)


def by_product(data: dict[str, Any], prefix: str) -> dict[str, Any]:
    """The values of a form that has a field `prefix_CODE` for each product."""
    return {
        name.removeprefix(f"{prefix}_"): value
        for name, value in data.items()
        if name.startswith(f"{prefix}_")
    }
