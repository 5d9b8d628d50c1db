"""Notices about one auction."""

from collections.abc import Iterable

from django.dispatch import Signal

from auctions.changes import AuctionChange
from tenants.models import SUPPLIERS, Company, Person, Role
from tenants.notices.sending import notify, people_of, people_with

# Sent with `change`, `companies` and the mail's `subject`.
companies_told = Signal()


def tell(
    change: AuctionChange,
    people: Iterable[Person],
    subject: str,
    body: str,
    *,
    page: str = "auction",
    mail_line: str = "",
) -> None:
    if change.auction.is_practice:
        return
    # An imported procurement has none of an auction's pages.
    actor, auction = change.actor, change.auction
    link = actor.url("supply") if auction.is_imported else actor.url(page, auction.pk)
    notify(change, people, f"{change.auction.name}: {subject}", body, link=link, mail_line=mail_line)


def tell_company(
    change: AuctionChange,
    company: Company,
    subject: str,
    body: str,
    *,
    page: str = "auction",
    mail_line: str = "",
) -> None:
    tell(change, people_of(company), subject, body, page=page, mail_line=mail_line)
    _signal(change, [company], subject)


def tell_bidders(change: AuctionChange, subject: str, body: str, *, page: str = "auction") -> None:
    people = Person.objects.filter(memberships__company__registrations__auction=change.auction)
    tell(change, people, subject, body, page=page)
    _signal(change, Company.of(change.actor.tenant).filter(registrations__auction=change.auction), subject)


def tell_suppliers(change: AuctionChange, subject: str, body: str) -> None:
    """Notifies every supplier of public news. Since it is public, the email includes the text."""
    tenant = change.actor.tenant
    tell(change, people_with(tenant, *SUPPLIERS), subject, body, mail_line=body)
    _signal(change, tenant.suppliers(), subject)


def _signal(change: AuctionChange, companies: Iterable[Company], subject: str) -> None:
    if not change.auction.is_practice:
        companies_told.send(None, change=change, companies=companies, subject=f"{change.auction}: {subject}")


def tell_role(change: AuctionChange, role: Role, subject: str, body: str, *, page: str = "auction") -> None:
    tell(change, people_with(change.actor.tenant, role), subject, body, page=page)
