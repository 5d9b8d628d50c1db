"""Whom the console says to call, and its charts."""

import html
import re

import pytest

from bidding.console.charts import price_chart
from bidding.console.roll_call import contacts, roll_call
from formats.writing.charts import Line, line_chart
from tenants.people.phones import dial_address, set_phone
from tests.applications import Intake
from tests.full_size import CODES, full_size_auction
from tests.reading import words


def test_those_who_have_not_bid_come_first_with_a_number(programme):
    run, manager = programme.auction(start=False), programme.client(programme.manager)
    assert "no phone number for Supplier A, Supplier B and Supplier C" in words(
        manager.get(run.url("console"))
    )
    bidder, home = programme.client(programme.supplier("B")), programme.tenant.url("home")
    assert "no phone number to call" in words(bidder.get(home))
    bidder.post(programme.tenant.url("own-phone"), {"contact": "Bo", "phone": "614 555 0102"})
    set_phone(programme.desk, run.bidder("A").company, contact="Al", phone="614 555 0101")

    run = programme.auction()
    run.bid("A", P1=8)
    page = words(manager.get(run.url("console")))
    assert [seat.bidder.code for seat in roll_call(run.auction, run.round)] == ["B", "C", "A"]
    assert "Ask for Bo" in page and "614 555 0102" in page and "Add a number" in page
    assert "614 555 0101" not in page and "614 555 0101" in words(
        programme.client(programme.desk).get(run.url("desk"))
    )
    assert "no phone number to call" not in words(bidder.get(home))


def test_an_applicants_number_serves_until_it_gives_another(programme):
    intake = Intake(programme)
    application = intake.part1("A")
    bidder = intake.auction.bidders.create(company=application.company, eligibility=1)
    assert contacts(intake.auction)[bidder].phone == application.submitted["representative_phone"]
    set_phone(programme.manager, application.company, contact="", phone="555-0177")
    assert contacts(intake.auction)[bidder].phone == "555-0177"


def test_the_staffs_page_of_numbers_refuses_a_mistake_and_undoes_no_newer_change(programme):
    run, client = programme.auction(), programme.client(programme.manager)
    a, b = run.bidder("A"), run.bidder("B")
    typed = {f"{a.pk}-phone": "614 555 0101", f"{b.pk}-phone": "555"}
    assert "at least 7 digits" in words(client.post(run.url("phones"), typed))
    assert contacts(run.auction)[a] is None

    set_phone(programme.supplier("B"), b.company, contact="Bo", phone="614 555 0102")
    client.post(run.url("phones"), typed | {f"{b.pk}-phone": ""})
    assert [contacts(run.auction)[each].phone for each in (a, b)] == ["614 555 0101", "614 555 0102"]


@pytest.mark.parametrize(
    ("typed", "address"),
    [("(614) 555-0100 ext. 12", "tel:6145550100"), ("Desk 2: +1 614.555.0100", "tel:+16145550100")],
)
def test_a_link_dials_the_number_alone(typed, address):
    assert dial_address(typed) == address


def labels(svg):
    return set(re.findall(r"<!-- (.*?) -->", html.unescape(svg)))


def test_sixteen_prices_are_each_named_under_their_utility_in_the_shipped_font(programme):
    auction = full_size_auction(programme).auction
    svg = price_chart(auction.rounds.all())
    assert {*CODES, *auction.products.values_list("utility", flat=True)} <= labels(svg)
    assert 'id="Inter' in svg and "DejaVu" not in svg


def test_one_chart_names_more_lines_than_it_has_colours():
    lines = tuple(Line(f"Line {n}", ((1, n), (2, n))) for n in range(12))
    assert {line.name for line in lines} <= labels(line_chart(lines, "x", "y"))


def test_the_clock_stays_in_view_while_a_control_is_filled_in(programme):
    run = programme.auction()
    assert 'id="countdown"' in programme.client(programme.manager).get(run.url("pause")).text
