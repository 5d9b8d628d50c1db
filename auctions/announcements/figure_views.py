from copy import copy, deepcopy
from typing import Any
from uuid import UUID

from django import forms
from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect

from auctions.announcements.figures import Figures, announce_figures
from auctions.models import Auction
from auctions.pages import auction_form
from auctions.products.announced_figures import FACTORS, KINDS, MW, RANGES, Kind, on_offer
from auctions.products.editing import product_faults
from auctions.products.fields import ProductTable
from auctions.products.forms import ProductForm
from auctions.selectors import auction_for
from tenants.access import allow
from tenants.actors import Actor
from tenants.models import Role
from tenants.pages.actions import bound

_INTROS = {
    RANGES: "Enter prices in $/MWh. Applicants make indicative offers at the minimum and the maximum "
    "starting price.",
    MW: "Enter the latest estimate of the MW per tranche for each product. Leave a figure unchanged to "
    "confirm it.",
    FACTORS: "Suppliers are paid the auction price multiplied by the seasonal factor for the month.",
}


class FiguresForm(ProductTable, forms.Form):
    def __init__(self, *args: Any, auction: Auction, kind: Kind, **options: Any) -> None:
        super().__init__(*args, **options)
        self.auction, self.kind, self.products = auction, kind, kind.products(auction)
        self.field_columns = {name: str(ProductForm.base_fields[name].label) for name in kind.fields}
        for product in self.products:
            for name, heading in self.field_columns.items():
                field = self.fields[f"{name}_{product.code}"] = deepcopy(ProductForm.base_fields[name])
                field.label, field.initial = f"{product.code}: {heading}", getattr(product, name)
                field.required = kind is not MW or field.initial is not None

    def figures(self) -> Figures:
        return {
            product.code: {
                name: figure
                for name in self.kind.fields
                if (figure := self.cleaned_data.get(f"{name}_{product.code}")) is not None
            }
            for product in self.products
        }

    def clean(self) -> None:
        """Marks every faulty row at once, where the announcement itself would stop at the first."""
        for product, given in zip(map(copy, self.products), self.figures().values(), strict=True):
            if len(given) == len(self.kind.fields):
                vars(product).update(given)
                for name, fault in product_faults(product, self.auction.rules):
                    self.add_error(f"{name if name in given else self.kind.fields[-1]}_{product.code}", fault)


@allow(Role.MANAGER)
def announce(request: HttpRequest, actor: Actor, auction_id: UUID, kind: str) -> HttpResponse:
    auction, which = auction_for(actor, auction_id), KINDS[kind]
    if which is RANGES and not auction.has_clock:
        raise Http404
    if which not in on_offer(auction):
        messages.error(request, _why_not(auction, which))
        return redirect(actor.url("auction", auction.pk))
    form = bound(request, FiguresForm, auction=auction, kind=which)
    return auction_form(
        request,
        auction,
        form,
        lambda _: announce_figures(actor, auction, kind, form.figures()),
        title=f"Announce the {which.name}",
        intro=_INTROS[which],
        submit=f"Announce the {which.name}",
        done=f"You have announced the {which.name}.",
    )


def _why_not(auction: Auction, kind: Kind) -> str:
    if not auction.is_preparing:
        return f"It is too late to announce the {kind.name}."
    if not auction.announced_at:
        return "Announce the auction first. Until then, change these figures by editing its products."
    if kind is RANGES:
        return (
            "The starting-price ranges have already been announced, and can be changed only through "
            "“Extraordinary event”."
        )
    return f"Under these rules there is no separate announcement of {kind.name} for these products."
