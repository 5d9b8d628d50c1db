"""Mistakes in an auction's set-up raise warnings, and sound figures raise none."""

from datetime import date, datetime, time
from decimal import Decimal

import pytest

from auctions.announcements.announcing import announce_auction
from auctions.calendar.scheduling import propose, set_calendar
from auctions.products.editing import announce_prices
from auctions.products.warnings import product_warnings
from auctions.rulebooks.preset_rules import presets
from auctions.rulebooks.rules import Rules
from auctions.rulebooks.warnings import rule_warnings
from bidding.start.starting import change_plan, start_auction, start_checks
from qualification.security.deposits import record_instrument
from tenants.program.business_days import BusinessDays
from tenants.safeguards.warnings import collecting, logged_warnings
from tests.applications import Intake
from tests.checking import answers, go_on
from tests.programme import product_values
from tests.reading import words

ON = date(2027, 8, 2)


def sound(code="RES-12", preset="firstenergy-ohio", **more):
    rules = presets()[preset].rules
    figures = {"min_price": "70", "max_price": "95", "tranche_mw": "50"}
    figures |= {"reservation_price": "80"} if rules.reservation_prices else {}
    figures |= {"summer_factor": "1.12", "other_factor": "0.96"} if rules.summer_months else {}
    values = product_values(code, 10, "88.00", last_day=date(2028, 8, 31))
    return values | {name: Decimal(figure) for name, figure in figures.items()} | more


def codes(doubts):
    return [warning.code for warning in doubts]


@pytest.mark.parametrize("preset", presets())
def test_a_preset_with_sound_figures_raises_no_warning(programme, preset):
    products = [
        sound(code, preset) for code in ("A-12", "B-12")[: 1 + presets()[preset].rules.several_products]
    ]
    with collecting() as found:
        intake = Intake(programme, preset, products=products)
        intake.qualify(A={}, B={}, C={})
        intake.register(**dict.fromkeys("ABC", 5 * len(products)))
        if intake.auction.has_clock:
            announce_prices(intake.manager, intake.auction, {p["code"]: Decimal(88) for p in products})
        intake.go_to("the auction")
        start_auction(intake.manager, intake.auction)
    assert found == list(rule_warnings(intake.auction.rules)) == []


def test_each_mistake_in_a_product_has_its_warning(programme):
    auction = programme.auction(
        [sound(code) for code in ("A-12", "B-12", "C-12")], {}, start=False, on=ON
    ).auction
    slipped = auction.products.filter(code="C-12")
    for values, code in [
        ({"reservation_price": "8.80"}, "reservation-low"),
        ({"min_price": "7.00"}, "price-unlikely"),
        ({"max_price": "950"}, "price-unlikely"),
        ({"max_price": "195"}, "range-wide"),
        (
            {"min_price": "170", "max_price": "195", "starting_price": "188", "reservation_price": "180"},
            "price-apart",
        ),
        ({"summer_factor": "0.96", "other_factor": "1.12"}, "factors-swapped"),
        ({"summer_factor": "2.12"}, "factors-unlikely"),
        ({"other_factor": "0.69"}, "factors-unlikely"),
        ({"tranche_mw": "50000"}, "mw-unlikely"),
        ({"tranche_mw": "5"}, "mw-unlikely"),
        ({"class_tranches": 1000}, "class-size-apart"),
        ({"target": 60}, "target-apart"),
        ({"first_day": "2026-09-01", "last_day": "2027-08-31"}, "delivery-begun"),
        ({"first_day": "2028-09-01", "last_day": "2029-08-31"}, "delivery-apart"),
        ({"first_day": "2037-09-01", "last_day": "2038-08-31"}, "delivery-far"),
        ({"last_day": "2029-08-31"}, "delivery-term"),
        ({"last_day": "2038-08-31"}, "delivery-long"),
        ({"last_day": "2028-08-13"}, "delivery-broken-month"),
    ]:
        slipped.update(**sound("C-12") | values)
        assert codes(product_warnings(auction)) == [code], values


def test_a_product_is_compared_with_earlier_auctions(programme):
    first = programme.auction([sound(target=60)], {"A": 40, "B": 40}, name="First")
    dear = {
        "min_price": Decimal(170),
        "max_price": Decimal(195),
        "starting_price": None,
        "reservation_price": None,
    }
    second = programme.auction([sound(target=50, **dear)], {}, start=False, on=ON).auction
    apart, over = product_warnings(second)
    assert "earlier auctions for the same utility and class had $95.00" in apart.message
    assert "RES-12 and RES-12 of First together buy 110%" in over.message
    # What the first auction did not fill is there to be bought.
    first.play(A={"RES-12": 25}, B={"RES-12": 25})
    assert first.auction.is_closed and codes(product_warnings(second)) == ["price-apart"]


@pytest.mark.parametrize(
    ("values", "code"),
    [
        ({"security_per_tranche": 5_000_000}, "rule-apart"),
        ({"security_per_tranche": 500}, "rule-apart"),
        ({"load_cap_percent": 8}, "rule-apart"),
        ({"min_round_seconds": 5}, "rule-apart"),
        ({"review_unit": "business-days"}, "rule-apart"),
        ({"cut_ratio": 15}, "rule-apart"),
        ({"summer_months": [6, 7, 1]}, "summer-unlikely"),
        ({"decrements": [{"from_round": 1, "from_excess": 0, "percent": "0.03"}]}, "decrement-unlikely"),
        ({"signing_days": 10, "quiet_rounds": 1, "load_cap_percent": 100, "security_per_tranche": 0}, None),
    ],
)
def test_a_rule_is_compared_with_the_presets(values, code):
    rules = Rules.model_validate(presets()["firstenergy-ohio"].rules.model_dump() | values)
    assert codes(rule_warnings(rules)) == ([code] if code else [])
    assert codes(rule_warnings(rules, rules)) == []


