"""One auction, from its registered bidders to the end of delivery, and a record of where it stands."""

from collections import namedtuple
from contextlib import contextmanager
from datetime import date
from unittest import mock

from django.db import connection, transaction
from django.db.models import Sum
from django.utils import timezone

from bidding.start.starting import start_auction
from qualification.models import Instrument, Movement
from settlement.commission.decision import record_order
from settlement.models import Agreement, Dispute, Offer, Opening, Payment, Position
from tenants.models import Notice, Role
from tests.applications import Intake
from tests.programme import product_values
from tests.supply import accept_hours, complete
from tickdown.demo.applicants import sample_file

PRESETS = ("dayton", "firstenergy-ohio", "aep-ohio", "firstenergy-pa-2013", "firstenergy-pa-2019")
FIRST_DAY, LAST_DAY, TARGET = date(2027, 10, 1), date(2027, 11, 30), 10
# Of each product, which leaves one tranche unfilled.
BIDS = {"A": 4, "B": 3, "C": 2}
# AEP sells one product, and under PA 2013 industrial load has an agreement of its own.
_CLASSES = {"aep-ohio": ("Commercial",), "firstenergy-pa-2013": ("Commercial", "Industrial")}


@contextmanager
def undone(programme):
    """Afterward, the database and the clock are as they were."""
    started = timezone.now()
    block = transaction.atomic()
    # Like a test's own transaction, this one is not a lock that the product holds.
    block._from_testcase = True
    with block:
        yield
        transaction.set_rollback(True)
    programme.wait(started, serving=False)


class Scene:
    """It starts with three bidders registered through their applications, just before round 1."""

    def take_roles(self, programme):
        self.programme, self.tenant, self._compiled = programme, programme.tenant, {}
        self.manager, self.utility = programme.manager, programme.utility
        self.credit, self.settlement, self.auditor = (
            programme.person(role.value, role) for role in (Role.CREDIT, Role.SETTLEMENT, Role.AUDITOR)
        )

    def __init__(self, programme, preset):
        self.take_roles(programme)
        classes = _CLASSES.get(preset, ("Commercial", "Commercial"))
        self.codes = [f"P{n}" for n in range(1, len(classes) + 1)]
        products = [
            product_values(code, TARGET, "75.00", first_day=FIRST_DAY, customer_class=name)
            for code, name in zip(self.codes, classes, strict=True)
        ]
        # A known secret makes the order of offers repeatable.
        with mock.patch("auctions.models.auction.secrets", token_hex=lambda size: "5e" * size):
            self.intake = Intake(programme, preset, products=products)
        self.run, self.auction = self.intake.run, self.intake.auction
        self.intake.qualify(**{key: {} for key in BIDS})
        self.intake.register(**{key: tranches * len(self.codes) for key, tranches in BIDS.items()})
        self.suppliers = {programme.supplier(key).company: programme.supplier(key) for key in BIDS}
        self.companies = list(self.suppliers)
        self.signed_copy = sample_file(self.utility, "Signed")
        self.later = programme.auction([], {}, preset=preset, start=False, name="Later", on=date(2027, 8, 30))
        for customer_class in ("", *dict.fromkeys(classes)):
            # A class has 100 tranches, so each serves 1 MWh in every hour of November.
            accept_hours(programme, customer_class, 100)

    def close(self):
        self.intake.name_bidders()
        self.intake.go_to("auction")
        start_auction(self.manager, self.auction)
        self.auction.refresh_from_db()
        self.run.play(**{key: dict.fromkeys(self.codes, tranches) for key, tranches in BIDS.items()})
        assert self.auction.is_closed

    def pass_the_signing_deadline(self):
        """The result is accepted. A has completed its agreements, and B and C have not signed."""
        record_order(self.manager, self.auction, order="1", rejected=[], filed_at=timezone.now())
        complete(self.run, "A")
        self.programme.wait(days=8)

    def begin_delivery(self):
        complete(self.run, "B")
        self.programme.wait(days=70)

    @property
    def today(self):
        return timezone.localdate(timezone=self.tenant.zone)

    def agreements(self, **filters):
        """In an order that no random id decides."""
        found = Agreement.ever.filter(auction=self.auction, **filters).select_related(
            "company", "auction__tenant"
        )
        return list(
            found.annotate(n=Sum("positions__tranches")).order_by(*_AGREEMENT_ORDER, "n", "failed_at")
        )

    def openings(self):
        found = Opening.of(self.tenant).select_related("product__auction__tenant", "rebid_as__auction")
        return list(found.order_by("product__code", "cause", "tranches", "first_day", "opened_at"))

    def instruments(self, **filters):
        found = Instrument.of(self.tenant).filter(**filters)
        return list(found.order_by("company__name", "received_at", "kind"))

    @contextmanager
    def undone(self):
        with undone(self.programme):
            yield
        self.auction.refresh_from_db()

    def rows(self, table):
        """As named tuples, whose fields drop the path before them. Each query is compiled once, for speed."""
        if table not in self._compiled:
            find, fields = (_TABLES | _HISTORY)[table]
            compiler = find(self).order_by().values_list(*fields).query.get_compiler(connection=connection)
            row = namedtuple(table, [field.rpartition("__")[2] for field in fields])
            self._compiled[table] = compiler, compiler.as_sql(), row
        compiler, statement, row = self._compiled[table]
        with connection.cursor() as cursor:
            cursor.execute(*statement)
            return sorted((row(*values) for values in compiler.results_iter([cursor.fetchall()])), key=repr)

    def snapshot(self):
        """All that a correction must put right."""
        return {table: self.rows(table) for table in _TABLES}

    def history(self):
        return {table: self.rows(table) for table in _HISTORY}


