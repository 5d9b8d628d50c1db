"""A warning, and a checking page, say what is really wrong."""

from datetime import date
from decimal import Decimal

from auctions.calendar.scheduling import propose, set_calendar
from auctions.products.editing import save_product
from auctions.setup import checking
from bidding.start.starting import change_plan
from tenants.program.business_days import BusinessDays
from tenants.safeguards.warnings import collecting
from tests.programme import product_values

ON = date(2027, 8, 2)


def draft(programme):
    auction = programme.auction([product_values("P1", 10, "75.00")], {}, start=False, on=ON).auction
    return auction, propose(ON, auction.rules, BusinessDays.of(programme.tenant))


def test_a_date_a_year_late_is_not_said_to_come_before(programme):
    auction, dates = draft(programme)
    with collecting() as found:
        set_calendar(programme.manager, auction, dates | {"prices": date(2028, 7, 28)})
    assert [warning.message for warning in found] == [
        "Starting prices come on Jul 28, 2028, after the auction on Aug 2, 2027."
    ]


def test_a_slipped_point_in_a_factor_is_not_called_a_swap(programme):
    auction, _ = draft(programme)
    for summer, other, field in (("0.112", "0.96", "summer_factor"), ("1.12", "1.96", "other_factor")):
        factors = {"summer_factor": Decimal(summer), "other_factor": Decimal(other)}
        with collecting() as found:
            save_product(programme.manager, auction, factors, product=auction.products.get())
        assert [(warning.code, warning.field) for warning in found] == [("factors-unlikely", field)]


def test_fifty_minutes_for_five_is_questioned(programme):
    auction, _ = draft(programme)
    with collecting() as found:
        change_plan(programme.manager, auction, {"round_seconds": 900, "gap_seconds": 3000})
    assert [(warning.code, warning.field) for warning in found] == [("round-long", "gap_seconds")]


def test_an_announcement_offers_no_days_that_have_passed(programme):
    auction, dates = draft(programme)
    set_calendar(programme.manager, auction, dates)
    for days, says in ((0, ["from Jun 24, 2027 until"]), (14, ["until Jul 7, 2027, 12:00"]), (14, [])):
        programme.wait(days=days)
        lines = [line for line in checking.announcement(auction).happens if "can apply" in line]
        assert len(lines) == len(says) and all(words in lines[0] for words in says)
