"""Correcting a security instrument."""

from uuid import UUID

from django.forms.models import model_to_dict
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404

from qualification.models import Instrument
from qualification.security.forms import InstrumentForm
from settlement.collateral.corrections import correct_instrument
from tenants.access import allow
from tenants.actors import Actor
from tenants.models import BUYERS, Role
from tenants.pages.actions import bound, form_page


@allow(*BUYERS)
def security(request: HttpRequest, actor: Actor, instrument_id: UUID) -> HttpResponse:
    held = Instrument.of(actor.tenant)
    found = get_object_or_404(
        held if actor.has(Role.MANAGER) else held.filter(for_delivery=True), pk=instrument_id
    )
    is_qualifying = found.auction.is_preparing and not found.for_delivery
    return form_page(
        request,
        bound(request, InstrumentForm, initial=model_to_dict(found)),
        lambda data: correct_instrument(actor, found, data),
        title=f"Correct the security record of {found.company}",
        submit="Correct the record",
        back=actor.url("applications", found.auction_id) if is_qualifying else actor.url("ledger"),
        done=f"The security record of {found.company} has been corrected.",
    )
