"""Security is questioned wherever it is typed."""

from decimal import Decimal

from bidding.start.starting import start_checks
from settlement.collateral.holdings import record_delivery_security
from tenants.safeguards.warnings import accepted_warnings, logged_warnings
from tests.applications import Intake
from tests.checking import go_on
from tests.reading import field_value, words
from tests.supply import accept, closed
from tickdown.demo import applicants


def test_a_direct_registration_takes_its_security_or_is_questioned_twice(programme):
    run, manager = programme.auction(bidders={}, start=False), programme.client(programme.manager)
    url, auction = run.url("register"), run.auction
    a, b = ({"company": programme.supplier(key).company.pk, "eligibility": 8} for key in "AB")
    assert "cash or a letter" in words(manager.post(url, a | {"amount": "4,000,000"}))
    assert "is posting $40,000,000" in words(manager.post(url, a | {"kind": "cash", "amount": "40,000,000"}))
    assert "being registered with no security" in words(manager.post(url, b))
    assert not auction.bidders.exists() and not auction.instruments.exists()

    assert manager.post(url, a | {"kind": "cash", "amount": "4,000,000"}).status_code == 302
    assert logged_warnings(auction.tenant, auction.chain) == []
    go_on(manager, url, b, reason="It comes on Friday")
    assert [one.reason for one in accepted_warnings(auction.tenant, auction.chain)] == ["It comes on Friday"]
    problems = " ".join(check.problem for check in start_checks(auction))
    assert "Supplier B was registered directly" in problems and "Supplier A" not in problems


def test_a_mistake_in_correcting_security_for_delivery_is_questioned(programme):
    run, utility = closed(programme, A=6, B=4), programme.client(programme.utility)
    accept(run)
    agreement = run.auction.agreements.get(company__name="Supplier A")
    record_delivery_security(programme.utility, agreement, {"kind": "cash", "amount": Decimal(6_000_000)})
    url = programme.tenant.url("correct-security", run.auction.instruments.get().pk)
    letter = {"kind": "letter-of-credit", "amount": "6000000", "issuer": "A bank"}
    assert "posts $60,000,000" in words(utility.post(url, {"kind": "cash", "amount": "60,000,000"}))
    assert "more than two years after" in words(utility.post(url, letter | {"expires_on": "2037-12-31"}))
    assert "Warning" not in words(utility.post(url, letter | {"expires_on": "2027-12-31"}))
    go_on(utility, url, {"kind": "cash", "amount": "60,000,000"})
    assert run.auction.instruments.get().amount == 60_000_000
    assert accepted_warnings(programme.tenant, run.auction.chain)[-1].doubt.code == "security-apart"


def test_an_applicant_is_told_once_of_a_mistake_in_its_security(programme):
    intake = Intake(programme)
    intake.qualify(A={})
    supplier, url = programme.supplier("A"), intake.run.url("part2")
    client, logged = programme.client(supplier), logged_warnings(programme.tenant, intake.auction.chain)
    answers = applicants.part2_answers(supplier, intake.auction, 12)
    typed = applicants.apply(supplier, intake.auction, 2, answers, submit=False).answers | {"submit": ""}
    assert "Your letter expires on" in words(client.post(url, typed | {"security_expiry": "2037-12-31"}))
    typed["security_amount"] = "60,000,000"
    warned = client.post(url, typed)
    assert "posting $60,000,000, but your offer of 12 tranches requires $6,000,000" in words(warned)
    typed["warned"] = field_value(warned, "warned")
    client.post(url, typed | {"security_amount": "600,000,000"})
    assert not intake.application("A", 2).latest
    client.post(url, typed)
    assert intake.application("A", 2).latest
    assert logged_warnings(programme.tenant, intake.auction.chain) == logged
