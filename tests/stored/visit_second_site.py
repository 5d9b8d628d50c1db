"""Restores a backup of release 0.2 into this process's empty database, and fails unless the site is whole.

site-2.*.zip were written by that release's `tickdown backup`, and site-2.json holds what it counted.
The site has a signing key, dual approval, nine waiting proposals, and these auctions:

- Settled: a corrected order, signed agreements, security for delivery (held, drawn and returned), a default
  with costs, a debarment and a paid invoice.
- Undecided: closed, and waiting for the commission.
- Under way: in round 2, in which one bidder has bid.
- In review: round 1 waits for the manager.
- Ready: not yet started.
- Qualifying: one Part 2 application is submitted.
"""

import json
import sys
from datetime import date, datetime, timedelta
from decimal import Decimal
from pathlib import Path

import django
import time_machine

django.setup()

from django.apps import apps  # noqa: E402
from django.db import transaction  # noqa: E402
from django.test.utils import setup_test_environment  # noqa: E402
from django.utils import timezone  # noqa: E402

from bidding.rounds.state import plan_of  # noqa: E402
from settlement.collateral.balances import collateral_on  # noqa: E402
from settlement.collateral.holdings import entry_for  # noqa: E402
from settlement.invoicing.payments.payees import payee_of  # noqa: E402
from settlement.proof.export import bundle_of  # noqa: E402
from settlement.proof.verify import verify  # noqa: E402
from tenants.models import Tenant  # noqa: E402
from tenants.safeguards.models import Proposal  # noqa: E402
from tenants.safeguards.proposals import why_stale  # noqa: E402
from tenants.signing.keys import private_key  # noqa: E402
from tests.programme import Programme, Run  # noqa: E402
from tests.reading import words  # noqa: E402
from tests.stored.visit_site import actor, check_amounts_are_unchanged, open_pages, still_owed  # noqa: E402
from tickdown.operations.backups import restore  # noqa: E402

FACTS = json.loads(Path(__file__).with_name("site-2.json").read_text())


def check_nothing_is_lost(tenant):
    for label, stored in FACTS["rows"].items():
        assert apps.get_model(label)._default_manager.count() >= stored, label
    assert private_key(tenant)
    assert sorted(str(invoice.statement.total) for invoice in tenant.invoices.all()) == FACTS["invoices"]
    assert still_owed(tenant) == Decimal(FACTS["owed"])
    settled, today = tenant.auctions.get(name="Settled"), timezone.localdate()
    security = {
        each.company.name: [str(each.amount), str(each.drawn), entry_for(each, today).state]
        for each in settled.instruments.all()
    }
    assert security == FACTS["security"], security
    check_amounts_are_unchanged(tenant)
    held = {key[0]: each.held for key, each in collateral_on(tenant, today).items()}
    assert held == {
        tenant.companies.get(name=name).pk: Decimal(amount) - Decimal(drawn)
        for name, (amount, drawn, state) in FACTS["security"].items()
        if state not in ("Returned", "Drawn")
    }, held
    costs = {
        each.company.name: [f"{amount:.2f}" for amount in (each.costs, each.recovered, each.owed)]
        for each in settled.agreements.all()
    }
    assert costs == FACTS["costs"], costs


def check_changed_facts_make_proposals_stale(tenant):
    """Each change is made alone and undone."""
    auctions = {auction.name: auction for auction in tenant.auctions.all()}
    ready, undecided = auctions["Ready"], auctions["Undecided"]
    later = undecided.review.window_ends_at + timedelta(days=1)

    def save_plan(**values):
        plan = plan_of(ready)
        vars(plan).update(values)
        plan.save()

    changes = [
        ("Start", lambda: ready.products.filter(code="P1").update(starting_price=76)),
        ("Start", lambda: ready.bidders.filter(company__name="Supplier C").update(eligibility=10)),
        ("Start", lambda: tenant.auctions.filter(name="Ready").update(phrase="Larks")),
        ("Start", lambda: save_plan(round_seconds=900, calculating_seconds=0)),
        ("Start", lambda: save_plan(calculating_seconds=600)),
        ("Record the commission", lambda: undecided.review.own_row().update(window_ends_at=later)),
        ("Lower the targets", lambda: auctions["Qualifying"].products.filter(code="P2").update(target=9)),
        ("The record of a payment", lambda: type(payment).unscoped.update(reference="Check 1")),
        ("Settled", lambda: auctions["Settled"].instruments.filter(amount=800_000).update(amount=850_000)),
    ]
    payment = tenant.invoices.get().payment
    for number, (title, change) in enumerate(changes):
        proposal = Proposal.of(tenant).get(described__title__startswith=title)
        with transaction.atomic():
            change()
            assert why_stale(proposal), (number, title)
            transaction.set_rollback(True)


def approve_each_proposal(tenant):
    client, failures = Programme.client(actor("second")), []
    for proposal in Proposal.of(tenant).order_by("described__title"):
        url = tenant.url("proposal", proposal.pk)
        assert proposal.described["title"] in words(client.get(url))
        client.post(url)
        proposal.refresh_from_db()
        if proposal.state != "approved":
            failures.append((proposal.described["title"], proposal.state, proposal.comment))
    assert not failures, failures


def check_the_proposals_took_effect(programme):
    tenant = programme.tenant
    auctions = {auction.name: auction for auction in tenant.auctions.all()}
    assert Run(programme, auctions["In review"]).round.board.prices["P1"] == Decimal("74.00")
    assert auctions["Qualifying"].rules.signing_days == 4
    assert auctions["Qualifying"].products.get(code="P2").target == 7
    assert tenant.invoices.get().payment.paid_on == date(2027, 12, 9)
    company = programme.suppliers["B"].company
    assert auctions["Settled"].instruments.get(company=company).amount == 900_000
    assert payee_of(company).account_number == "12345678"
    assert tenant.invitations.get().email == "third@north.example"


def finish_the_live_auction(programme):
    run = Run(programme, programme.tenant.auctions.get(name="Under way"))
    # A confirmed its bid in this round under the release.
    run.play(B={"P1": 4, "P2": 6}, C={"P1": 0, "P2": 0})
    assert run.auction.is_closed and [run.bidder(key).tranches_won for key in "ABC"] == [10, 10, 0]


def main(backup, exhaustive):
    setup_test_environment()
    with time_machine.travel(datetime.fromisoformat(FACTS["at"]), tick=False) as traveller:
        assert restore(backup) == FACTS["rows"]["tenants.Upload"]
        tenant = Tenant.objects.get(slug="north")
        programme = Programme.__new__(Programme)
        programme.tenant, programme.traveller = tenant, traveller
        programme.suppliers = {key: actor(key.lower()) for key in "ABC"}
        check_nothing_is_lost(tenant)
        print(open_pages(tenant, exhaustive))
        check_changed_facts_make_proposals_stale(tenant)
        approve_each_proposal(tenant)
        check_the_proposals_took_effect(programme)
        finish_the_live_auction(programme)
        closed = tenant.auctions.filter(status="closed")
        assert [bool(verify(bundle_of(auction))) for auction in closed] == [True] * 3


if __name__ == "__main__":
    main(Path(sys.argv[1]), "--exhaustive" in sys.argv)
