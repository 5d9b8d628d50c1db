"""Registering a bidder that was qualified elsewhere, together with its security."""

from typing import Any

from auctions.changes import preparing
from auctions.models import Auction, Bidder
from auctions.registration import register_directly
from qualification.registration.warnings import registration_warnings
from qualification.security.deposits import record_instrument
from tenants.actors import Actor
from tenants.models import Company
from tenants.safeguards.warnings import warn


def register_with_security(
    actor: Actor, auction: Auction, company: Company, eligibility: int, **security: Any
) -> Bidder:
    """`security` has the values of `record_instrument`, and a `kind` only if some has been received."""
    with preparing(actor, auction) as change:
        bidder = register_directly(actor, auction, company, eligibility)
        if security.get("kind"):
            record_instrument(actor, auction, company, security)
        warn(change, registration_warnings(change.auction, company))
    return bidder
