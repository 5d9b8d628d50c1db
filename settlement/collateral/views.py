"""The list of security held, and returning it."""

from uuid import UUID

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils import timezone

from settlement.collateral import holdings
from tenants.access import allow
from tenants.actors import Actor
from tenants.models import BUYERS, SUPPLIERS
from tenants.pages.actions import button_action


@allow(*SUPPLIERS, *BUYERS)
def security_ledger(request: HttpRequest, actor: Actor) -> HttpResponse:
    entries = [
        holdings.entry_for(instrument, timezone.localdate()) for instrument in holdings.instruments_for(actor)
    ]
    entries.sort(key=lambda entry: (not entry.is_due, entry.custody is not holdings.Custody.HELD))
    return render(request, "settlement/ledger.html", {"entries": entries})


@allow(*BUYERS)
def give_back(request: HttpRequest, actor: Actor, instrument_id: UUID) -> HttpResponse:
    instrument = get_object_or_404(holdings.instruments_for(actor), pk=instrument_id)
    return button_action(
        request,
        lambda: holdings.give_back(actor, instrument),
        back=actor.url("ledger"),
        done=f"The security of {instrument.company} has been marked as returned.",
    )
