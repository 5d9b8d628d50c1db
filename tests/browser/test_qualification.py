"""Each page is reached by a link on the one before, or in a mail."""

import re
from datetime import date

import pytest
from playwright.sync_api import expect

from qualification.associations.declaration import ASSOCIATION_KINDS
from qualification.reviewing.deciding import decide
from tests.applications import Intake
from tests.browser.steps import fill, follow, place_bid, press, see, start
from tests.programme import PASSWORD
from trials.cluster import wait_for

STATEMENTS = {"name": "statements.pdf", "mimeType": "application/pdf", "buffer": b"%PDF-1.7 made up"}


def certify_and_sign(page):
    for choice in page.get_by_label("We certify this", exact=True).all():
        choice.check()
    page.get_by_label("This person has the power to bind").check()


def open_application(console, part, company):
    follow(console, "Applications")
    console.get_by_title(f"Open Part {part} of {company}").click()


def accept_and_send(console, intake, part):
    follow(console, "Record a decision")
    console.get_by_label("Accept").check()
    press(console, "Record the decision")
    intake.go_to(f"part{part}_decisions")
    follow(console, "Applications")
    follow(console, f"Send the Part {part} decisions")
    press(console, "Send the decisions")
    see(console, "The decisions have been sent")


@pytest.mark.exhaustive
def test_a_new_company_goes_from_the_public_site_to_its_first_bid(travelling_programme, visit, mailoutbox):
    programme = travelling_programme
    intake = Intake(programme, targets=(10, 10), name="August auction")
    page = visit(None, "/")
    follow(page, "North Power")
    follow(page, "Request an account")
    fill(
        page,
        company_name="Newcomer Power",
        phone="555-0100",
        name_0="Nia New",
        email_0="nia@newcomer.example",
    )
    press(page, "Send the request")

    console = visit(programme.manager, "/")
    follow(console, "Review requests")
    press(console, "Approve and invite")
    # As delivered: the stored copy loses its body once it is sent.
    wait_for(lambda: any(each.to == ["nia@newcomer.example"] for each in mailoutbox), "the invitation")
    (invitation,) = (each for each in mailoutbox if each.to == ["nia@newcomer.example"])
    page.goto(re.search(r"http\S+", invitation.body)[0])
    fill(page, password=PASSWORD, again=PASSWORD)
    press(page, "Accept invitation")

    follow(page, "Open the application")
    press(page, "Start Part 1")
    fill(page, address="1 Main Street", signer_name="Nia New", signer_title="President")
    for who in ("representative", "delegate"):
        fill(
            page,
            **{f"{who}_name": "Nia New", f"{who}_email": "nia@newcomer.example", f"{who}_phone": "555-0100"},
        )
    press(page, "Save draft")
    page.get_by_label("is a PJM Market Participant").check()
    fill(page, pjm_name="NEWCO")
    page.get_by_label("the company itself").check()
    page.get_by_label("S&P rating").select_option("B+")
    page.get_by_label("Financial statements and proof").set_input_files(STATEMENTS)
    page.get_by_label("These are the latest").check()
    page.get_by_label("No", exact=True).check()
    certify_and_sign(page)
    press(page, "Submit Part 1")
    see(page, "Part 1 has been submitted")

    follow(console, "Home")
    follow(console, "Review applications")
    open_application(console, 1, "Newcomer Power")
    see(console, "a cap of 6 tranches")
    follow(console, "Send a deficiency notice")
    fill(console, credit="Your proof shows BB-, not B+.")
    press(console, "Send the notice")

    follow(page, "Application")
    follow(page, "Answer the notice")
    expect(page.locator("[name=address]")).to_have_count(0)
    page.get_by_label("S&P rating").select_option("BB-")
    press(page, "Submit Part 1")
    open_application(console, 1, "Newcomer Power")
    accept_and_send(console, intake, 1)

    intake.go_to("part2_opens")
    follow(page, "Application")
    press(page, "Start Part 2")
    fill(page, at_max_P1=10, at_max_P2=3)
    see(page, "above your credit cap of 12")
    fill(page, at_min_P1=4, at_max_P2=2)
    see(page, "$6,000,000")
    page.get_by_label("cash", exact=True).check()
    fill(page, security_amount="6,000,000")
    certify_and_sign(page)
    press(page, "Submit Part 2")

    open_application(console, 2, "Newcomer Power")
    see(console, "Pre-bid security is short")
    follow(console, "Record security")
    press(console, "Record security")
    accept_and_send(console, intake, 2)
    follow(console, "Console")
    start(console)

    follow(page, "Application")
    see(page, "initial eligibility of 12 tranches")
    follow(page, "Go to bidding")
    place_bid(page, 1, {"tranches": {"P1": 8, "P2": 4}})
    assert intake.run.round.bids.get().bidder.company.name == "Newcomer Power"


