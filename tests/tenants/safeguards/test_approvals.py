"""Dual approval."""

from decimal import Decimal

import pytest
from django.http import Http404

from auctions.announcements import announcing
from auctions.products import editing
from auctions.setup import creating
from auctions.utilities import keeping, renaming
from bidding.console import controls
from bidding.engine.terms import Decisions
from bidding.start.starting import start_auction
from settlement.commission import decision
from tenants.errors import Refused
from tenants.models import Role, Tenant
from tenants.people import identities, memberships
from tenants.program.settings import change_settings
from tenants.safeguards import proposals
from tenants.safeguards.approvals import NeedsApproval
from tenants.safeguards.corrections import corrections_of
from tenants.safeguards.models import Proposal
from tenants.safeguards.warnings import collecting
from tests.applications import Intake
from tests.checking import go_on
from tests.reading import words
from tests.supply import closed
from tickdown.timers import SWEEPS


def turn_on(programme):
    second = programme.person("second", Role.MANAGER)
    change_settings(programme.manager, {"second_approval": True})
    return second


def proposal_of(service, *args, **options):
    with collecting() as warnings, pytest.raises(NeedsApproval) as caught:
        service(*args, **options)
    return proposals.propose(caught.value, warnings)


def status(run):
    run.auction.refresh_from_db()
    return run.auction.status


def test_a_start_waits_on_home_for_another_person(programme):
    run, second = programme.auction(start=False), turn_on(programme)
    own, other = programme.client(programme.manager), programme.client(second)
    url = go_on(own, run.url("start"), {"phrase": "Owls"}, reason="It is a trial").url
    assert "another person must" in words(own.post(url, follow=True)) and status(run) == "preparing"
    assert programme.client(programme.utility).get(url).status_code == 404
    assert url in other.get(programme.tenant.url("home")).content.decode()
    assert "Owls" in words(other.get(url)) and status(run) == "preparing"
    other.post(url)
    assert status(run) == "live" and run.auction.phrase == "Owls"
    log = words(own.get(run.url("auction-log")))
    assert "Second Person approved a proposal by Manager Person" in log and "It is a trial" in log
    assert "already been decided" in words(other.post(url, follow=True))


def proposed_start(programme):
    run, second = programme.auction(start=False), turn_on(programme)
    proposal = proposal_of(start_auction, programme.manager, run.auction)
    assert proposals.why_stale(proposal) == ""
    return run, second, proposal


def make_stale(programme, run, second, proposal, slip):
    manager, auction = programme.manager, run.auction
    if slip == "price":
        editing.save_product(
            manager, auction, {"starting_price": Decimal(76)}, product=auction.products.first()
        )
    elif slip == "rules":
        creating.change_rules(manager, auction, auction.rules.model_copy(update={"signing_days": 4}))
    elif slip == "warning":
        Proposal.unscoped.filter(pk=proposal.pk).update(warnings=[])
    elif slip == "time":
        programme.wait(days=7)
    else:
        memberships.remove(second, manager.person.memberships.get())


@pytest.mark.parametrize(
    ("slip", "why"),
    [
        ("price", "The underlying details have changed"),
        ("rules", "The underlying details have changed"),
        ("warning", "A new warning has been raised"),
        ("time", "more than 7 days ago"),
        ("proposer", "no longer has the role"),
    ],
)
def test_a_stale_proposal_is_refused(programme, slip, why):
    run, second, proposal = proposed_start(programme)
    make_stale(programme, run, second, proposal, slip)
    with pytest.raises(Refused, match=f"out of date.*{why}"):
        proposals.approve(second, proposal)
    assert status(run) == "preparing" and Proposal.unscoped.get().state == "stale"


@pytest.mark.parametrize("slip", ["price", "time", "proposer"])
def test_a_stale_proposal_stops_waiting_by_itself(programme, slip):
    run, second, proposal = proposed_start(programme)
    client, url = programme.client(second), programme.tenant.url
    SWEEPS["proposals"].run()
    assert "Awaiting approval" in words(client.get(url("proposals"))) and status(run) == "preparing"
    make_stale(programme, run, second, proposal, slip)
    page = words(client.get(url("proposals")))
    assert "Out of date" in page and "Awaiting approval" not in page
    assert "requests your approval" not in words(client.get(url("home")))
    for _ in range(2):
        SWEEPS["proposals"].run()
    assert Proposal.unscoped.get().state == "stale"
    assert proposal.by.notices.filter(subject="Your proposal is out of date").count() == (slip != "proposer")


