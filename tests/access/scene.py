"""One auction whose every secret is a word or figure found nowhere else, and who may know each."""

import hashlib
import uuid
from decimal import Decimal

from bidding import controls
from bidding.bids import ask_for_extension
from bidding.engine.terms import Decisions
from bidding.messages import write_in_thread
from bidding.starting import start_auction
from bidding.stored import setup_of
from tenants import people
from tenants.models import ApiToken, Role
from tests.programme import Programme, product_values

A_TEAM = {"bidder", "viewer"}


class Scene:
    """Bidder A's secrets are watched; B is its rival."""

    def __init__(self, programme):
        self.programme = programme
        a, b = programme.supplier("A", "Aardvark Energy"), programme.supplier("B")
        south = Programme("south")
        self.actors = {
            "anonymous": None,
            "bidder": a,
            "viewer": programme.person("viewer", Role.VIEWER, a.company),
            "rival": b,
            "unregistered": programme.supplier("U"),
            "desk": programme.desk,
            "manager": programme.manager,
            "utility": programme.utility,
            "regulator": programme.regulator,
            "other manager": south.manager,
            "other bidder": south.supplier("A"),
        }
        products = [
            product_values("P1", 9000, "75.43", reservation_price=Decimal("74.37")),
            product_values("P2", 9000, "80.00"),
        ]
        rules = {
            "extensions_per_bidder": 1,
            "results_told": "on-acceptance",
            "decrements": [{"from_round": 1, "from_excess": 0, "percent": "2.7183"}],
        }
        plan = {"review": "before-close", "cut_ratio": Decimal("31.41")}
        self.run = programme.auction(products, {"A": 7919, "B": 8000}, rules=rules, plan=plan, start=False)
        write_in_thread(a, self.run.bidder("A"), "Whispered")
        people.invite(programme.manager, email="invited@example.org", name="Invitee", role=Role.UTILITY)
        programme.token(a)
        self.confirmation = "NONE"
        self.secrets = {
            "74.37": {"manager", "utility"},
            "75.43": {"manager"},
            "7919": A_TEAM | {"manager"},
            "31.41": {"manager"},
            "2.7183": {"manager", "utility", "regulator"},
            "Whispered": A_TEAM | {"desk"},
            "Invitee": {"manager"},
            "Aardvark": A_TEAM | {"manager", "desk", "utility", "regulator"},
            self.run.auction.secret: set(),
        }
        # Pages on which a role may see what it otherwise may not.
        self.only_on = {("Aardvark", role): {"bidders"} for role in ("utility", "regulator")}

    def go_live(self):
        """Round 1 is finished, and A has bid in round 2."""
        run = self.run
        start_auction(self.programme.manager, run.auction)
        run.play(A={"P1": 6113, "P2": 1009}, B={"P1": 4000, "P2": 0})
        self.confirmation = run.bid("A", P1=5903, P2=1009).confirmation
        ask_for_extension(self.actors["bidder"], run.bidder("A"), 2)
        self.seed = setup_of(run.auction).seed.hex()
        everyone_inside = A_TEAM | {"rival", "manager", "utility", "regulator", "desk"}
        self.secrets |= {
            "75.43": everyone_inside,
            "6113": A_TEAM | {"manager"},
            "10113": {"manager", "utility", "regulator"},
            "5903": A_TEAM,
            self.confirmation: A_TEAM | {"manager"},
            self.seed: set(),
        }
        self.secrets["Aardvark"] |= {"rival"}
        self.only_on["Aardvark", "rival"] = {"bidders"}

    def close(self):
        run = self.run
        run.bid("B", P1=3097, P2=0)
        run.tick()
        run.tick()
        run.control(controls.release, decisions=Decisions())
        assert run.auction.is_closed
        for secret in ("74.37", "7919", "31.41", "6113", "5903", self.confirmation, self.seed):
            self.secrets[secret] = self.secrets[secret] | {"manager", "regulator"}
        del self.only_on["Aardvark", "regulator"]

    def arguments(self):
        """A value for each route parameter: always one of A's own things."""
        a, tenant = self.actors["bidder"], self.programme.tenant
        return {
            "slug": tenant.slug,
            "auction_id": self.run.auction.pk,
            "bidder_id": self.run.bidder("A").pk,
            "product_id": self.run.auction.products.first().pk,
            "membership_id": a.person.memberships.get().pk,
            "invitation_id": tenant.invitations.first().pk,
            "notice_id": a.person.notices.last().pk,
            "token_id": ApiToken.unscoped.filter(person=a.person).last().pk,
            "code": self.confirmation,
            "number": 1,
            "key": "dayton",
            "token": hashlib.sha256(uuid.uuid4().bytes).hexdigest(),
        }