@pytest.mark.exhaustive
def test_a_returning_bidder_retypes_nothing(travelling_programme, visit):
    programme = travelling_programme
    first = Intake(programme, "firstenergy-pa-2019", name="August auction")
    first.qualify(A={})
    later = Intake(programme, "firstenergy-pa-2019", on=date(2027, 11, 1), name="November auction")
    page = visit(programme.supplier("A"), "/")
    follow(page, "November auction")
    follow(page, "Application")
    press(page, "Decline to participate")
    see(page, "Not taking part")
    press(page, "Confirm Part 1 unchanged")
    see(page, "Supplier A statements.txt")
    page.get_by_label("These are the latest").check()
    press(page, "Submit Part 1")
    follow(page, "See what you submitted")
    with page.expect_download() as download:
        follow(page, "Supplier A statements.txt")
    assert "fictional" in download.value.path().read_text()
    assert later.application("A", 1).latest.shown == first.application("A", 1).latest.shown


def test_an_offer_typed_before_its_script_has_come_is_totalled(travelling_programme, visit):
    intake = Intake(travelling_programme, targets=(10, 10))
    intake.qualify(A={})
    intake.go_to("part2_opens")
    page, held = visit(travelling_programme.supplier("A"), intake.run.url("applications")), []
    page.route("**/indicative-offer.js", lambda request: held.append(request))
    with page.expect_request("**/indicative-offer.js"):
        page.get_by_role("button", name="Start Part 2").click()
    fill(page, at_max_P1=7)
    held[0].continue_()
    see(page, "$3,500,000")
    expect(page.get_by_label("Describe each association")).to_have_count(0)


@pytest.mark.exhaustive
def test_a_supplier_wins_its_appeal_after_part_2_has_closed(travelling_programme, visit):
    programme = travelling_programme
    intake = Intake(programme, targets=(10, 10))
    decide(programme.manager, intake.part1("C"), accept=False, reason="Its ratings were not proved.")
    intake.qualify(A={}, B={})
    intake.register(A=8, B=9)
    console = visit(programme.manager, intake.run.url("auction"))
    open_application(console, 1, "Supplier C")
    follow(console, "Correct the decision")
    console.get_by_label("Accept", exact=True).check()
    press(console, "Correct the decision")
    see(console, "The other Qualified Bidders get the new list")
    fill(console, why="The appeal was upheld.")
    press(console, "Correct the decision")
    see(console, "The decision has been corrected")

    page = visit(programme.supplier("C"), "/")
    follow(page, "Open the application")
    see(page, "The appeal was upheld.")
    press(page, "Start Part 2")
    fill(page, at_max_P1=5)
    for tie in ASSOCIATION_KINDS:
        page.locator(f"[name={tie.name}][value=no]").check()
    page.get_by_label("cash", exact=True).check()
    fill(page, security_amount="2,500,000")
    certify_and_sign(page)
    press(page, "Submit Part 2")
    press(page, "Reopen Part 2")
    fill(page, at_max_P1=4)
    press(page, "Submit Part 2")
    see(page, "Part 2 has been submitted")

    open_application(console, 2, "Supplier C")
    follow(console, "Record security")
    press(console, "Record security")
    follow(console, "Record a decision")
    console.get_by_label("Accept").check()
    press(console, "Record the decision")
    follow(console, "Applications")
    follow(console, "Send the Part 2 decisions")
    press(console, "Send the decisions")
    expect(console.locator("main")).not_to_contain_text("Rejected")

    rival = visit(programme.supplier("A"), intake.run.url("applications"))
    for part in (1, 2):
        expect(rival.locator(f"#part-{part}")).to_contain_text("Supplier C")
    see(rival, "Total initial eligibility is 21 tranches")
    follow(page, "Application")
    see(page, "initial eligibility of 4 tranches")
