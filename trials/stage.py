"""Tenants, bidders and auctions for a trial."""

from datetime import date
from decimal import Decimal
from functools import cache
from typing import Any

from django.conf import settings
from django.contrib import auth
from django.contrib.sessions.backends.db import SessionStore
from django.db import transaction

from auctions.changes import preparing
from auctions.models import Auction, Bidder
from auctions.products.editing import save_product
from auctions.rulebooks.preset_rules import presets
from auctions.rulebooks.rules import Rules
from auctions.setup.creating import create_auction
from bidding.models import Channel, ConfirmedBid, Round
from bidding.start.starting import change_plan, start_auction
from tenants.actors import Actor, actor_in
from tenants.models import Company, Role, Tenant
from tenants.people import memberships
from tenants.secrets import spoken_code

_RULES = {
    "min_round_seconds": 1,
    "min_gap_seconds": 1,
    "one_product_mechanism": "rollback",
    "decrements": [{"from_round": 1, "from_excess": 0, "percent": "0.2"}],
}


class Stage:
    @transaction.atomic
    def __init__(self, slug: str, suppliers: int) -> None:
        self.tenant = Tenant.objects.create(slug=slug, name=f"Trial {slug}")
        self.system = Actor.system(self.tenant)
        self.manager = self._person("manager", Role.MANAGER)
        self.regulator = self._person("regulator", Role.REGULATOR)
        self.suppliers = [
            self._person(f"s{n}", Role.BIDDER, memberships.add_company(self.system, f"Supplier {n}"))
            for n in range(suppliers)
        ]

    def colleague_of(self, supplier: Actor, key: str) -> Actor:
        return self._person(key, Role.BIDDER, supplier.own_company)

    def _person(self, key: str, role: Role, company: Company | None = None) -> Actor:
        person = memberships.create_person(f"{key}@{self.tenant.slug}.example", key, None)
        memberships.grant(self.system, person, role, company)
        actor = actor_in(self.tenant.slug, person)
        assert actor is not None
        return actor

    @transaction.atomic
    def auction(
        self,
        *,
        bidders: int,
        eligibility: int,
        products: int,
        target: int,
        seconds: int,
        first_seconds: int | None = None,
        start: bool = True,
    ) -> Auction:
        rules = Rules.model_validate(presets()["firstenergy-ohio"].rules.model_dump() | _RULES)
        auction = create_auction(
            self.manager, name="Trial", date=date(2027, 6, 1), rulebook_name="Trial", rules=rules
        )
        for n in range(products):
            save_product(self.manager, auction, _product(f"P{n}", target))
        seated = Bidder.unscoped.bulk_create(
            Bidder(auction=auction, company=supplier.own_company, code=f"B{n}", eligibility=eligibility)
            for n, supplier in enumerate(self.suppliers[:bidders])
        )
        with preparing(self.manager, auction) as change, change.logging_together():
            for seat in seated:
                change.log("bidder.registered", company=str(seat), bidder=seat.code, eligibility=eligibility)
        plan = {"review": "never", "early_rounds": 0, "round_seconds": seconds, "gap_seconds": 1}
        if first_seconds:
            plan |= {"early_rounds": 1, "early_round_seconds": first_seconds, "early_gap_seconds": 1}
        change_plan(self.manager, auction, plan)
        if start:
            start_auction(self.manager, auction)
        auction.refresh_from_db()
        return auction


def _product(code: str, target: int) -> dict[str, Any]:
    return {
        "code": code,
        "utility": f"Utility {code}",
        "customer_class": "Commercial",
        "first_day": date(2027, 9, 1),
        "last_day": date(2027, 11, 30),
        "target": target,
        "class_tranches": max(100, target),
        "starting_price": Decimal(80),
    }


@cache
def session_cookie(actor: Actor) -> str:
    session, person = SessionStore(), actor.own_person
    session[auth.SESSION_KEY], session[auth.HASH_SESSION_KEY] = str(person.pk), person.get_session_auth_hash()
    session[auth.BACKEND_SESSION_KEY] = settings.AUTHENTICATION_BACKENDS[0]
    session.create()
    return f"{settings.SESSION_COOKIE_NAME}={session.session_key}"


def bid_for_everyone(round: Round, tranches: dict[str, int]) -> None:
    """Set-up for a measurement of something else, so it skips the checks and the log."""
    ConfirmedBid.unscoped.bulk_create(
        ConfirmedBid(
            round=round,
            bidder=bidder,
            ordinal=1,
            confirmation=spoken_code(4),
            confirmed_at=round.opens_at,
            content={"tranches": tranches},
            channel=Channel.API,
            request_key=str(round.number),
        )
        for bidder in round.auction.bidders.all()
    )
