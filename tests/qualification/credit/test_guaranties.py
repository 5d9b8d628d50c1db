"""Letters of intent, alternate guaranties, and the utility's agreement to an extraordinary event."""

from datetime import date, timedelta
from decimal import Decimal

import pytest

from infosite.feed import icalendar_of
from qualification.applications.questions import letters_required
from qualification.credit.guaranties import rate_of
from qualification.credit.instrument_changes import decide_on, propose, submit_alternate_guaranty
from qualification.credit.proposal_windows import early_deadline
from qualification.registration.extraordinary_event import declare_extraordinary_event
from qualification.reviewing.deciding import assess_credit, decide, obstacles
from qualification.security.deposits import record_instrument
from qualification.selectors import instrument_changes_for
from tenants.errors import Refused
from tenants.safeguards import proposals
from tenants.safeguards.approvals import NeedsApproval
from tenants.safeguards.warnings import collecting
from tests.applications import Intake
from tests.reading import words
from tickdown.demo.applicants import receive_security, sample_file
from tickdown.home.to_do import tasks_for

USUAL = {"assessed_cap": None, "needs_reference": False, "assessment": ""}


def backed_by(name):
    return {"relies_on": "guarantor", "guarantor": name}


def test_a_letter_of_intent_is_asked_of_one_applicant_and_is_no_security(programme):
    manager, intake = programme.manager, Intake(programme, "dayton")
    intake.qualify(A=backed_by("Granite"), B=backed_by("Basalt"), C={})
    asked = USUAL | {"needs_guaranty": True, "guaranty_per_tranche": Decimal(700_000)}
    with pytest.raises(Refused, match="has a guarantor"):
        assess_credit(manager, intake.application("C", 1), **asked)
    with pytest.raises(Refused, match="Require the letter"):
        assess_credit(manager, intake.application("A", 1), **asked | {"needs_guaranty": False})
    assess_credit(programme.utility, intake.application("A", 1), **asked)
    assert programme.supplier("A").person.notices.filter(body__contains="$700,000 per tranche").exists()
    assert letters_required(intake.application("B", 1)) == {}
    offer = intake.part2("A", 4)

    def receive(amount):
        with collecting() as warnings:
            record_instrument(
                manager, offer.auction, offer.company, {"kind": "letter-of-intent", "amount": Decimal(amount)}
            )
        return [warning.code for warning in warnings]

    assert receive(2_799_999) == []
    short, promised = obstacles(offer)
    assert "security is short: $0 counts" in short and "requires $2,800,000" in promised
    receive_security(manager, offer)
    assert receive(1) == [] and list(obstacles(offer)) == []
    assert receive(28_000_000) == ["guaranty-apart"]


def test_aep_takes_alternate_guaranties_before_part_1_and_its_letters_have_an_amount(programme):
    intake = Intake(programme, "aep-ohio", targets=[25], on=date(2027, 8, 23))
    auction, utility, a, b = intake.auction, programme.utility, *map(programme.supplier, "AB")
    deadline = early_deadline(auction)
    assert auction.announced_at < deadline - timedelta(days=1)
    programme.traveller.move_to(deadline - timedelta(days=1))
    feed = icalendar_of(programme.tenant).decode()
    assert f"Alternate guaranties due\r\nDTSTART;VALUE=DATE:{deadline:%Y%m%d}" in feed
    assert "Alternate guaranties due, Jul 1" in words(programme.client(a).get(a.url("home")))

    def submit(in_use=True):
        said = {"guarantor": "Granite", "comparison": "Much the same", "form": sample_file(a, "Form")}
        submit_alternate_guaranty(a, auction, in_ordinary_use=in_use, **said)
        return auction.instrument_changes.get(accepted=None, company=a.company)

    assert any("own form of guaranty" in task.text for task in tasks_for(a))
    with pytest.raises(Refused, match="already uses"):
        submit(in_use=False)
    first = submit()
    with pytest.raises(Refused, match="what a revised form would need"):
        decide_on(utility, first, accepted=False, comment="")
    decide_on(utility, first, accepted=False, comment="No cap on liability")
    propose(b, auction, kind="pre-bid-letter", wording="By email", redline=None)
    decide_on(utility, submit(), accepted=True, comment="")
    assert [change.wording for change in instrument_changes_for(b, auction)] == ["By email"]
    intake.go_to("part1_opens")
    with pytest.raises(Refused, match="deadline for alternate guaranties was"):
        submit()

    part1 = intake.part1("A", **backed_by("Granite"))
    assert any("no amount is set yet" in task.text for task in tasks_for(utility))
    with collecting() as warnings:
        decide(programme.manager, part1, accept=True)
    assert [warning.code for warning in warnings] == ["guaranty-unset"]
    part1.auction.rules = auction.rules.model_copy(update={"credit_requirement": Decimal(2_200_000)})
    assert rate_of(part1) == 1_700_000


def test_an_extraordinary_event_waits_for_the_utility(programme):
    intake = Intake(programme, targets=[10])
    auction, manager = intake.auction, programme.manager

    def declare(most, **options):
        ranges, due = {"P1": (Decimal(60), Decimal(most))}, intake.dates["part2_due"]
        declare_extraordinary_event(manager, auction, ranges=ranges, offers_due=due, reason="War", **options)

    with pytest.raises(NeedsApproval) as caught:
        declare(95, ask_utility=True)
    proposal = proposals.propose(caught.value)
    assert list(proposals.approvers_of(proposal)) == [programme.utility.person]
    assert auction.products.get().max_price == 85
    proposals.approve(programme.utility, proposal)
    assert auction.products.get().max_price == 95
    with collecting() as warnings:
        declare(96)
    assert [warning.code for warning in warnings] == ["utility-not-asked"]
