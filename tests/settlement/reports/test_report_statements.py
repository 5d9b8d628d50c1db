"""Each statement of the report is true, and what needs attention is on page one."""

from datetime import date, timedelta
from decimal import Decimal

import pytest
from django.utils import timezone

from auctions.announcements.announcing import lower_targets
from auctions.products.editing import announce_prices, save_product
from auctions.registration import register_directly
from bidding.console import controls
from bidding.console.intents import to_cancel
from bidding.models import Lapse, Outage
from bidding.start.starting import start_auction
from qualification.reviewing import checking, deciding
from settlement.commission import decision
from settlement.reports import files
from settlement.reports.benchmark import benchmark_of, seal_benchmark
from settlement.reports.facts import Facts
from settlement.reports.full_report import CHECKLIST
from settlement.reports.public_version import public_report
from tenants.changes import Change
from tenants.errors import Refused
from tenants.people.identities import rename_company
from tests.applications import Intake
from tests.programme import product_values
from tests.reading import words
from tests.reports import page_of, points, report_of, rows, without_layout
from tests.supply import accept_hours

OWN_PART = {"checklist": dict.fromkeys(CHECKLIST, True), "assessment": "Fine"}


def quick(programme, products=None, *, before=lambda run: None, **options):
    """Closes in round 1, with six tranches for A and four for B."""
    products = products or [product_values("P1", 10, "75.00")]
    run = programme.auction(products, {"A": 8, "B": 8}, start=False, **options)
    before(run)
    start_auction(programme.manager, run.auction)
    run.play(A={"P1": 6}, B={"P1": 4})
    return run


def overshot(programme, mechanism, *exit_prices):
    rules = {
        "one_product_mechanism": mechanism,
        "decrements": [{"from_round": 1, "from_excess": 0, "percent": 4}],
    }
    run = programme.auction([product_values("P1", 10, "75.00")], {"A": 8, "B": 8}, rules=rules)
    run.play(A={"P1": 8}, B={"P1": 8})
    exits = [{"exit_price": price} for price in exit_prices] or [{}, {}]
    run.play(A={"tranches": {"P1": 4}} | exits[0], B={"tranches": {"P1": 3}} | exits[1])
    return run


def test_a_rejected_applicant_who_is_registered_directly_made_no_offer_that_counts(programme):
    intake = Intake(
        programme, "dayton", targets=(10,), rules={"least_bidders": 2, "tests_count_offers": "accepted"}
    )
    intake.qualify(A={}, B={})
    deciding.decide(programme.manager, intake.part2("B", 8), accept=False, reason="No security")
    intake.register(A=8)
    register_directly(programme.manager, intake.auction, programme.supplier("B").company, 8)
    intake.auction.bidders.filter(company__name="Supplier B").update(code="B")
    start_auction(programme.manager, intake.auction)
    intake.run.play(A={"P1": 6}, B={"P1": 4})
    report = report_of(intake.run)
    tests = [(row["Figures"], row["Result"]) for row in rows(report, "Acceptance tests")]
    assert tests[:2] == [
        ("16 tranches submitted and 8 accepted; 10 sought", "FAILED"),
        ("2 offers submitted and 1 accepted", "FAILED"),
    ]
    assert points(report).count("FAILED") == 2 and "registered directly (1)" in points(report)
    assert "do not count: Supplier B (rejected)" in page_of(intake.run)


@pytest.mark.parametrize(
    ("preset", "said"), [("firstenergy-ohio", "set no acceptance tests"), ("dayton", "annot be determined")]
)
def test_no_test_fails_that_was_not_set_or_has_no_figures(programme, preset, said):
    run = quick(programme, preset=preset)
    for text in (page_of(run), str(public_report(Facts(run.auction)))):
        assert said in text and "FAILED" not in text and "All three" not in text


def test_an_auction_held_early_says_so_with_the_notice_that_was_given(programme):
    def announce(run):
        announce_prices(programme.manager, run.auction, {"P1": Decimal(75)})

    run = quick(programme, on=date(2027, 7, 19), before=announce)
    report = report_of(run)
    assert dict(report.particulars)["Auction held"] == "Jun 14, 2027 (planned for Jul 19, 2027)"
    assert "Starting prices: 0 business days of notice before round 1; the rules require" in points(report)
    assert "not held on its planned date" in points(report)
    assert rows(public_report(Facts(run.auction)), "Events")[0] == {
        "Event": "Held on another day",
        "Occurrences": 1,
    }


def test_full_notice_is_not_called_short(programme):
    def announce(run):
        announce_prices(programme.manager, run.auction, {"P1": Decimal(75)})
        programme.wait(days=14)

    report = report_of(quick(programme, on=date(2027, 6, 28), before=announce))
    assert rows(report, "Events") == [] and rows(report, "Notice")[0]["Result"] == "Met"