def test_notice_is_counted_from_the_day_it_is_really_given(programme):
    auction = programme.auction([sound()], {}, start=False, on=ON).auction
    dates = propose(ON, auction.rules, BusinessDays())
    set_calendar(programme.manager, auction, dates)
    with collecting() as found:
        programme.wait(
            datetime.combine(BusinessDays().add(dates["part1_due"], -2), time(9), programme.tenant.zone)
        )
        announce_auction(programme.manager, auction)
        programme.wait(datetime.combine(ON, time(8), programme.tenant.zone))
        announce_prices(programme.manager, auction, {"RES-12": Decimal(88)})
    assert codes(found) == ["notice-short"] * 2
    assert "2 business days before Part 1" in found[0].message and "0 business days" in found[1].message


def test_the_start_names_every_mistake_and_waits_for_reasons(programme):
    bare = sound(reservation_price=None, summer_factor=None, other_factor=None)
    run = programme.auction(
        [bare], {"A": 8, "B": 8}, start=False, on=date(2027, 7, 19), plan={"cut_ratio": None}
    )
    manager, client = programme.manager, programme.client(programme.manager)
    record_instrument(
        manager, run.auction, programme.supplier("A").company, {"kind": "cash", "amount": 4_000_000}
    )
    expected = ["factors-missing", "reservation-missing", "security-missing", "cut-criteria-missing"]
    assert codes(warning for check in start_checks(run.auction) for warning in check.doubts) == expected

    shown = client.post(run.url("start"))
    assert "35 days before the auction's date" in words(shown) and "Supplier B was registered" in words(shown)
    change_plan(manager, run.auction, {"round_seconds": 420})
    assert "changed after you opened" in words(client.post(run.url("start"), answers(shown)))
    run.auction.refresh_from_db()
    assert run.auction.is_preparing and not run.auction.rounds.exists()

    assert go_on(client, run.url("start"), reason="A trial").status_code == 302
    logged = logged_warnings(programme.tenant, run.auction.chain)
    assert codes(one.doubt for one in logged) == [*expected, "start-off-date", "prices-unannounced"]
    run.play(A={"RES-12": 5}, B={"RES-12": 5})
    report = words(programme.client(programme.regulator).get(run.url("report")))
    assert "35 days before the auction's date" in report and "A trial" in report


def test_the_api_starts_and_returns_the_warnings(programme):
    api = programme.api(programme.manager, "manage")
    first, second = (programme.auction([sound()], {"A": 8, "B": 8}, start=False, name=name) for name in "12")
    plain = api.post(first.api_url("controls/start/"), {}, "application/json")
    assert plain.status_code == 204 and "security-missing" in plain["Tickdown-Warnings"]
    full = api.post(
        second.api_url("controls/start/"), {}, "application/json", headers={"Prefer": "return=representation"}
    )
    assert "Supplier A was registered directly" in full.json()["warnings"][0]["message"]


def test_a_bidders_program_is_warned_and_nothing_is_logged(programme):
    run = programme.auction()
    api, before = (
        programme.api(programme.supplier("A"), "bid"),
        logged_warnings(programme.tenant, run.auction.chain),
    )

    def bid():
        body = {"round": 1, "tranches": {"P1": 1, "P2": 0}}
        return api.post(
            run.api_url("bids/"),
            body,
            "application/json",
            headers={"Idempotency-Key": "k", "Prefer": "return=representation"},
        ).json()

    answer = bid()
    assert [warning["code"] for warning in answer["warnings"]] == ["large-drop"]
    run.play(B={"P1": 6, "P2": 6}, C={"P1": 8})
    assert bid() == answer and logged_warnings(programme.tenant, run.auction.chain) == before


def test_a_steep_override_needs_a_reason_of_its_own(programme):
    run, client = programme.auction(plan={"review": "every-round"}), programme.client(programme.manager)
    run.play(A={"P1": 8, "P2": 4}, B={"P1": 8, "P2": 4}, C={"P2": 8})
    typed = {"round": 1, "price_P1": "7.20", "reason": "Faster"}
    preview = client.post(run.url("review"), typed)
    typed |= {"shown": preview.context["shown"], "publish": ""}
    assert (
        "Enter a reason for each warning" in words(client.post(run.url("review"), typed))
        and run.round.number == 1
    )
    client.post(run.url("review"), typed | answers(preview))
    assert run.round.board.prices["P1"] == Decimal("7.20")


def test_a_new_products_warning_leads_to_its_field(programme):
    run, client = programme.auction([sound()], {}, start=False, on=ON), programme.client(programme.manager)
    typed = sound("B-12", reservation_price="8.80")
    page = client.post(run.url("add-product"), typed).content.decode()
    assert '<a href="#id_reservation_price">Change</a>' in page and run.auction.products.count() == 1
    assert go_on(client, run.url("add-product"), typed).status_code == 302
    (check,) = (check for check in start_checks(run.auction) if check.doubts)
    assert (codes(check.doubts), check.problem) == (["reservation-low"], "")
