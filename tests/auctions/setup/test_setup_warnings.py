"""Warnings about factors, tranche sizes, the order of the calendar and swapped rules."""

from datetime import date, time
from decimal import Decimal

import pytest

from auctions.calendar.scheduling import propose, save_calendar, set_calendar
from auctions.models import Auction
from auctions.products.warnings import product_warnings
from auctions.rulebooks.preset_rules import presets
from auctions.rulebooks.rules import Rules
from auctions.rulebooks.warnings import rule_warnings
from auctions.setup.creating import change_rules
from auctions.setup.readiness import with_warnings
from tenants.models import AuditEntry
from tenants.program.business_days import BusinessDays
from tenants.safeguards.warnings import InputWarning, collecting
from tests.auctions.setup.test_warnings import ON, codes, sound

LATER = {"first_day": date(2028, 9, 1), "last_day": date(2029, 8, 31)}


def factors(code, pair, **more):
    summer, other = map(Decimal, pair.split("/"))
    return sound(code, summer_factor=summer, other_factor=other, **more)


@pytest.mark.parametrize(
    ("pairs", "warned"),
    [
        ("1.449/0.96 1.045/0.96 1.045/0.96", [(0, "summer_factor")]),
        ("1.045/0.96 1.449/0.96", [(1, "summer_factor")]),
        ("1.025/0.92 1.25/0.92 1.26/0.92", [(0, "summer_factor")]),
        ("1.25/0.795 1.25/0.975 1.25/0.96", [(0, "other_factor")]),
        ("1.045/0.985 1.118/0.9581 1.22/0.91", []),
    ],
)
def test_a_factor_is_compared_with_its_siblings(programme, pairs, warned):
    products = [factors(f"P{n}", pair) for n, pair in enumerate(pairs.split())]
    auction = programme.auction(products, {}, start=False, on=ON).auction
    found = [(warning.code, warning.message[:2], warning.field) for warning in product_warnings(auction)]
    assert found == [("factors-apart", f"P{n}", field) for n, field in warned]


def test_a_lone_product_is_compared_with_earlier_auctions(programme):
    programme.auction([factors("P1", "1.045/0.96", tranche_mw=Decimal(300))], {"A": 8, "B": 8}, name="First")
    product = factors("P1", "1.449/0.96", tranche_mw=Decimal(310), **LATER)
    (warning,) = product_warnings(programme.auction([product], {}, start=False, on=ON).auction)
    assert (
        "summer factor of 1.449, where earlier auctions for the same utility and class had 1.045"
        in warning.message
    )


@pytest.mark.parametrize(
    ("sizes", "warned"), [("500", 1), ("486", 1), ("4.86", 1), ("500 50", 1), ("28", 0), ("115 50", 0)]
)
def test_a_tenfold_tranche_size_is_caught_on_the_first_product(programme, sizes, warned):
    products = [sound(f"P{n}", tranche_mw=Decimal(mw)) for n, mw in enumerate(sizes.split())]
    with collecting() as found:
        programme.auction(products, {}, start=False, on=ON)
    assert [(warning.code, warning.message[:2]) for warning in found] == [("mw-unlikely", "P0")] * warned


@pytest.mark.parametrize(
    ("name", "beside", "days", "warned"),
    [
        ("part1_opens", "targets", -1, []),
        ("mw_update", "targets", -1, ["steps-out-of-order"]),
        ("ranges", "targets", -1, ["steps-out-of-order"]),
        ("factors", "targets", -1, ["steps-out-of-order"]),
        ("part2_opens", "part1_decisions", -1, ["steps-out-of-order"]),
        ("prices", "part2_decisions", -1, ["steps-out-of-order"]),
        ("part2_decisions", "prices", 5, ["decisions-off-date"]),
        ("part2_opens", "part1_decisions", 0, []),
        ("prices", "part2_decisions", 0, []),
    ],
)
def test_a_step_out_of_order_gets_one_warning(programme, name, beside, days, warned):
    auction = programme.auction([sound()], {}, start=False, on=ON).auction
    dates = propose(ON, auction.rules, BusinessDays())
    with collecting() as found:
        set_calendar(programme.manager, auction, dates | {name: BusinessDays().add(dates[beside], days)})
    assert codes(found) == warned


def test_steps_on_one_day_are_ordered_by_their_hours(programme):
    auction = programme.auction([sound()], {}, start=False, on=ON).auction
    dates = propose(ON, auction.rules, BusinessDays())
    with collecting() as found:
        set_calendar(
            programme.manager,
            auction,
            dates | {"part2_opens": dates["part1_decisions"]},
            hours={"part1_decisions": time(15), "part2_opens": time(9)},
        )
    assert codes(found) == ["steps-out-of-order"] and "9:00" in found[0].message


def test_a_program_that_saves_steps_out_of_order_is_still_not_refused(programme):
    auction = programme.auction([sound()], {}, start=False, on=ON).auction
    dates = propose(ON, auction.rules, BusinessDays())
    save_calendar(programme.manager, auction, dates | {"part2_opens": dates["part1_due"]})
    assert Auction.unscoped.get(pk=auction.pk).calendar.part2_opens == dates["part1_due"]


@pytest.mark.parametrize(
    ("better", "worse", "warned"),
    [(6, 12, 1), (6, None, 1), (12, 6, 0), (6, 6, 0), (None, 6, 0), (None, None, 0)],
)
def test_swapped_credit_caps_are_caught(better, worse, warned):
    values = presets()["dayton"].rules.model_dump() | {
        "credit_cap_bb_minus": better,
        "credit_cap_lower": worse,
    }
    assert codes(rule_warnings(Rules.model_validate(values))) == ["caps-swapped"] * warned


def test_swapped_shares_of_a_price_formula_are_caught():
    values = presets()["firstenergy-pa-2013"].rules.model_dump()
    values["price_formulas"][0].update(fixed_percent=10, spot_percent=90)
    assert codes(rule_warnings(Rules.model_validate(values))) == ["formula-unlikely"]


def test_a_setting_that_stored_rules_lack_is_not_logged_as_changed(programme):
    auction = programme.auction([sound()], {}, start=False, on=ON).auction
    del auction.rule_values["regulator_sees_bidding"]
    auction.save(update_fields=["rule_values"])
    change_rules(programme.manager, auction, auction.rules.model_copy(update={"signing_days": 4}))
    entry = AuditEntry.of(programme.tenant).get(action="rules.changed")
    assert entry.content["data"]["changed"] == {"signing_days": 4}


def test_the_checklist_states_once_a_warning_that_several_products_raise():
    shared = [InputWarning("over-bought", "Too much is bought.", link=f"/product/{n}") for n in range(6)]
    (check,) = with_warnings("Product figures", "auction", shared)
    assert check.problem == "Too much is bought."
