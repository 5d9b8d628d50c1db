"""Notices about one auction."""

from collections.abc import Iterable

from auctions.changes import AuctionChange
from tenants.models import Company, Person, Role
from tenants.notices import notify, people_of, people_with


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
    link = change.actor.url(page, change.auction.pk)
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


def tell_bidders(change: AuctionChange, subject: str, body: str, *, page: str = "auction") -> None:
    people = Person.objects.filter(memberships__company__registrations__auction=change.auction)
    tell(change, people, subject, body, page=page)


def tell_role(change: AuctionChange, role: Role, subject: str, body: str, *, page: str = "auction") -> None:
    tell(change, people_with(change.actor.tenant, role), subject, body, page=page)