def test_changes_before_round_1_and_unknown_steps_are_events(programme):
    def meddle(run):
        auction, manager = run.auction, programme.manager
        lower_targets(manager, auction, {"P1": 10}, "Less load")
        save_product(manager, auction, {"last_day": date(2027, 12, 31)}, product=auction.products.get())
        save_product(manager, auction, {"reservation_price": Decimal(75)}, product=auction.products.get())
        log = Change(manager, auction.chain, timezone.now()).log
        log("novel.step")
        log("calendar.saved", warnings=["As the first release logged it."], reason="Waived", dates={})

    report = report_of(quick(programme, [product_values("P1", 11, "75.00")], before=meddle))
    events = {row["Event"]: row for row in rows(report, "Events")}
    assert events["Tranche targets lowered"]["Reason"] == "Less load" and "Other action" in events
    assert "last day from 2027-11-30 to 2027-12-31" in events["Product changed"]["Detail"]
    warnings = {row["Warning"]: row["Reason for override"] for row in rows(report, "Warnings")}
    assert warnings["As the first release logged it."] == "Waived"


def test_a_winning_offer_at_a_tenth_of_the_price_is_on_page_one(programme):
    run = overshot(programme, "sealed-bid")
    run.play(
        A={"offers": [{"tranches": 1, "price": "7.30"}, {"tranches": 3, "price": "74.00"}]},
        B={"offers": [{"tranches": 5, "price": "74.00"}]},
    )
    report = report_of(run)
    assert "Supplier A won 1 tranche at $7.30, far below the last announced price of $72.00" in points(report)
    why = rows(report, "Reasons")[0]["Explanation"]
    assert (
        "were $7.30 to $74.00. Offers for 6 more tranches lost. Suppliers tied at $74.00, and a draw" in why
    )
    assert sum(row["Lost"] for row in rows(report, "Sealed offers")) == 6


def test_the_exit_price_that_cleared_is_named(programme):
    report = report_of(overshot(programme, "exit-price", "73.10", "74.50"))
    assert (
        "3 short of the target" in (why := rows(report, "Reasons")[0]["Explanation"])
        and "clearing price at $73.10" in why
    )
    offers = rows(report, "Exit prices in the last round")
    assert [(row["Bidder"], row["Won"], row["Lost"]) for row in offers] == [
        ("Supplier A", 3, 1),
        ("Supplier B", 0, 5),
    ]


def test_a_late_bid_after_the_close_reaches_the_report(programme, monkeypatch):
    run = quick(programme)

    def bid_late(who):
        programme.wait(seconds=2)
        with pytest.raises(Refused, match="Too late"):
            run.bid(who, P1=1)

    bid_late("A"), bid_late("A")
    assert "It tried 1 more time. The bidder's earlier bid counted instead." in page_of(run)
    assert "late bid refused (1)" in points(report_of(run))
    without_layout(monkeypatch)
    files.save_assessment(programme.manager, run.auction, OWN_PART)
    files.transmit(programme.manager, run.auction)
    bid_late("B")
    assert "1 late bid from after the report" in page_of(run)


def test_energy_and_cost_are_estimated_only_where_load_is_known(programme):
    known = product_values("P1", 10, "75.00", first_day=date(2028, 11, 16), last_day=date(2028, 11, 30))
    products = [known | {"tranche_mw": Decimal("2.5")}, product_values("P2", 5, "75.00")]
    run = quick(programme, products)
    assert "Energy and cost are not estimated, because" in page_of(run)
    accept_hours(programme, "Commercial", 100)
    first, second, total = rows(report_of(run), "Volume")
    # November 2027 has 721 hours. A tenth of the class, for half of the month:
    assert (first["MW"], first["Estimated MWh"]) == (25, 3605)
    assert first["Estimated cost, $"] == 3605 * 75
    assert second["Estimated MWh"] is total["Estimated MWh"] is total["MW"] is None


def test_earlier_prices_are_those_that_were_accepted(programme):
    for price, rejected in (("30.00", []), ("50.00", ["P1"])):
        earlier = quick(programme, [product_values("P1", 10, price)])
        decision.record_order(programme.manager, earlier.auction, order="1", rejected=rejected)
        programme.wait(days=1)
    report = report_of(quick(programme))
    assert [
        (row["Earlier auction, $/MWh"], row["Change, %"]) for row in rows(report, "All earlier prices")
    ] == [(30, 150)]
    assert "P1 ($75.00 against $30.00)" in points(report)


