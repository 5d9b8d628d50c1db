"""Builds a tenant, its people and its auctions through the real services."""

import json
import uuid
from datetime import date, timedelta
from decimal import Decimal
from pathlib import Path

from django.test import Client
from django.utils import timezone

from auctions.products.editing import save_product
from auctions.registration import register_directly
from auctions.rulebooks.preset_rules import presets
from auctions.rulebooks.rules import Rules
from auctions.selectors import own_bidder
from auctions.setup.creating import create_auction
from bidding.bids.confirming import confirm_bid
from bidding.clock import advancing
from bidding.engine.record import bid_from
from bidding.models import Heartbeat, WebProcess
from bidding.rounds.bid_recording import Source
from bidding.rounds.state import current_round
from bidding.start.starting import change_plan, start_auction
from tenants.accounts.tokens import create_token
from tenants.actors import Actor, actor_in
from tenants.models import Role, Tenant
from tenants.people import memberships
from tests.replay import replayed
from trials.cluster import wait_for

PASSWORD = "a long test password"
CASES = Path(__file__).parent / "engine" / "cases"
# An RFP's case is named by its path from the clocks' folder.
CASE_NAMES = sorted(
    f"{folder}{path.name.removesuffix('.record.json')}"
    for folder in ("", "../cases-pay-as-bid/")
    for path in (CASES / folder).glob("*.record.json")
)
QUICK_RULES = {"min_round_seconds": 1, "min_gap_seconds": 1}
QUICK_PLAN = {"early_rounds": 0, "round_seconds": 120, "gap_seconds": 1}


def case(name, part="record"):
    return json.loads((CASES / f"{name}.{part}.json").read_text())


def product_values(code, target, price, **more):
    return {
        "code": code,
        "utility": "Exampleton",
        "customer_class": "Commercial",
        "first_day": date(2027, 9, 1),
        "last_day": date(2027, 11, 30),
        "target": target,
        "class_tranches": max(100, target),
        "starting_price": Decimal(price) if price else None,
        **more,
    }


class Programme:
    def __init__(self, slug, traveller=None):
        self.traveller = traveller
        self.suppliers = {}
        self.tenant = self._new_tenant(slug)
        self.system = Actor.system(self.tenant)
        self.manager = self.person("manager", Role.MANAGER)
        self.desk = self.person("desk", Role.HELP_DESK)
        self.utility = self.person("utility", Role.UTILITY)
        self.regulator = self.person("regulator", Role.REGULATOR)

    @replayed
    def _new_tenant(self, slug):
        return Tenant.objects.create(slug=slug, name=f"{slug.title()} Power")

    @replayed
    def person(self, key, role, company=None):
        person = memberships.create_person(
            f"{key}@{self.tenant.slug}.example", f"{key.title()} Person", PASSWORD
        )
        memberships.grant(self.system, person, role, company)
        return actor_in(self.tenant.slug, person)

    def supplier(self, key, name=None):
        if key not in self.suppliers:
            self.suppliers[key] = self._new_supplier(key, name or f"Supplier {key}")
        return self.suppliers[key]

    @replayed
    def _new_supplier(self, key, name):
        return self.person(key.lower(), Role.BIDDER, memberships.add_company(self.system, name))

    @replayed
    def auction(
        self,
        products=None,
        bidders=None,
        *,
        preset="firstenergy-ohio",
        rules=None,
        plan=None,
        start=True,
        name="June auction",
        on=None,
    ):
        bidders = {"A": 12, "B": 12, "C": 8} if bidders is None else bidders
        # First, so that auctions which differ still share this much.
        companies = {key: self.supplier(key).company for key in bidders}
        values = presets()[preset].rules.model_dump() | (rules or {})
        auction = create_auction(
            self.manager,
            name=name,
            date=on or timezone.localdate(),
            rulebook_name=preset,
            rules=Rules.model_validate(values),
        )
        for product in (
            [product_values("P1", 10, "75.00"), product_values("P2", 10, "80.00")]
            if products is None
            else products
        ):
            save_product(self.manager, auction, product)
        for key, eligibility in bidders.items():
            # Known ids make the draw repeatable.
            auction.bidders.create(company=companies[key], code=key, eligibility=eligibility)
            register_directly(self.manager, auction, companies[key], eligibility)
        change_plan(self.manager, auction, {"review": "never", "calculating_seconds": 0} | (plan or {}))
        if start:
            start_auction(self.manager, auction)
        auction.refresh_from_db()
        return Run(self, auction)

    def auction_of(self, record, **options):
        """An auction set up as a record has it."""
        products = [
            product_values(
                p["id"],
                p["target"],
                p["starting_price"],
                reservation_price=p.get("reservation_price") and Decimal(p["reservation_price"]),
            )
            for p in record["products"]
        ]
        rules = {
            "decrements": record["decrements"],
            "one_product_mechanism": record["mechanism"],
            "load_cap_percent": 100,
        }
        bidders = {bidder["id"]: bidder["eligibility"] for bidder in record["bidders"]}
        return self.auction(products, bidders, rules=rules | options.pop("rules", {}), **options)

    def wait(self, until=None, *, serving=True, **duration):
        self.traveller.move_to(until or timezone.now() + timedelta(**duration))
        if serving:
            Heartbeat.objects.update_or_create(pk=Heartbeat.Of.WEB, defaults={"at": timezone.now()})

    @staticmethod
    def client(actor):
        client = Client()
        if actor:
            client.force_login(actor.person)
        return client

    @staticmethod
    def token(actor, scope="read"):
        return create_token(actor, name="test", scope=scope, days=30)

    def api(self, actor, scope="read"):
        return Client(headers={"Authorization": f"Bearer {self.token(actor, scope)}"})


