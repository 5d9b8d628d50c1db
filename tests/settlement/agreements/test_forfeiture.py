"""Forfeiture, whether it starts from an ended agreement or from Sanctions; and the order of draws."""

from datetime import UTC, datetime, timedelta
from decimal import Decimal

import pytest
from django.utils import timezone

from qualification.registration import sanctions
from qualification.security.deposits import record_instrument
from settlement.agreements import forfeiture, lifecycle
from settlement.agreements.sanction_corrections import withdraw_sanction
from settlement.collateral import holdings
from settlement.collateral.corrections import correct_instrument
from settlement.commission import decision
from settlement.models import Opening
from tenants.errors import Refused
from tests.checking import go_on
from tests.programme import product_values
from tests.reading import words
from tests.supply import accept, closed, complete
from tickdown.demo.applicants import sample_file

POSTED = Decimal(3_750_000)


def post(run, amount=POSTED, **more):
    values = {"kind": "cash", "amount": Decimal(amount), **more}
    record_instrument(run.programme.manager, run.auction, run.programme.supplier("A").company, values)
    run.programme.wait(minutes=1)


@pytest.fixture
def run(programme):
    run = closed(programme, A=6, B=4)
    post(run)
    accept(run)
    programme.wait(days=7)
    return run


def agreement_of(run):
    return run.auction.agreements.get(company__name="Supplier A")


def end(run, costs=0):
    lifecycle.fail(run.programme.utility, agreement_of(run), reason="Late", costs=Decimal(costs))


def forfeit(run):
    programme = run.programme
    company = programme.supplier("A").company
    sanctions.impose(programme.utility, run.auction, company, kind="forfeiture", reason="It did not sign")
    return run.auction.sanctions.get(lifted_at=None)


def security(run):
    held = run.auction.instruments.order_by("received_at")
    return [(holdings.entry_for(item, timezone.localdate()).state, item.drawn) for item in held]


def page(run, actor, name, *args):
    return words(run.programme.client(actor).get(run.programme.tenant.url(name, *args)))


def test_ending_an_agreement_holds_its_security_until_the_utility_decides(programme, run):
    utility, agreement = programme.client(programme.utility), agreement_of(run)
    decide = programme.tenant.url("decide-forfeiture", agreement.pk)
    ended = go_on(
        utility, programme.tenant.url("declare-unsigned", agreement.pk), {"costs": 0, "reason": "Late"}
    )
    assert ended.url == decide and security(run) == [("Held", 0)]
    assert "Decide on forfeiture" in page(run, programme.utility, "home")
    with pytest.raises(Refused, match="decides on forfeiture"):
        holdings.give_back(programme.manager, run.auction.instruments.get())

    go_on(utility, decide, {"decision": "waive", "reason": "It was a clerical delay"})
    assert security(run) == [("Due for release", 0)]
    assert "Decide on forfeiture" not in page(run, programme.utility, "home")
    assert "clerical delay" in programme.supplier("A").person.notices.get(subject__endswith="security").body

    data = {"decision": "forfeit", "reason": "It was no delay"}
    assert (
        "$3,750,000.00 is drawn" in words(utility.post(decide, data)) and not run.auction.sanctions.exists()
    )
    go_on(utility, decide, data)
    assert security(run) == [("Drawn", POSTED)] and run.auction.sanctions.get().kind == "forfeiture"


def test_a_forfeiture_under_sanctions_ends_the_agreement_and_shows_on_it(programme, run):
    supplier, agreement = programme.supplier("A"), agreement_of(run)
    forfeit(run)
    with pytest.raises(Refused, match="has ended"):
        lifecycle.record_signature(supplier, agreement, sample_file(supplier, "Signed"))
    assert list(Opening.of(programme.tenant).values_list("cause", "tranches")) == [("voided", 6)]
    assert run.bidder("A").tranches_won == 0
    for text in (
        page(run, supplier, "agreement", agreement.pk),
        page(run, programme.utility, "sanctions", run.auction.pk),
        supplier.person.notices.get(subject__endswith="participation").body,
    ):
        assert "$3,750,000.00 was drawn" in text
    with pytest.raises(Refused, match="already forfeited"):
        forfeit(run)


@pytest.mark.parametrize("costs_come_first", [True, False])
@pytest.mark.parametrize(("costs", "owed"), [(1_000_000, 0), (5_000_000, 1_250_000)])
def test_forfeited_security_is_set_against_costs(programme, run, costs_come_first, costs, owed):
    end(run, costs * costs_come_first)
    forfeiture.forfeit(programme.utility, agreement_of(run), reason="It did not sign")
    if not costs_come_first:
        lifecycle.add_costs(programme.utility, agreement_of(run), costs=Decimal(costs), reason="Replacement")
    assert agreement_of(run).owed == owed and security(run) == [("Drawn", POSTED)]


def test_withdrawing_the_sanction_that_ended_an_agreement_cancels_its_costs(programme, run):
    sanction = forfeit(run)
    lifecycle.add_costs(programme.utility, agreement_of(run), costs=Decimal(250_000), reason="Replacement")
    withdraw_sanction(programme.utility, sanction, reason="It named the wrong company")
    agreement = agreement_of(run)
    assert (agreement.failed_at, agreement.costs, agreement.owed) == (None, 0, 0)
    assert security(run) == [("Held", 0)]


