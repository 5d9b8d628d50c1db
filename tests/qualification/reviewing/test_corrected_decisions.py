"""A wrong decision and its correction leave everything as the right decision would have."""

from datetime import date, timedelta
from decimal import Decimal

import pytest
from django.utils import timezone

from auctions.registration import register_directly
from bidding.start.starting import start_auction
from qualification.applications import applying
from qualification.applications.list_destruction import holders
from qualification.registration.extraordinary_event import declare_extraordinary_event
from qualification.registration.readiness import qualification_checks
from qualification.reviewing.agreements import rule_on_agreement
from qualification.reviewing.correcting import correct_decision
from qualification.reviewing.deciding import assess_credit, decide
from qualification.reviewing.sending import send_decisions
from qualification.selectors import offers_received, offers_submitted, qualified_companies
from tenants.errors import Refused
from tenants.models import Role, Tenant
from tenants.safeguards.models import Proposal
from tests.applications import Intake
from tests.checking import go_on
from tests.programme import Programme
from tests.reading import words
from tickdown.demo.applicants import accept, receive_security


def run(programme, part1=True, part2=True):
    """A and B are registered. C gets the decisions that are given, and a Part 2 if it is qualified."""
    intake = Intake(programme)
    decide(intake.manager, intake.part1("C"), accept=part1, reason="" if part1 else "No standing")
    intake.qualify(A={}, B={})
    if part1:
        receive_security(intake.manager, offer := intake.part2("C", 6))
        decide(intake.manager, offer, accept=part2, reason="" if part2 else "No standing")
    intake.register(A=5, B=7)
    return intake


def correct(intake, part, accept, **more):
    more = more if accept else {"grounds": "No standing"} | more
    correct_decision(intake.manager, intake.application("C", part), accept=accept, reason="On appeal", **more)


def state(intake):
    auction = intake.auction
    applications = auction.applications.exclude(status="void")
    return {
        "qualified": [company.name for company in qualified_companies(auction)],
        "registered": sorted(auction.bidders.values_list("company__name", "eligibility")),
        "offers": (len(offers_submitted(auction)), len(offers_received(auction))),
        "applications": [
            (a.company.name, a.label_as_told, a.decision_reason, a.present_eligibility) for a in applications
        ],
        "notices": [(a.notice.get("names"), a.notice.get("total")) for a in applications],
        "blocks": [check.problem for check in qualification_checks(auction) if check.problem],
    }


def page(intake, actor, name="applications", *args):
    return words(intake.programme.client(actor).get(intake.run.url(name, *args)))


def subjects(actor):
    return list(actor.person.notices.values_list("subject", flat=True))


@pytest.mark.parametrize(
    ("wrong", "corrections", "right"),
    [
        ({"part2": False}, [(2, True)], {}),
        ({}, [(2, False)], {"part2": False}),
        ({}, [(1, False)], {"part1": False}),
        ({}, [(1, False), (1, True)], {}),
        ({}, [(2, False), (2, True)], {}),
        ({"part2": False}, [(1, False), (1, True)], {"part2": False}),
    ],
)
def test_a_wrong_decision_and_its_correction_equal_the_right_one(programme, wrong, corrections, right):
    expected = state(run(programme, **right))
    intake = run(Programme("south", programme.traveller), **wrong)
    for part, accepted in corrections:
        correct(intake, part, accepted)
    assert state(intake) == expected


def test_a_supplier_that_wins_its_appeal_files_part_2_after_the_window(programme):
    expected = state(run(Programme("south", programme.traveller)))
    intake, due = run(programme, part1=False), timezone.now() + timedelta(days=1)
    with pytest.raises(Refused, match="Enter a new deadline for Supplier C"):
        correct(intake, 1, True)
    with pytest.raises(Refused, match="after the auction's date"):
        correct(intake, 1, True, due_at=due + timedelta(days=30))
    correct(intake, 1, True, due_at=due)
    assert "June auction: new list of Qualified Bidders" in subjects(programme.supplier("A"))
    assert "Supplier C" in page(intake, programme.supplier("A"))
    assert "On appeal" not in page(intake, programme.supplier("A"))
    with pytest.raises(Refused, match="Supplier C may file Part 2 until"):
        start_auction(intake.manager, intake.auction)
    accept(intake.manager, intake.part2("C", 6))
    send_decisions(intake.manager, intake.auction, 2)
    assert state(intake) == expected


