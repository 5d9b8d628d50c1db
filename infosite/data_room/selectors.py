"""Who may see which data sets."""

from datetime import date
from decimal import Decimal

from django.db.models import QuerySet

from auctions.models import Auction
from formats.hours.terms import hours_of
from infosite.data_room.figures import month_of, published_figures
from infosite.data_room.models import DEFAULT_SERVICE, DataSet, Revision
from qualification.selectors import barred_companies, qualified_companies
from settlement.load_history import History
from tenants.actors import Actor
from tenants.models import OVERSEERS, SETTLEMENT_READERS, SETTLEMENT_STAFF, Company, Tenant


def qualified_bidders(tenant: Tenant) -> set[Company]:
    """Those qualified for a real auction that has not ended."""
    return {
        company
        for auction in tenant.auctions.filter(kind=Auction.Kind.REAL, ended_at=None)
        for company in qualified_companies(auction).exclude(pk__in=barred_companies(auction))
    }


def may_edit(actor: Actor) -> bool:
    """The data room is the whole program's, so it is closed to staff who are limited to some utilities."""
    return actor.has(*SETTLEMENT_STAFF) and actor.covers(None)


def _is_staff(actor: Actor) -> bool:
    return actor.has(*OVERSEERS, *SETTLEMENT_READERS) and actor.covers(None)


def published_sets(tenant: Tenant) -> QuerySet[DataSet]:
    return tenant.data_sets.exclude(through=None)


def data_sets_for(tenant: Tenant, actor: Actor | None) -> QuerySet[DataSet]:
    """With those whose every revision was withdrawn, so that whoever was told of one can learn why."""
    sets = tenant.data_sets.exclude(revised_at=None)
    if actor and (_is_staff(actor) or (actor.company and actor.company in qualified_bidders(tenant))):
        return sets
    return sets.filter(audience=DataSet.Audience.PUBLIC)


def revisions_of(data_set: DataSet) -> QuerySet[Revision]:
    """Newest first, with the withdrawn ones."""
    revisions = Revision.ever_under(data_set=data_set).exclude(number=None)
    return revisions.defer("figures", "findings").order_by("-number")


def drafts_of(tenant: Tenant) -> QuerySet[Revision]:
    return Revision.of(tenant).filter(number=None).select_related("data_set", "upload")


def stale_sets(tenant: Tenant, today: date) -> list[DataSet]:
    return [each for each in published_sets(tenant).defer("overview") if each.is_stale(today)]


def default_service_history(*, tenant: Tenant, utility: str, customer_class: str, **_: object) -> History:
    sets = published_sets(tenant).filter(
        utility__iexact=utility, customer_class__iexact=customer_class, kind=DataSet.Kind.HOURLY
    )
    return {
        month_of(key): {
            at: Decimal(str(value))
            for at, value in zip(hours_of(month_of(key), each.zone), values, strict=True)
        }
        for each in sets
        for key, values in sorted(published_figures(each).get(DEFAULT_SERVICE, {}).items())
        if None not in values
    }
