"""A named contact with no account hears of each notice too. As in all mail, its contents are left out."""

from collections.abc import Iterable

from auctions.changes import AuctionChange
from qualification.contacts.named import named_contacts
from tenants.models import Company, Mail
from tenants.notices.mail import absolute, from_tenant, new_mail
from tenants.notices.sending import people_of


def mail_contacts(change: AuctionChange, companies: Iterable[Company], subject: str, **_: object) -> None:
    auction, tenant = change.auction, change.actor.tenant
    if not auction.rules.contacts_get_notices:
        return
    link = absolute(tenant.url("notices"))
    for company in companies:
        contacts = named_contacts(auction, company)
        told = {person.email.lower() for person in people_of(company)} if contacts else set()
        Mail.objects.bulk_create(
            new_mail(
                contact.email,
                subject,
                f"{subject}\n\nA notice from {tenant} is waiting for your company, which named you as its "
                f"{contact.role}. A colleague with an account can read it, or take you off the list:\n"
                f"{link}\n",
                from_tenant(tenant),
            )
            for contact in contacts
            if contact.email not in told
        )
