"""Correcting a security instrument."""

from uuid import UUID

from django.forms.models import model_to_dict
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404

from qualification.models import Instrument
from qualification.security.forms import InstrumentForm
from settlement.collateral.corrections import correct_instrument
from settlement.collateral.forms import CollateralForm, with_document
from settlement.collateral.selectors import collateral_for
from tenants.access import allow
from tenants.actors import Actor
from tenants.changes import changing_tenant
from tenants.models import CREDIT_STAFF, Role
from tenants.pages.actions import bound, form_page


@allow(*CREDIT_STAFF, by_utility=True)
def security(request: HttpRequest, actor: Actor, instrument_id: UUID) -> HttpResponse:
    held = Instrument.of(actor.tenant)
    found = get_object_or_404(held if actor.has(Role.MANAGER) else collateral_for(actor), pk=instrument_id)
    if found.for_delivery:
        back = actor.url("instrument", found.pk)
    elif found.auction and found.auction.is_preparing:
        back = actor.url("applications", found.auction_id)
    else:
        back = actor.url("ledger")
    return form_page(
        request,
        bound(
            request, CollateralForm if found.for_delivery else InstrumentForm, initial=model_to_dict(found)
        ),
        lambda data: correct_instrument(actor, found, with_document(actor, data)),
        title=f"Correct the security record of {found.company}",
        submit="Correct the record",
        back=back,
        done=f"The security record of {found.company} has been corrected.",
        # No lock may wait for a file to be stored.
        lock=None if request.FILES or "kept" in request.POST else changing_tenant,
    )
