"""Whose collateral a person may see."""

from uuid import UUID

from django.db.models import QuerySet
from django.http import Http404

from auctions.models import Utility
from qualification.models import Instrument
from settlement.collateral.balances import payer_key
from settlement.selectors import agreements_for
from tenants.actors import Actor
from tenants.models import Company


def collateral_for(actor: Actor, *, voided: bool = False) -> QuerySet[Instrument]:
    found = Instrument.ever_under(company__tenant=actor.tenant) if voided else Instrument.of(actor.tenant)
    found = found.filter(for_delivery=True).select_related("company__tenant", "payer__merged_into", "auction")
    return found.filter(company=actor.company) if actor.company else actor.within(found, "payer")


def counterparties_for(actor: Actor) -> list[tuple[Company, Utility | None]]:
    """Each supplier, with each payer that it has an agreement with."""
    agreements = actor.within(agreements_for(actor), "utility").select_related("utility__merged_into")
    pairs = {
        (each.company, each.utility and (each.utility.merged_into or each.utility)) for each in agreements
    }
    return sorted(pairs, key=lambda pair: (pair[0].name.casefold(), pair[1].name if pair[1] else ""))


def counterparty_for(
    actor: Actor, company_id: UUID, utility_id: UUID | None
) -> tuple[Company, Utility | None]:
    for company, payer in counterparties_for(actor):
        if (company.pk, payer_key(payer)) == (company_id, utility_id):
            return company, payer
    raise Http404
