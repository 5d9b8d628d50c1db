"""Recording and removing pre-bid security."""

from uuid import UUID

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404

from auctions.pages import auction_form
from auctions.selectors import auction_for
from formats.values.text import count, money
from qualification.credit.caps import caps_of
from qualification.reviewing.views import application_form
from qualification.security import deposits
from qualification.security.forms import InstrumentForm
from qualification.selectors import application_for
from tenants.access import allow
from tenants.actors import Actor
from tenants.models import Role
from tenants.pages.actions import bound
from tenants.pages.fields import ReasonForm


@allow(Role.MANAGER)
def record_security(
    request: HttpRequest, actor: Actor, auction_id: UUID, application_id: UUID
) -> HttpResponse:
    application = application_for(actor, auction_for(actor, auction_id), application_id)
    said = application.submitted
    names = {
        "kind": "security_kind",
        "amount": "security_amount",
        "issuer": "security_issuer",
        "expires_on": "security_expiry",
    }
    first = not application.auction.instruments.filter(company=application.company).exists()
    return application_form(
        request,
        application,
        bound(request, InstrumentForm, initial={k: said.get(v) for k, v in names.items() if first}),
        lambda data: deposits.record_instrument(actor, application.auction, application.company, data),
        title="Security received",
        intro="Record what actually arrived, which may differ from what the application says.",
        submit="Record security",
        done="The security has been recorded.",
    )


@allow(Role.MANAGER)
def bidder_security(request: HttpRequest, actor: Actor, auction_id: UUID, bidder_id: UUID) -> HttpResponse:
    """A bidder that was registered directly has no application on which to record security."""
    auction = auction_for(actor, auction_id)
    bidder = get_object_or_404(auction.bidders, pk=bidder_id)
    held = sum(item.balance for item in deposits.lasting_instruments(auction, bidder.company))
    needed = bidder.eligibility * caps_of(auction, bidder.company).security_per_tranche
    return auction_form(
        request,
        auction,
        bound(request, InstrumentForm),
        lambda data: deposits.record_instrument(actor, auction, bidder.company, data),
        title=f"Security received: {bidder}",
        intro=f"An eligibility of {count(bidder.eligibility, 'tranche')} requires {money(needed, 0)} of "
        f"pre-bid security. So far, {money(held, 0)} counts toward that amount.",
        submit="Record security",
        back="bidders",
        done="The security has been recorded.",
    )


@allow(Role.MANAGER)
def remove_security(
    request: HttpRequest, actor: Actor, auction_id: UUID, instrument_id: UUID
) -> HttpResponse:
    auction = auction_for(actor, auction_id)
    instrument = get_object_or_404(auction.instruments, pk=instrument_id)
    return auction_form(
        request,
        auction,
        bound(request, ReasonForm),
        lambda data: deposits.remove_instrument(actor, instrument, data["reason"]),
        title=f"Remove a security entry for {instrument.company}",
        submit="Remove the entry",
        back="applications",
        done="Entry removed.",
    )
