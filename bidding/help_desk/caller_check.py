"""Checking who is calling before the help desk enters a bid for them."""

from datetime import timedelta

from django.db.models import QuerySet

from auctions.changes import changing
from auctions.models import Bidder
from qualification.contacts.callers import Caller, named_callers
from tenants.actors import Actor
from tenants.errors import Refused
from tenants.models import AuditEntry, Membership, Role
from tenants.people.memberships import passphrase_matches

MAX_WRONG_PASSPHRASES = 5
_WRONG_PASSPHRASES_COUNT_FOR = timedelta(minutes=5)


def authorised_callers(bidder: Bidder) -> QuerySet[Membership]:
    return bidder.company.memberships.filter(role=Role.BIDDER, person__is_active=True).select_related(
        "person"
    )


def callers_of(bidder: Bidder) -> dict[str, Caller]:
    """Its people who may bid, and then the contacts that its Part 1 names, by a key for each."""
    members = {str(member.pk): Caller.of(member) for member in authorised_callers(bidder)}
    return members | {caller.email: caller for caller in named_callers(bidder.auction, bidder.company)}


def check_caller(actor: Actor, bidder: Bidder, caller: Membership | Caller, passphrase: str) -> None:
    """Verify the caller's phone passphrase and log the attempt. Raises `Refused` if it does not match."""
    if isinstance(caller, Membership):
        caller = Caller.of(caller)
    if not caller.passphrase_hash:
        lack = "has not been given" if caller.named_as else "has not set"
        raise Refused(
            f"{caller.name} {lack} a phone passphrase and cannot submit a backup bid.", field="caller"
        )
    # Hashing is slow, so it is done before the lock that bids wait for.
    matches = passphrase_matches(caller, passphrase)
    with changing(actor, bidder.auction) as change:
        recent = AuditEntry.in_chain(change.chain).filter(
            action="caller.refused", at__gt=change.now - _WRONG_PASSPHRASES_COUNT_FOR
        )
        if sum(entry.content["data"]["caller"] == caller.email for entry in recent) >= MAX_WRONG_PASSPHRASES:
            raise Refused(
                "Five incorrect passphrases were entered in five minutes. Wait a few minutes, or "
                "speak to another authorized person."
            )
        change.log("caller.checked" if matches else "caller.refused", bidder=bidder.code, caller=caller.email)
    if not matches:
        raise Refused("The passphrase is incorrect for this caller.", field="passphrase")