def test_the_benchmark_is_entered_on_a_page_and_fixed_at_round_1(programme):
    def enter(run):
        manager, url = programme.client(programme.manager), run.url("benchmark")
        assert url in manager.get(run.url("auction")).text
        for low, high, said in (
            ("70", "", "both ends"),
            ("70", "60", "above the high"),
            ("6", "7", "far from"),
        ):
            assert said in words(manager.post(url, {"low_P1": low, "high_P1": high, "basis": "Forwards"}))
        assert benchmark_of(run.auction) is None
        for high in ("90", "70"):
            assert (
                manager.post(url, {"low_P1": "60", "high_P1": high, "basis": "Forwards"}).status_code == 302
            )

    run = quick(programme, before=enter)
    with pytest.raises(Refused, match="has started"):
        seal_benchmark(programme.manager, run.auction, {"P1": (Decimal(70), Decimal(80))}, basis="Hindsight")
    assert "above the benchmark range: P1" in points(report_of(run))
    assert "It replaced 1 earlier version" in page_of(run)


def test_the_manager_states_affiliation_and_a_recommendation(programme):
    run, manager = quick(programme), programme.client(programme.manager)
    assert "does not state which bidders are affiliated" in page_of(run)
    data = dict.fromkeys(CHECKLIST, "yes") | {"assessment": "So", "author": "Ann", "recommendation": "reject"}
    refused = words(manager.post(run.url("assess-auction"), data | {"utility_affiliates": ["none", "B"]}))
    assert "but not both" in refused and "Say what should be rejected" in refused
    manager.post(run.url("assess-auction"), data | {"utility_affiliates": "B", "grounds": "Too thin."})
    page = page_of(run)
    assert "Reject the result. Too thin." in page and "not affiliated with a utility won 60.0%" in page
    assert "Too thin" not in words(programme.client(programme.regulator).get(run.url("report")))


@pytest.mark.parametrize("has_one", [True, False])
def test_the_regulator_is_said_to_be_told_only_if_there_is_one(programme, has_one):
    if not has_one:
        programme.regulator.person.memberships.all().delete()
    manager, draft = programme.client(programme.manager), programme.auction(start=False, name="Draft")
    assert ("and the regulator." in words(manager.get(draft.url("cancel")))) == has_one
    for told in (to_cancel(draft.auction).told, checking.decisions(draft.auction, 1).told):
        assert ("regulator" in " ".join(told)) == has_one
    run = quick(programme)
    files.save_assessment(programme.manager, run.auction, OWN_PART)
    assert ("regulator can read" in words(manager.get(run.url("transmit")))) == has_one
    assert ("No regulator was sent fingerprints" in page_of(run)) != has_one


def test_public_results_have_a_chart_and_files_with_only_what_is_released(programme):
    public, url = programme.client(None), programme.tenant.url
    for price, is_released in (("61.00", True), ("62.00", True), ("263.00", False)):
        run = quick(
            programme, [product_values("P1", 10, price)], on=timezone.localdate() + timedelta(days=35)
        )
        decision.record_order(programme.manager, run.auction, order="1", rejected=[])
        if is_released:
            chart = public.get(url("site-results-chart")).content
            decision.release(programme.manager, run.auction, names=False)
            assert chart != (chart := public.get(url("site-results-chart")).content)
    assert public.get(url("site-results-chart")).content == chart
    page = public.get(url("site-results"))
    assert (
        url("site-results-chart") in page.text and "Jun 14, 2027" in words(page) and "Jul" not in words(page)
    )
    assert words(public.get(url("site-results-csv"))).count("2027-06-14,P1") == 2
    for name in ("site-results", "site-results-csv", "site-results-xlsx"):
        text = words(public.get(url(name)))
        assert "62" in text and "263" not in text and "Supplier A" not in text


def test_a_company_renamed_after_the_close_is_a_listed_correction(programme):
    run = quick(programme)
    rename_company(
        programme.manager, programme.supplier("A").company, name="Amended Power", reason="Mistyped"
    )
    report = report_of(run)
    assert [(row["Before"], row["After"]) for row in rows(report, "Corrections")] == [
        ("Supplier A", "Amended Power")
    ]
    assert "1 correction was made" in points(report) and "FAILED verification" not in points(report)


@pytest.mark.parametrize("cause", [Lapse.Cause.PROXY, Lapse.Cause.FROZEN])
def test_a_hold_has_its_true_cause_and_an_outage_is_not_passed_off_as_proved(programme, cause):
    run = programme.auction([product_values("P1", 10, "75.00")], {"A": 8, "B": 8})
    run.bid("A", P1=6)
    opens, ends, second = run.round.opens_at, run.round.closes_at, timedelta(seconds=1)
    Lapse.objects.create(cause=cause, began_at=ends - second, ended_at=ends + second)
    run.tick()
    run.control(controls.let_close)
    Outage.objects.create(began_at=opens, ended_at=opens + 20 * second)
    report = report_of(run)
    reasons = {row["Event"]: row["Reason"] for row in rows(report, "Events")}
    assert reasons["Round held"] == cause.label and "not the audit log" in reasons["Outage"]
    assert any(
        "cannot prove" in part and "outages" in part for part in report.parts() if isinstance(part, str)
    )
