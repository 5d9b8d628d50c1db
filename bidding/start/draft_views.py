from uuid import UUID

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from auctions.pages import auction_form
from auctions.selectors import real_auction_for
from bidding.start.drafts import delete_draft
from formats.values.text import count
from tenants.access import allow
from tenants.actors import Actor
from tenants.models import Role
from tenants.pages.actions import bound


@allow(Role.MANAGER)
def delete(request: HttpRequest, actor: Actor, auction_id: UUID) -> HttpResponse:
    auction = real_auction_for(actor, auction_id)

    def save(_: object) -> HttpResponse:
        delete_draft(actor, auction)
        return redirect(actor.url("home"))

    carried = auction.products.filter(rebids__isnull=False).exists()
    return auction_form(
        request,
        auction,
        bound(request, forms.Form),
        save,
        title=f"Delete {auction}",
        intro=f"The draft's rules, calendar and {count(auction.products.count(), 'product')} will be "
        "permanently deleted."
        + " Tranches carried over from earlier auctions become unfilled again."
        * carried,
        submit="Delete the draft",
        done="The draft was deleted.",
    )
