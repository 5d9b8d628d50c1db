"""Backup bids from a named contact who has no bidder's account."""

from dataclasses import dataclass

from auctions.changes import changing
from auctions.models import Auction
from auctions.notices import tell_company
from qualification.contacts.named import named_contacts
from tenants.actors import Actor
from tenants.errors import Refused
from tenants.models import Company, Membership, Role
from tenants.people.memberships import hash_passphrase


@dataclass(frozen=True, slots=True)
class Caller:
    name: str
    email: str
    # Empty until one is set, and without it the help desk takes no bid.
    passphrase_hash: str
    # Empty for someone with a bidder's account.
    named_as: str = ""

    @classmethod
    def of(cls, member: Membership) -> "Caller":
        return cls(member.person.name, member.person.email, member.passphrase_hash)

    def __str__(self) -> str:
        return f"{self.name} ({self.named_as})" if self.named_as else self.name


def named_callers(auction: Auction, company: Company) -> list[Caller]:
    if not auction.rules.contacts_may_bid:
        return []
    bidders = company.memberships.filter(role=Role.BIDDER)
    have_accounts = {email.lower() for email in bidders.values_list("person__email", flat=True)}
    vouched = company.contact_passphrases.filter(set_by__in=bidders.values("person"), set_by__is_active=True)
    hashes = dict(vouched.values_list("email", "passphrase_hash"))
    return [
        Caller(contact.name, contact.email, hashes.get(contact.email, ""), contact.role)
        for contact in named_contacts(auction, company)
        if contact.email not in have_accounts
    ]


def set_contact_passphrase(actor: Actor, auction: Auction, email: str, passphrase: str) -> None:
    """The passphrase is valid in each auction for which the company names this contact."""
    # Hashing is slow, so it is done before the lock that bids wait for.
    values = {"passphrase_hash": hash_passphrase(actor, passphrase), "set_by": actor.own_person}
    company = actor.own_company
    with changing(actor, auction) as change:
        caller = _named(change.auction, company, email)
        company.contact_passphrases.update_or_create(email=email, defaults=values)
        change.log("caller.authorised", company=company.name, caller=email)
        body = f"{actor.own_person.name} set a passphrase with which {caller} can give your backup bids."
        tell_company(change, company, "a change to who may call the help desk", body, page="applications")


def withdraw_contact_passphrase(actor: Actor, auction: Auction, email: str) -> None:
    company = actor.own_company
    with changing(actor, auction) as change:
        caller = _named(change.auction, company, email)
        if company.contact_passphrases.filter(email=email).delete()[0]:
            change.log("caller.withdrawn", company=company.name, caller=email)
            body = f"{actor.own_person.name} withdrew the passphrase of {caller}."
            tell_company(change, company, "a change to who may call the help desk", body, page="applications")


def _named(auction: Auction, company: Company, email: str) -> Caller:
    for caller in named_callers(auction, company):
        if caller.email == email:
            return caller
    raise Refused(f"{email} is not a named contact who needs a passphrase from you.")
