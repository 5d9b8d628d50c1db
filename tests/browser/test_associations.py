"""Each role reaches its part in an association, a guaranty and an extraordinary event from Home."""

from datetime import date, timedelta

import pytest

from qualification.credit.proposal_windows import early_deadline
from tenants.now import now
from tests.applications import Intake
from tests.browser.steps import fill, follow, press, see
from tickdown.demo import applicants

pytestmark = pytest.mark.exhaustive
PAPER = {"name": "paper.pdf", "mimeType": "application/pdf", "buffer": b"%PDF-1.7 made up"}


def from_home(page, action):
    page.goto("/")
    follow(page, action)


def test_a_tie_is_declared_weighed_and_ruled_on(travelling_programme, visit):
    programme = travelling_programme
    intake = Intake(programme, name="August auction")
    a = programme.supplier("A", "Amber Ridge Energy Marketing")
    programme.supplier("B", "Blue Heron Power Trading")
    parent = {"relies_on": "guarantor", "guarantor": "Granite Holdings"}
    intake.qualify(A=parent, B=parent, C={})
    answers = applicants.part2_answers(a, intake.auction, 4, tie_ownership="")
    applicants.apply(a, intake.auction, 2, answers, submit=False)
    bidder, manager, utility, regulator = (
        visit(actor, "/") for actor in (a, programme.manager, programme.utility, programme.regulator)
    )

    follow(bidder, "Open the application")
    follow(bidder, "Associations")
    see(bidder, "Ask yourself")
    bidder.goto(a.url("part2", intake.auction.pk))
    bidder.get_by_label("Yes, or we are not sure").first.check()
    press(bidder, "Submit Part 2")
    see(bidder, "Select the bidders that these answers refer to: ownership")
    bidder.get_by_label("Blue Heron").check()
    fill(bidder, associates_how="Granite Holdings owns us both. The desks are separate.")
    press(bidder, "Submit Part 2")

    from_home(manager, "Review association")
    follow(manager, "Request information")
    manager.get_by_label("Blue Heron").uncheck()
    fill(manager, due_at=f"{now() + timedelta(days=2):%Y-%m-%d}T12:00")
    see(manager, "Each applicant is asked separately")
    press(manager, "Send the questions")
    from_home(bidder, "Open the application")
    follow(bidder, "Answer the request")
    fill(bidder, answer="Our own risk committee approves our bids. The chart is attached.")
    bidder.get_by_label("Supporting document").set_input_files(PAPER)
    press(bidder, "Send to the manager")

    from_home(regulator, "Give your view")
    regulator.get_by_label("with restrictions").check()
    fill(regulator, comment="One parent carries both risks, so one cap should apply.")
    press(regulator, "Add the comment")
    see(regulator, "paper.pdf")

    follow(manager, "Propose a ruling")
    manager.get_by_label("One load cap").check()
    fill(manager, reason="You have one parent and guarantor.")
    see(manager, "once the utility agrees")
    press(manager, "Send to the utility")
    from_home(utility, "Review proposal")
    follow(utility, "Review the evidence and comments")
    see(utility, "one cap should apply")
    follow(utility, "Open the proposal")
    see(utility, "They share one load cap")
    press(utility, "Approve and carry out")
    from_home(bidder, "View the application")
    see(bidder, "You and your associates share one load cap")
    manager.goto(a.url("auction", intake.auction.pk))
    follow(manager, "Associations")
    see(manager, "Ruled on")

    follow(regulator, "Comments")
    fill(regulator, comment="Gas prices have doubled. Do the ranges still hold?")
    press(regulator, "Send the comment")
    from_home(manager, "Read and reply")
    see(manager, "Do the ranges still hold?")
    manager.goto(a.url("extraordinary-event", intake.auction.pk))
    fill(manager, reason="A pipeline is out.", offers_due=intake.dates["part2_due"], max_P1="95")
    press(manager, "Send to the utility")
    see(manager, "awaiting approval by the utility")
    from_home(utility, "Review proposal")
    press(utility, "Approve and carry out")
    see(utility, "approved and carried out")
    assert intake.auction.products.get(code="P1").max_price == 95


def test_an_alternate_guaranty_comes_before_part_1(travelling_programme, visit):
    programme = travelling_programme
    intake = Intake(programme, "aep-ohio", targets=[25], on=date(2027, 8, 23))
    programme.traveller.move_to(early_deadline(intake.auction) - timedelta(days=1))
    bidder, utility = visit(programme.supplier("A"), "/"), visit(programme.utility, "/")
    follow(bidder, "Open the application")
    see(bidder, "you can submit an alternate form from")
    follow(bidder, "Submit an alternate guaranty")
    fill(bidder, guarantor="Granite Holdings", comparison="Our parent signs only its own form.")
    bidder.get_by_label("already uses this form").check()
    bidder.get_by_label("Form of guaranty").set_input_files(PAPER)
    see(bidder, "No other supplier sees it")
    press(bidder, "Send to the utility")
    from_home(utility, "Review changes")
    follow(utility, "Record a decision")
    utility.get_by_label("for this supplier only").check()
    see(utility, "paper.pdf")
    press(utility, "Record the decision")

    intake.go_to("part1_opens")
    intake.part1("A", relies_on="guarantor", guarantor="Granite Holdings")
    from_home(utility, "Assess credit")
    fill(utility, guaranty_per_tranche="1,700,000")
    see(utility, "independent credit requirement")
    press(utility, "Save the assessment")
    see(utility, "guaranty, for $1,700,000 per tranche")
