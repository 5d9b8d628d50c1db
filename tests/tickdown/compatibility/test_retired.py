"""Released names that the product no longer uses still work, through their released imports."""

from datetime import UTC, date, datetime
from decimal import Decimal
from zoneinfo import ZoneInfo

import pytest
from auctions.rule_forms import shown_rules
from bidding.controls import steep_overrides
from django.db import IntegrityError, transaction
from formats.hours.clocks import Clock, clock_in_titles, settle_clock
from formats.hours.stamps import is_marked_as_repeated
from settlement.openings import open_failed, open_voided, reject_awards
from settlement.plan import supply_plan
from settlement.reports.comparisons import earlier_prices
from tenants.slips.checking import Figures, Row, Step

from auctions.changes import changing
from auctions.rulebooks.preset_rules import presets
from bidding.engine.terms import Decisions
from formats.errors import Unreadable
from formats.hours.layout import ZONE_COLUMNS
from formats.hours.terms import Choices
from formats.hours.units import require_megawatts, without_quantities
from settlement.models import Opening, Position
from settlement.reports.facts import Facts
from tenants.append_only import install_guards, remove_guards
from tenants.models import AuditEntry
from tests.supply import accept, closed

EASTERN = ZoneInfo("America/New_York")


def test_reading_hours():
    assert "time zone" in ZONE_COLUMNS
    assert clock_in_titles([["All times are UTC", ""]]) == Clock(UTC)
    assert settle_clock(Clock(EASTERN), [], [datetime(2027, 7, 1, tzinfo=UTC)], Choices()) == EASTERN
    assert is_marked_as_repeated("2*") and not is_marked_as_repeated("2")
    assert "GWh" not in without_quantities("A total of 812 GWh")
    require_megawatts(["Load (MW)", "kW"])
    with pytest.raises(Unreadable):
        require_megawatts(["Load (kW)", "MW"])


def test_the_rules_as_plain_text():
    rules = presets()["firstenergy-ohio"].rules
    shown = {rule.title: rule for _, section in shown_rules(rules) for rule in section}
    assert len(shown["Decrement table"].rows) == len(rules.decrements)


def test_earlier_prices(programme):
    accept(closed(programme, A=6, B=4))
    programme.wait(days=30)
    assert len(earlier_prices(Facts(closed(programme, A=6, B=4).auction))["P1"]) == 1


def test_steep_overrides(programme):
    run = programme.auction()
    prices = {"P1": Decimal("7.50"), "P2": Decimal("79.90")}
    (sentence,) = steep_overrides(run.auction, run.round, Decisions(next_prices=prices))
    assert "P1" in sentence and "$7.50" in sentence


def test_the_supply_plan_and_opening_positions(programme):
    run = closed(programme, A=6, B=4)
    accept(run)
    ((_, months),) = supply_plan(programme.tenant)
    assert [month.covered * 100 for month in months] == [10] * 3

    product, position = run.auction.products.get(), Position.of(programme.tenant).get(tranches=6)
    with changing(programme.manager, run.auction) as change:
        open_voided(change, product, 2)
        assert [(each.cause, each.tranches) for each in product.openings.all()] == [("voided", 2)]
        open_failed(change, position, Opening.Cause.VOIDED, date(2027, 10, 1))
        assert product.openings.get(failed=position.agreement).first_day == date(2027, 10, 1)
        assert reject_awards(change, product) == 10
    assert [(each.cause, each.tranches) for each in product.openings.all()] == [("rejected", 10)]


def test_removing_guards(programme):
    entries, then = AuditEntry.of(programme.tenant), datetime(2020, 1, 1, tzinfo=UTC)
    remove_guards()
    assert entries.update(at=then)
    install_guards()
    with pytest.raises(IntegrityError), transaction.atomic():
        entries.update(at=then)


def test_a_step_of_the_second_release_is_an_intent():
    step = Step(["It happens."], [], [Figures("Figures", [Row("Price", [Decimal(75)])])], rests_on=1)
    assert step.document()["follows"] == step.happens == ["It happens."]
    assert step.fingerprint != Step(step.happens, [], step.figures, rests_on=2).fingerprint
