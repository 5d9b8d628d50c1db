"""The ledger, a counterparty's collateral, and one instrument."""

from collections.abc import Iterable
from decimal import Decimal
from uuid import UUID

from django.http import Http404, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.utils import timezone

from auctions.models import Utility
from qualification.models import Instrument
from settlement.collateral import holdings
from settlement.collateral.balances import Collateral, collateral_on, payer_key
from settlement.collateral.reversals import REVERSIBLE
from settlement.collateral.selectors import collateral_for, counterparties_for, counterparty_for
from settlement.collateral.steps import counterparty_name
from tenants.access import allow
from tenants.actors import Actor
from tenants.files import uploads
from tenants.models import CREDIT_READERS, CREDIT_STAFF, SUPPLIERS, Company
from tenants.pages.actions import button_action

_FIRST = (holdings.Custody.EXPIRED, holdings.Custody.DUE, holdings.Custody.HELD)


def _entries(instruments: Iterable[Instrument]) -> list[holdings.HeldSecurity]:
    entries = [holdings.entry_for(instrument, timezone.localdate()) for instrument in instruments]
    return sorted(entries, key=lambda entry: [entry.custody is not custody for custody in _FIRST])


def _url(actor: Actor, name: str, company: Company, payer: Utility | None) -> str:
    return actor.url(name, company.pk, *([payer_key(payer)] if payer else []))


@allow(*SUPPLIERS, *CREDIT_READERS, by_utility=True)
def security_ledger(request: HttpRequest, actor: Actor) -> HttpResponse:
    posted = collateral_on(actor.tenant, timezone.localdate())
    counterparties = [
        {
            "name": counterparty_name(company, payer),
            "collateral": posted.get((company.pk, payer_key(payer)), Collateral()),
            "url": _url(actor, "collateral", company, payer),
            "post_url": _url(actor, "post-collateral", company, payer),
        }
        for company, payer in counterparties_for(actor)
    ]
    context = {"entries": _entries(holdings.instruments_for(actor)), "counterparties": counterparties}
    return render(request, "settlement/ledger.html", context)


@allow(*SUPPLIERS, *CREDIT_READERS, by_utility=True)
def counterparty(
    request: HttpRequest, actor: Actor, company_id: UUID, utility_id: UUID | None = None
) -> HttpResponse:
    company, payer = counterparty_for(actor, company_id, utility_id)
    every = collateral_for(actor, voided=True).filter(company=company)
    context = {
        "name": counterparty_name(company, payer),
        "collateral": collateral_on(actor.tenant, timezone.localdate()).get(
            (company.pk, utility_id), Collateral()
        ),
        "entries": _entries(each for each in every if payer_key(each.payer) == utility_id),
        "post_url": _url(actor, "post-collateral", company, payer),
    }
    return render(request, "settlement/collateral.html", context)


@allow(*SUPPLIERS, *CREDIT_READERS, by_utility=True)
def instrument(request: HttpRequest, actor: Actor, instrument_id: UUID) -> HttpResponse:
    found = get_object_or_404(collateral_for(actor, voided=True), pk=instrument_id)
    today, rows, balance = timezone.localdate(), [], Decimal(0)
    may_change = actor.has(*CREDIT_STAFF) and not found.withdrawn_at
    for movement in found.movements.select_related("document", "reverses", "reversal"):
        balance += movement.net
        is_reversible = movement.kind in REVERSIBLE and not hasattr(movement, "reversal")
        rows.append((movement, balance, may_change and is_reversible))
    is_open = may_change and not found.returned_at and not holdings.is_forfeited(found)
    is_counterparty = (found.company, found.payer and (found.payer.merged_into or found.payer)) in (
        counterparties_for(actor)
    )
    context = {
        "item": found,
        "entry": holdings.entry_for(found, today),
        "name": counterparty_name(found.company, found.payer),
        "back": _url(actor, "collateral", found.company, found.payer)
        if is_counterparty
        else actor.url("ledger"),
        "movements": rows,
        "may_correct": may_change and not found.returned_at,
        "may_amend": is_open and found.kind != Instrument.Kind.CASH,
        "may_return": is_open and found.outstanding,
        "may_draw": is_open and found.balance and not found.has_expired(today),
    }
    return render(request, "settlement/instrument.html", context)


@allow(*SUPPLIERS, *CREDIT_READERS, by_utility=True)
def document(request: HttpRequest, actor: Actor, instrument_id: UUID, number: int) -> HttpResponseBase:
    found = get_object_or_404(collateral_for(actor, voided=True), pk=instrument_id)
    if upload := get_object_or_404(found.movements, ordinal=number).document:
        return uploads.serve(upload)
    raise Http404


@allow(*CREDIT_STAFF, by_utility=True)
def give_back(request: HttpRequest, actor: Actor, instrument_id: UUID) -> HttpResponse:
    instrument = get_object_or_404(holdings.instruments_for(actor), pk=instrument_id)
    return button_action(
        request,
        lambda: holdings.give_back(actor, instrument),
        back=actor.url("ledger"),
        done=f"The security of {instrument.company} has been marked as returned.",
    )