def test_a_forfeiture_says_when_nothing_was_drawn(programme):
    run = closed(programme, A=6)
    post(run, kind="letter-of-credit", issuer="A bank", expires_on=timezone.localdate())
    programme.wait(days=1)
    forfeit(run)
    assert "Nothing was drawn" in page(run, programme.utility, "sanctions", run.auction.pk)
    assert "Nothing was drawn" in programme.supplier("A").person.notices.latest("at").body
    assert run.auction.instruments.get().drawn == 0


def test_a_forfeiture_during_the_bidding_bars_the_bidder_and_keeps_its_amount_from_the_utility(programme):
    run = programme.auction([product_values("P1", 10, "60.00")], dict.fromkeys("ABC", 6))
    post(run)
    forfeit(run)
    with pytest.raises(Refused, match="sanction bars"):
        run.bid("A", P1=6)
    assert "3,750,000" in page(run, programme.manager, "sanctions", run.auction.pk)
    assert "3,750,000" not in page(run, programme.utility, "sanctions", run.auction.pk)
    assert not programme.utility.person.notices.filter(body__contains="3,750,000").exists()


def test_a_corrected_forfeiture_leaves_only_the_costs_drawn_and_the_decision_open(programme, run):
    end(run, 1_000_000)
    url = run.url("withdraw-sanction", forfeit(run).pk)
    utility = programme.client(programme.utility)
    assert url in utility.get(run.url("sanctions")).text
    assert "$2,750,000.00 is restored" in words(utility.post(url))
    go_on(utility, url, reason="The wrong company")
    assert security(run) == [("Held", 1_000_000)]
    assert "The wrong company" in page(run, programme.supplier("A"), "agreement", agreement_of(run).pk)


def test_a_withdrawn_sanction_gives_the_agreement_back_and_corrects_the_public_results(programme, run):
    complete(run, "A")
    sanction = forfeit(run)
    decision.release(programme.manager, run.auction, names=True)
    withdraw_sanction(programme.utility, sanction, reason="The wrong company")
    assert agreement_of(run).state == "Complete" and run.bidder("A").tranches_won == 6
    assert not Opening.of(programme.tenant).exists() and security(run) == [("Due for release", 0)]
    assert "Supplier A" in page(run, None, "site-results")
    assert "corrected results" in page(run, None, "site")


def test_an_agreement_that_was_ended_in_error_is_reinstated(programme, run):
    end(run, 1_000_000)
    url, utility = (
        programme.tenant.url("withdraw-ending", agreement_of(run).pk),
        programme.client(programme.utility),
    )
    assert url in utility.get(programme.tenant.url("agreement", agreement_of(run).pk)).text
    go_on(utility, url, reason="The signed copy had arrived")
    assert security(run) == [("Held", 0)] and not Opening.of(programme.tenant).exists()
    assert complete(run, "A").positions.get().tranches == 6


def test_a_forfeiture_follows_a_corrected_amount(programme, run):
    sanction = forfeit(run)
    values = {"kind": "cash", "amount": Decimal(375_000)}
    correct_instrument(programme.manager, run.auction.instruments.get(), values, reason="A zero too many")
    assert sanctions.effect_in_words(sanction) == "$375,000.00 was drawn."


def test_a_draw_that_is_corrected_after_the_rest_was_returned_is_due_for_release(programme, run):
    end(run, 1_000_000)
    forfeiture.waive(programme.utility, agreement_of(run), reason="Costs are enough")
    holdings.give_back(programme.manager, run.auction.instruments.get())
    lifecycle.add_costs(programme.utility, agreement_of(run), costs=Decimal(-400_000), reason="Overstated")
    assert (
        security(run) == [("Due for release", 600_000)] and run.auction.instruments.get().balance == 400_000
    )
    assert "$2,750,000.00 was returned earlier" in page(run, programme.manager, "ledger")


def test_costs_are_drawn_from_collateral_before_pre_bid_security(programme, run):
    agreement = complete(run, "A")
    post(run, 1_000_000, for_delivery=True)
    first_day = agreement.positions.get().first_day
    lifecycle.fail(programme.utility, agreement, reason="Gone", costs=Decimal(1_200_000), from_day=first_day)
    assert [drawn for _, drawn in security(run)] == [200_000, 1_000_000]


def test_collateral_is_held_through_the_last_day_of_delivery(programme, run):
    complete(run, "A")
    post(run, 1_000_000, for_delivery=True)
    collateral, last_day = (
        run.auction.instruments.get(for_delivery=True),
        datetime(2027, 11, 30, 17, tzinfo=UTC),
    )
    programme.wait(last_day)
    with pytest.raises(Refused, match="Until delivery ends, on Nov 30, 2027"):
        holdings.give_back(programme.manager, collateral)
    programme.wait(last_day + timedelta(days=1))
    holdings.give_back(programme.manager, collateral)
    assert security(run)[1] == ("Returned", 0)