def test_the_extra_time_is_the_one_suppliers_and_it_ends(programme):
    intake = Intake(programme)
    decide(intake.manager, intake.part1("C"), accept=False, reason="No standing")
    intake.qualify(A={})
    intake.go_to("prices")
    correct(intake, 1, True, due_at=(due := timezone.now() + timedelta(hours=5)))
    with pytest.raises(Refused, match="Part 2 closed"):
        intake.part2("A", 3)
    programme.wait(due)
    with pytest.raises(Refused, match="Part 2 closed"):
        intake.part2("C", 3)
    assert state(intake)["blocks"] == []


def test_a_void_part_2_waits_for_nobody_and_its_list_must_still_be_destroyed(programme):
    intake = Intake(programme)
    intake.qualify(A={}, C={})
    offer = intake.part2("C", 6)
    intake.register(A=5)
    correct(intake, 1, False)
    assert state(intake)["blocks"] == []
    assert "void" in page(intake, programme.supplier("C"))
    assert "Supplier A" not in page(intake, programme.supplier("C"))
    with pytest.raises(Refused, match="not waiting"):
        decide(intake.manager, offer, accept=True)
    other = run(Programme("south", programme.traveller))
    correct(other, 2, False)
    assert "Supplier C" in [part1.company.name for part1 in holders(other.auction)]


def test_a_correction_passes_the_checks_of_a_first_decision(programme):
    intake = Intake(programme)
    application = intake.part1("C", agreements="yes", agreements_with="A venture")
    with pytest.raises(Refused, match="none to correct"):
        correct(intake, 1, True)
    decide(intake.manager, application, accept=False, reason="No standing")
    intake.send(1)
    with pytest.raises(Refused, match="match what is already recorded"):
        correct(intake, 1, False)
    with pytest.raises(Refused, match="no ruling yet"):
        correct(intake, 1, True)
    rule_on_agreement(intake.manager, application, approved=True, reason="It is harmless.")
    correct(intake, 1, True)
    intake.register(C=6)
    with pytest.raises(Refused, match="from 1 to 6 tranches, not 7"):
        correct(intake, 2, True, eligibility=7)
    correct(intake, 2, True, eligibility=4)
    assert intake.run.bidder("C").eligibility == 4


def test_an_offer_from_before_new_price_ranges_is_made_again(programme):
    intake = run(programme, part2=False)
    ranges = {product.code: (Decimal(70), Decimal(95)) for product in intake.auction.products.all()}
    declare_extraordinary_event(
        intake.manager, intake.auction, ranges=ranges, offers_due=date(2027, 7, 30), reason="A storm."
    )
    correct(intake, 2, True)
    assert (intake.application("C", 2).label_as_told, intake.auction.bidders.count()) == (
        "New offer needed",
        0,
    )
    applying.submit(programme.supplier("C"), intake.auction, 2)


def test_the_page_shows_the_correction_first_and_obeys_dual_approval(programme):
    intake, second = run(programme), programme.person("second", Role.MANAGER)
    Tenant.objects.update(second_approval=True)
    client, url = (
        programme.client(intake.manager),
        intake.run.url("correct-decision", intake.application("C", 1).pk),
    )
    data = {"accept": "no", "grounds": "No standing"}
    shown = words(client.post(url, data))
    assert (
        "Its Part 2 application becomes void" in shown
        and "other Registered Bidders get the new list" in shown
    )
    go_on(client, url, data)
    assert intake.auction.bidders.count() == 3
    proposal = Proposal.unscoped.get()
    programme.client(second).post(programme.tenant.url("proposal", proposal.pk), {"approve": ""})
    assert intake.auction.bidders.count() == 2


def test_a_supplier_that_is_registered_directly_is_not_shown_as_rejected(programme):
    intake, c = run(programme, part1=False), programme.supplier("C")
    assert "Rejected" in page(intake, intake.manager)
    data = {"company": c.company.pk, "eligibility": 3}
    assert "correct it instead" in words(
        programme.client(intake.manager).post(intake.run.url("register"), data)
    )
    register_directly(intake.manager, intake.auction, c.company, 3)
    for actor in (intake.manager, programme.utility, c):
        assert "Rejected" not in (shown := page(intake, actor)) and "Registered directly" in shown


def test_a_credit_assessment_promises_a_rejected_applicant_nothing(programme):
    intake = run(programme, part1=False)
    for key in "AC":
        application = intake.application(key, 1)
        assess_credit(intake.manager, application, assessed_cap=20, needs_reference=False, assessment="Sound")
    told = [key for key in "AC" if "June auction: credit assessment" in subjects(programme.supplier(key))]
    assert told == ["A"]
    assert "may offer" not in page(intake, programme.supplier("C"), "application", application.pk)