class Run:
    """One auction, and the moves that tests make in it."""

    def __init__(self, programme, auction):
        self.programme, self.auction = programme, auction

    def url(self, name, *args):
        return self.programme.tenant.url(name, self.auction.pk, *args)

    def api_url(self, tail=""):
        return f"/api/v1/auctions/{self.auction.pk}/{tail}"

    @property
    def round(self):
        return current_round(self.auction)

    def bidder(self, key):
        return own_bidder(self.programme.suppliers[key], self.auction.pk)

    def bid(self, who, document=None, *, key=None, round=None, replaces=None, **tranches):
        actor = self.programme.suppliers[who]
        return confirm_bid(
            actor,
            self.bidder(who),
            round_number=round or self.round.number,
            bid=bid_from(document or {"tranches": tranches}),
            key=key or uuid.uuid4().hex,
            source=Source("website", actor.person.name),
            replaces=replaces,
        )

    def tick(self, *, serving=True):
        """Go to the next deadline, and wake the clock."""
        round = self.round
        self.programme.wait(round.due_at, serving=serving)
        advancing.sweep()
        if serving and WebProcess.objects.filter(read_until__isnull=False).exists():
            self._wait_for_the_server(round)
        self.auction.refresh_from_db()

    def _wait_for_the_server(self, before):
        """A running server sleeps through a jump in time, and the round waits for its report."""

        def has_moved():
            WebProcess.objects.filter(read_until__isnull=False).update(read_until=timezone.now())
            advancing.advance(self.auction.pk)
            after = self.auction.rounds.get(pk=before.pk)
            return (after.stage, after.closes_at) != (before.stage, before.closes_at) or not after.due_at

        wait_for(has_moved, "the clock")

    def play(self, **bids):
        """One round: each bidder's tranches by product, or its whole bid. Ends with the next round open."""
        self._play(bids)
        self.auction.refresh_from_db()

    @replayed
    def _play(self, bids):
        for who, bid in bids.items():
            self.bid(who, bid if "tranches" in bid or "offers" in bid else {"tranches": bid})
        self.tick()
        if self.round.stage == "scheduled":
            self.tick()

    def control(self, act, **options):
        act(self.programme.manager, self.auction, round=self.round.number, **{"reason": "A test"} | options)
        self.auction.refresh_from_db()
