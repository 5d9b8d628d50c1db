"""Who may see which counterparty: a supplier its own, and credit staff those of the utilities they cover."""

from typing import TypeVar
from uuid import UUID

from django.db.models import QuerySet
from django.http import Http404
from django.utils import timezone

from credit.models import OfCounterparty
from credit.valuation.book import Book, Counterparty
from tenants.actors import Actor
from tenants.models import CREDIT_READERS, SUPPLIERS

_Row = TypeVar("_Row", bound=OfCounterparty)
BOTH_SIDES = (*SUPPLIERS, *CREDIT_READERS)


def todays_book(actor: Actor) -> Book:
    return Book(actor.tenant, timezone.localdate(timezone=actor.tenant.zone))


def counterparties_for(actor: Actor, book: Book) -> list[Counterparty]:
    if actor.company:
        return [each for each in book.counterparties.values() if each.company == actor.company]
    return [each for each in book.counterparties.values() if actor.covers(each.payer)]


def counterparty_for(actor: Actor, book: Book, company_id: UUID, utility_id: UUID | None) -> Counterparty:
    party = book.counterparties.get((company_id, utility_id))
    if party is None or party not in counterparties_for(actor, book):
        raise Http404
    return party


def rows_for(actor: Actor, model: type[_Row]) -> QuerySet[_Row]:
    """The statements, calls or requests that this person may see."""
    rows = model.of(actor.tenant).select_related("company__tenant", "payer__merged_into")
    return rows.filter(company=actor.company) if actor.company else actor.within(rows, "payer")