_AGREEMENT_ORDER = ("company__name", "customer_class", "sign_by", "signed_at")
# To have a new kind of record compared, add a line.
_TABLES = {
    "decision": (
        lambda scene: scene.tenant.auctions.filter(pk=scene.auction.pk),
        ("rejected", "accepted_at", "review__order", "review__decided_at"),
    ),
    "applications": (
        lambda scene: scene.auction.applications.exclude(status="void"),
        ("company__name", "part", "status", "eligibility"),
    ),
    "bidders": (lambda scene: scene.auction.bidders, ("company__name", "eligibility", "tranches_won")),
    "sanctions": (lambda scene: scene.auction.sanctions.filter(lifted_at=None), ("company__name", "kind")),
    "agreements": (
        lambda scene: scene.auction.agreements,
        (
            *("company__name", "utility", "customer_class", "sign_by", "document", "credit_met_at", "ending"),
            *("default_from", "voided_from", "failed_at", "failure", "costs", "recovered", "paid"),
            "forfeiture_waived_at",
        ),
    ),
    "positions": (
        lambda scene: Position.of(scene.tenant),
        (
            *("agreement__company__name", "product__code", "tranches", "price", "first_day", "last_day"),
            *(
                "agreement__document",
                "agreement__ending",
                "agreement__default_from",
                "agreement__withdrawn_at",
            ),
            "award",
        ),
    ),
    "openings": (
        lambda scene: Opening.of(scene.tenant),
        ("product__code", "cause", "tranches", "remaining", "first_day", "last_day", "path", "rebid_as"),
    ),
    "offers": (
        lambda scene: Offer.of(scene.tenant),
        ("company__name", "opening__product__code", "step", "tranches", "awarded", "first_day"),
    ),
    "rebids": (lambda scene: scene.later.auction.products, ("code", "target", "first_day", "last_day")),
    "security": (
        lambda scene: Instrument.of(scene.tenant),
        (
            "company__name",
            "kind",
            "for_delivery",
            "amount",
            "drawn",
            "returned_at",
            "returned_earlier",
            "expires_on",
            "drawn_for",
        ),
    ),
    "invoices": (lambda scene: scene.tenant.invoices, ("company__name", "total", "payment__paid_on")),
    "payments": (
        lambda scene: Payment.of(scene.tenant),
        ("invoice__number", "amount", "paid_on", "reference"),
    ),
    "disputes": (
        lambda scene: Dispute.of(scene.tenant),
        ("invoice__number", "claimed", "state", "due_on", "adjustment__amount"),
    ),
}
# What was signed, posted or told. It only ever grows.
_HISTORY = {
    "every_agreement": (lambda scene: Agreement.ever.all(), ("id",)),
    "signatures": (lambda scene: Agreement.ever.exclude(document=None), ("id", "document")),
    "every_instrument": (lambda scene: Instrument.ever.all(), ("id",)),
    "every_movement": (lambda scene: Movement.of(scene.tenant), ("id", "amount", "drawn", "returned")),
    "every_payment": (lambda scene: Payment.ever.all(), ("id", "amount", "paid_on")),
    "every_dispute": (lambda scene: Dispute.of(scene.tenant), ("id",)),
    "every_offer": (lambda scene: Offer.of(scene.tenant), ("id",)),
    "notices": (
        lambda scene: Notice.of(scene.tenant).filter(person__memberships__company__isnull=False),
        ("id", "person"),
    ),
}