def test_proposing_again_takes_in_a_new_warning(programme):
    run, second, proposal = proposed_start(programme)
    make_stale(programme, run, second, proposal, "warning")
    proposals.approve(second, proposal_of(start_auction, programme.manager, run.auction))
    assert status(run) == "live"


def test_the_api_proposes_and_pausing_never_waits(programme):
    run, second = programme.auction(), turn_on(programme)
    api = programme.api(programme.manager, "manage")
    pause = {"round": 1, "minutes": 5, "reason": "Storm"}
    assert api.post(run.api_url("controls/pause/"), pause, "application/json").status_code == 204
    for _ in range(2):
        answer = api.post(run.api_url("controls/cancel/"), {"reason": "Storm"}, "application/json")
    proposal = Proposal.unscoped.get()
    assert (
        answer.status_code == 202 and str(proposal.pk) in answer.json()["proposal"] and status(run) == "live"
    )
    proposals.approve(second, proposal)
    assert status(run) == "cancelled"


def test_an_override_waits_and_a_plain_round_does_not(programme):
    run, second = programme.auction(plan={"review": "every-round"}), turn_on(programme)
    bids = {"A": {"P1": 8, "P2": 4}, "B": {"P1": 8, "P2": 4}}
    run.play(**bids)
    proposal = proposal_of(run.control, controls.release, decisions=Decisions({}, {"P1": Decimal("74.00")}))
    proposals.approve(second, proposal)
    assert run.round.board.prices["P1"] == Decimal("74.00")
    run.tick()
    run.play(**bids)
    run.control(controls.release, decisions=Decisions())
    assert run.round.number == 3


def test_orders_and_corrections_wait(programme):
    run, second = closed(programme, A=6, B=4), turn_on(programme)
    order = proposal_of(decision.record_order, programme.manager, run.auction, order="1", rejected=["P1"])
    proposals.turn_down(second, order, "It accepts")
    with pytest.raises(Refused, match="already been decided"):
        proposals.approve(second, order)
    company = programme.supplier("A").company
    url = programme.tenant.url("correct-company", company.pk)
    go_on(programme.client(programme.manager), url, {"name": "Acme LLC"}, reason="A merger")
    assert not corrections_of(programme.tenant, company)
    proposals.approve(second, Proposal.unscoped.get(state="waiting"))
    made = corrections_of(programme.tenant, company).get()
    assert (made.by, made.approved_by, made.reason) == ("Manager Person", "Second Person", "A merger")


def test_changes_to_an_announced_auction_wait(programme):
    auction, second = Intake(programme).auction, turn_on(programme)
    manager, product = programme.manager, auction.products.first()
    rules = auction.rules.model_copy(update={"signing_days": 4})
    proposals.approve(second, proposal_of(creating.change_rules, manager, auction, rules, reason="Ordered"))
    proposals.approve(
        second, proposal_of(announcing.lower_targets, manager, auction, {product.code: 7}, "Less")
    )
    values = {"target": 9}
    rise = proposal_of(editing.save_product, manager, auction, values, product=product, reason="More")
    assert auction.products.first().target == 7
    proposals.approve(second, rise)
    assert auction.products.first().target == 9
    assert programme.tenant.auctions.get().rules.signing_days == 4


def test_one_person_cannot_get_round_it(programme):
    manager = programme.manager
    with pytest.raises(Refused, match="at least two managers"):
        change_settings(manager, {"second_approval": True})
    second = turn_on(programme)
    proposal_of(memberships.invite, manager, email="me.again@example.org", name="Me", role=Role.MANAGER)
    theirs = second.person.memberships.get()
    proposal_of(identities.correct_person, manager, theirs, name="Second Person", email="me.too@example.org")
    off = proposal_of(change_settings, manager, {"second_approval": False})
    assert Tenant.objects.get().second_approval and not programme.tenant.invitations.exists()
    with pytest.raises(Http404):
        proposals.approve(programme.regulator, off)
    proposals.approve(programme.utility, off)
    assert not Tenant.objects.get().second_approval


def test_a_utilitys_names_wait_too(programme):
    utility = programme.auction(start=False).auction.products.first().buyer
    keeping.change_details(programme.manager, utility, {"legal_name": "Exampleton Co."})
    second = turn_on(programme)
    for service, *values in (
        (keeping.change_details, {"legal_name": "Exampleton Inc."}),
        (renaming.rename_utility, "Newtown", "Rebranded"),
    ):
        proposals.approve(second, proposal_of(service, programme.manager, utility, *values))
    page = words(programme.client(second).get(programme.tenant.url("utility", utility.pk)))
    assert "Newtown" in page and "Exampleton Co." in page and "Approved by Second Person" in page
