"""Tenant data is queried through a tenant or a parent row, except by the modules that are listed here."""

import re
from functools import cache
from pathlib import Path
from uuid import uuid4

import pytest
from django.apps import apps

from auctions.models import Auction, Product
from tenants.models import Membership, Person
from tenants.scoping import Scoped, TenantRequired

ROOT = Path(__file__).parents[2]
PACKAGES = ("auctions", "bidding", "credit", "infosite", "qualification", "settlement", "tenants", "tickdown")

MAY_CROSS_TENANTS = {
    # These define the scoped queries.
    "tenants/scoping.py": "the queries through a tenant or a parent",
    "tenants/models.py": "the entries of one chain",
    # These find what is due in every tenant, with no person asking.
    "bidding/clock/advancing.py": "rounds that are due",
    "bidding/arrival/processes.py": "the next deadline",
    "bidding/rehearsal/simulations.py": "waiting simulations",
    "qualification/applications/list_destruction.py": "reminders to destroy the list of bidders",
    "qualification/applications/reminders.py": "reminders of deadlines",
    "settlement/collateral/expiry.py": "collateral about to expire",
    "settlement/commission/decision.py": "review windows that have ended",
    "settlement/contingency/offers.py": "unanswered offers",
    "settlement/invoicing/hourly/imports.py": "waiting hourly files",
    "settlement/invoicing/payments/packets.py": "waiting payment packets",
    "tenants/accounts/auction_days.py": "tokens about to expire",
    "tenants/safeguards/proposals.py": "proposals that are out of date",
    "tenants/signing/owed.py": "signatures that are owed",
    "tickdown/timers.py": "whether the clock is behind",
    # These run before a tenant is known, or for a person who belongs to several.
    "tenants/actors.py": "a person's roles in the tenant that the address names",
    "tenants/accounts/tokens.py": "signing in with a token",
    "tenants/templatetags/accounts.py": "the sign-in page's identity providers",
    "tenants/branding/views.py": "the public logo of the tenant that the address names",
    "tickdown/web/senders.py": "telling senders apart by their tokens",
    "bidding/website/screen/clocks.py": "a person's own auctions in other tenants",
    # These handle rows of any model, starting from one that they hold or have stored.
    "tenants/files/uploads.py": "discarding a failed step's uploads, unless something refers to them",
    "tenants/people/companies.py": "whether anything refers to a company",
    "tenants/safeguards/stored_calls.py": "the rows that a stored proposal names",
    # These serve the operator of the whole site.
    "tickdown/operations/backups.py": "backing up and restoring",
    "tickdown/operations/monitoring.py": "counts for monitoring",
    "tickdown/doctor/services.py": "whether storage holds the latest uploads",
    "tickdown/demo/seed.py": "clearing the notices of a new demo site",
}
MAY_RUN_SQL = {
    "tenants/prepared.py": "SQL that the ORM built from a query which this test has seen",
    "tenants/append_only.py": "creating triggers",
    "tickdown/compatibility/retired/append_only.py": "dropping triggers",
    "tenants/now.py": "the database's time",
    "tenants/background/lock_waits.py": "the limit on waiting for a lock",
    "bidding/arrival/processes.py": "which processes are connected",
    "tickdown/doctor/database.py": "the database's settings",
    "tickdown/operations/failover.py": "whether the database is read-only",
    "tickdown/operations/postgres_tools.py": "backing up and restoring",
}
SHARED_MODELS = {
    "Tenant": "the tenants themselves",
    "Person": "one account serves every tenant",
    "SentForm": "belongs to a person",
    "Mail": "one outbox, which also carries the mail of accounts",
    **dict.fromkeys(("Heartbeat", "WebProcess", "Lapse", "Outage"), "the health of the servers"),
}


@cache
def sources():
    return {
        path.relative_to(ROOT).as_posix(): path.read_text(encoding="utf-8")
        for package in PACKAGES
        for path in (ROOT / package).rglob("*.py")
        if "migrations" not in path.parts
    }


def modules_with(pattern):
    return {name for name, source in sources().items() if re.search(pattern, source)}


def own_models():
    return [model for model in apps.get_models() if model._meta.app_label in PACKAGES]


def test_only_the_listed_modules_query_across_tenants():
    managers = r"\.(unscoped|ever|_(base|default)_manager|(base|default)_manager|managers(_map)?)\b"
    # Given a model and not a query, these fall back on its default manager.
    scoped = "|".join(model.__name__ for model in own_models() if issubclass(model, Scoped))
    implied = rf"(_or_404\(|QuerySet\(|Model(Form|Serializer)\[|\bmodel = )\s*({scoped})\b(?!\.)"
    assert modules_with(managers) | modules_with(implied) == set(MAY_CROSS_TENANTS)


def test_only_the_listed_modules_run_their_own_sql():
    assert modules_with(r"\.(cursor|raw|extra)\(|\bRawSQL\b") == set(MAY_RUN_SQL)


def test_every_other_model_belongs_to_a_tenant():
    assert {model.__name__ for model in own_models() if not issubclass(model, Scoped)} == set(SHARED_MODELS)


@pytest.mark.parametrize(
    ("model", "parents"),
    [
        (Product, {}),
        (Product, {"auction": None}),
        (Product, {"auction": uuid4()}),
        (Product, {"code": Auction()}),
        (Membership, {"person": Person(pk=1)}),
    ],
    ids=["no parent", "none", "an id", "not a relation", "shared by tenants"],
)
def test_a_parent_must_be_a_row_that_belongs_to_a_tenant(model, parents):
    with pytest.raises(TenantRequired):
        model.under(**parents)


def test_a_parent_yields_only_its_own_rows(programme):
    one, other = programme.auction().auction, programme.auction().auction
    assert other.products.exists()
    assert list(Product.under(auction=one)) == list(one.products.all()) != []
    assert list(one.own_row()) == [one]
