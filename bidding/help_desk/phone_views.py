"""The staff keep every bidder's auction-day number on one page."""

from uuid import UUID

from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from auctions.selectors import auction_for, named_bidders
from bidding.console.roll_call import representatives
from tenants.access import allow
from tenants.actors import Actor
from tenants.changes import changing_tenant
from tenants.models import Role
from tenants.pages.actions import bound
from tenants.pages.stale_forms import again_under, as_opened, carry, must_be_read_again, refuse_if_overtaken
from tenants.people.phones import PhoneForm


@allow(Role.MANAGER, Role.HELP_DESK)
def phones(request: HttpRequest, actor: Actor, auction_id: UUID) -> HttpResponse:
    auction = auction_for(actor, auction_id)
    back = actor.url("console" if actor.has(Role.MANAGER) else "desk", auction_id)
    forms = [
        bound(request, PhoneForm, company=bidder.company, prefix=str(bidder.pk))
        for bidder in named_bidders(auction).filter(company__is_robot=False)
    ]
    carry(request, as_opened(*forms))
    if must_be_read_again(request):
        return again_under(request, changing_tenant(actor))
    for form in forms:
        refuse_if_overtaken(request, form)
    if request.method == "POST" and all(form.is_valid() for form in forms):
        with transaction.atomic():
            for form in forms:
                form.save(actor)
        messages.success(request, "Phone numbers saved.")
        return redirect(back)
    for form in forms:
        for field in form.fields.values():
            field.widget.attrs["aria-label"] = f"{field.label}, {form.company}"
    applied, failed = representatives(auction), any(form.errors for form in forms)
    rows = [(form, applied.get(form.company.pk)) for form in forms]
    context = {"auction": auction, "rows": rows, "back": back, "failed": failed}
    return render(request, "bidding/phones.html", context, status=400 if failed else 200)
