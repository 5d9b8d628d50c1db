from datetime import date
from decimal import Decimal

import pytest

from auctions.announcements.announcing import announce_auction
from auctions.calendar.scheduling import propose, save_calendar, set_calendar
from auctions.product_sheets.sheets import read_products
from auctions.products.editing import announce_prices, save_product
from auctions.rulebooks.preset_rules import presets
from bidding.rounds.state import plan_of
from bidding.start.starting import clone_with_plan
from formats.errors import Unreadable
from formats.values.text import percent
from tenants.errors import Refused
from tenants.program.business_days import BusinessDays
from tenants.safeguards.warnings import collecting
from tests.applications import RANGE, Intake
from tests.product_sheets import answer, upload_sheet
from tests.programme import product_values
from tests.reading import text_in, words

HEADINGS = "Code,Utility,Class,First day,Last day,Target,Total tranches,Starting price\n"


def test_the_proposed_calendar_matches_june_2019():
    dates = propose(date(2019, 6, 17), presets()["firstenergy-pa-2019"].rules, BusinessDays())
    assert [str(dates[name]) for name in ("prices", "part2_due", "mw_update", "part1_due")] == [
        "2019-06-12",
        "2019-06-06",
        "2019-05-31",
        "2019-05-21",
    ]


def test_a_tenants_own_holidays_count(programme):
    programme.tenant.extra_holidays = "2027-11-26"
    assert BusinessDays.of(programme.tenant).add(date(2027, 11, 24), 1) == date(2027, 11, 29)


def test_a_missed_notice_period_is_a_warning_accepted_with_a_reason(programme):
    auction = programme.auction(start=False, on=date(2027, 8, 2)).auction
    dates = propose(auction.date, auction.rules, BusinessDays())
    dates["targets"] = BusinessDays().add(dates["targets"], 1)
    with pytest.raises(Refused, match="7 business days before Part 1 is due; the rulebook asks for 8"):
        save_calendar(programme.manager, auction, dates)
    save_calendar(programme.manager, auction, dates, "The order came late.")
    assert auction.calendar.targets == dates["targets"]


@pytest.mark.parametrize(
    "period",
    [
        "2027-09-01,2027-11-30",
        "9/1/27,11/30/27",
        "01.09.2027,30.11.2027",
        '1-Sep-27,"November 30, 2027"',
        "46631,46721",
    ],
)
def test_a_product_sheet_takes_dates_as_people_spell_them(period):
    (values,) = read_products(f"{HEADINGS}ME,Met,Commercial,{period},4,13,$72.5".encode()).values()
    assert (values["first_day"], values["last_day"], values["starting_price"]) == (
        date(2027, 9, 1),
        date(2027, 11, 30),
        Decimal("72.5"),
    )


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("ME,Met,C,1/2/2027,3/4/2027,4,13,70", "is ambiguous"),
        ("ME,Met,C,2027-09-01,soon,4,13,70", "Row 2, Last day"),
        ("ME,Met,C,2027-09-01,2027-11-30,4.5,13,70", "Row 2, Target"),
        (
            "ME,Met,C,soon,2027-11-30,4,13,70\nPN,Pen,C,2027-09-01,2027-11-30,0,13,70",
            "Row 2, First.*Row 3, Target",
        ),
    ],
)
def test_a_faulty_product_sheet_names_the_cause(rows, cause):
    with pytest.raises(Unreadable, match=cause):
        read_products((HEADINGS + rows).encode())


def test_a_sheet_imports_whole_or_not_at_all_and_reads_back(programme):
    run, client = programme.auction([], {}, start=False), programme.client(programme.manager)

    def upload(content):
        return answer(client, run, upload_sheet(client, run, content))

    good = f"{HEADINGS}ME,Met,Commercial,2027-09-01,2027-11-30,4,13,72\n"
    assert "Row 3: The tranche target of 15" in words(
        upload(f"{good}PN,Pen,Commercial,2027-09-01,2027-11-30,15,14,70".encode())
    )
    assert not run.auction.products.exists()
    upload(good.encode())
    before = list(run.auction.products.values())
    assert upload(client.get(run.url("products-xlsx")).content).status_code == 302
    assert list(run.auction.products.values()) == before
    assert percent(4 * run.auction.products.get().tranche_share) == "30.77%"


def test_the_checklist_warns_of_delivery_that_is_past_or_bought_twice(programme):
    products = [product_values(code, 10, "70.00", class_tranches=13) for code in ("P1", "P2")]
    run = programme.auction(products, start=False, on=date(2027, 9, 1))
    page = words(programme.client(programme.manager).get(run.url("auction")))
    assert "Delivery of P2 starts on" in page and "together buy 154%" in page


def test_an_auction_is_not_created_in_the_past(programme):
    refusal = programme.client(programme.manager).post(
        programme.tenant.url("new-auction"), {"name": "Old", "date": "2020-01-01", "rulebook": "dayton"}
    )
    assert "That date has passed" in words(refusal)


def test_a_clone_moves_delivery_on_and_forgets_secrets(programme):
    original = programme.auction(plan={"round_seconds": 420}).auction
    clone = clone_with_plan(programme.manager, original, name="Next", date=date(2027, 9, 13))
    product = clone.products.first()
    assert (product.first_day, product.last_day, product.starting_price) == (
        date(2027, 12, 1),
        date(2028, 2, 29),
        None,
    )
    assert (plan_of(clone).round_seconds, clone.bidders.count()) == (
        420,
        0,
    ) and clone.secret != original.secret


@pytest.mark.parametrize(("preset", "keeps_range"), [("firstenergy-ohio", False), ("aep-ohio", True)])
def test_a_clone_publishes_no_old_figure_unremarked(programme, preset, keeps_range):
    figures = RANGE | {"tranche_mw": Decimal(50), "capacity_proxies": {"2027": "110.01"}}
    original = programme.auction(
        [product_values("P1", 10, "75.00", **figures)], {}, preset=preset, start=False
    )
    manager, on = programme.manager, date(2027, 9, 13)
    clone = clone_with_plan(manager, original.auction, name="Next", date=on)
    assert (clone.products.get().max_price is not None) == keeps_range
    save_product(manager, clone, {"code": "Q1", "tranche_mw": Decimal(51)}, product=clone.products.get())
    set_calendar(manager, clone, propose(on, clone.rules, BusinessDays.of(programme.tenant)))
    with collecting() as warnings:
        announce_auction(manager, clone)
    assert [
        warning.message.partition(" of Q1")[0] for warning in warnings if warning.code == "figures-copied"
    ] == [
        *["The starting-price ranges"] * keeps_range,
        "The capacity proxies",
    ]
    assert ("ranges will be announced" in programme.tenant.posts.get().body) != keeps_range


def test_starting_prices_keep_to_the_announced_range(programme):
    intake = Intake(programme, targets=[10])
    intake.qualify(A={})
    intake.register(A=4)
    with pytest.raises(Refused, match="Extraordinary event"):
        save_product(
            intake.manager, intake.auction, {"max_price": Decimal(99)}, product=intake.auction.products.get()
        )
    with pytest.raises(Refused, match="outside the range"):
        announce_prices(intake.manager, intake.auction, {"P1": Decimal(86)})
    announce_prices(intake.manager, intake.auction, {"P1": Decimal("81.25")})
    assert "$81.25" in text_in(
        programme.client(programme.supplier("A")).get(intake.run.url("prices-notice")).content
    )
