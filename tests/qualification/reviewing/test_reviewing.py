"""The steps between a submission and its decision, as each rulebook has them."""

from datetime import datetime, time

import pytest

from qualification.applications import applying
from qualification.reviewing.agreements import rule_on_agreement
from qualification.reviewing.completeness import review_due, send_complete_notice
from qualification.reviewing.deciding import decide
from qualification.reviewing.deficiencies import send_deficiency_notice
from qualification.reviewing.tracker import tracker_for
from tenants.errors import Refused
from tenants.models import Mail
from tenants.now import now
from tenants.safeguards.warnings import collecting
from tests.applications import Intake
from tests.reading import field_value, text_in, words
from tickdown.demo import applicants


def moves(intake, actor=None):
    (line,) = tracker_for(actor or intake.manager, intake.auction, now()).lines
    return [move.what for move in line.moves]


def test_an_unanswered_notice_bars_acceptance_or_warns(programme):
    intake = Intake(programme, "aep-ohio", targets=[10])
    manager, client = intake.manager, programme.client(intake.manager)
    application = intake.part1("A")
    send_deficiency_notice(manager, application, {"pjm": "Wrong name"})
    with pytest.raises(Refused, match="has not answered the deficiency notice on “Standing with PJM”"):
        decide(manager, application, accept=True)
    applying.save_draft(programme.supplier("A"), intake.auction, 1, {"pjm_name": "NEVER SENT"})
    client.post(intake.run.url("withdraw-deficiency", application.pk), {"reason": "Meant for another"})
    application = intake.application("A", 1)
    assert (application.status, application.answers) == ("submitted", application.submitted)

    send_deficiency_notice(manager, application, {"pjm": "Wrong name"})
    intake.go_to("part1_due", 12)
    assert moves(intake) == ["Reject Part 1: the deficiency notice was not answered"]
    # An answer on another section does not make up for it.
    send_deficiency_notice(manager, application, {"credit": "Which rating?"})
    applying.submit(programme.supplier("A"), intake.auction, 1)
    assert "has not answered" in words(
        client.post(intake.run.url("decide", application.pk), {"accept": "yes"})
    )
    with collecting() as warnings:
        send_deficiency_notice(manager, application, {"pjm": "Once more"})
        applying.submit(programme.supplier("A"), intake.auction, 1)
        decide(manager, application, accept=True)
        lenient = Intake(programme).part1("A")
        send_deficiency_notice(manager, lenient, {"pjm": "Wrong name"})
        decide(manager, lenient, accept=True)
    assert [d.code for d in warnings if "defic" in d.code] == ["deficiency-renewed", "deficiency-unanswered"]


def test_a_ruling_covers_the_agreement_as_it_was_read(programme):
    intake, manager = Intake(programme), programme.manager
    client, joint = programme.client(manager), {"agreements": "yes", "agreements_with": "A venture with B"}
    application = intake.part1("A", **joint)
    assert (moves(intake), moves(intake, programme.regulator)) == (
        ["Rule on its bidding agreement"],
        ["Decide Part 1"],
    )
    with pytest.raises(Refused, match="no ruling yet"):
        decide(manager, application, accept=True)
    rule_on_agreement(manager, application, approved=False, reason="Too close")
    with pytest.raises(Refused, match="not approved"):
        decide(manager, application, accept=True)
    own = programme.client(programme.supplier("A")).get(intake.run.url("applications"))
    assert "is not approved: Too close" in words(own)

    url = intake.run.url("rule-on-agreement", application.pk)
    approval = {"approved": "yes", "reason": "Fine", "read": field_value(client.get(url), "read")}
    client.post(url, approval)
    send_deficiency_notice(manager, application, {"agreements": "Name all the partners"})
    intake.part1("A", **joint | {"agreements_with": "A venture with B and C"})
    assert "submitted again after you opened" in words(client.post(url, approval))
    assert moves(intake) == ["Rule on its bidding agreement"]
    client.post(url, approval | {"read": 2})
    decide(manager, application, accept=True)
    decide(
        manager, Intake(programme, rules={"agreements_need_ruling": False}).part1("A", **joint), accept=True
    )


def test_the_initial_review_has_its_hour_and_ends_in_a_notice(programme):
    intake, zone = Intake(programme, "aep-ohio", targets=[10]), programme.tenant.zone
    manager, today = programme.client(intake.manager), intake.dates["part1_opens"]
    application = intake.part1("A")
    assert review_due(application) == datetime.combine(today, time(23, 59), zone)
    assert moves(intake) == ["Send the initial review of Part 1", "Decide Part 1"]
    assert "1 initial review to send" in words(manager.get(programme.tenant.url("home")))
    url = intake.run.url("complete-notice", application.pk)
    assert url in manager.get(intake.run.url("application", application.pk)).content.decode()
    manager.post(url, {"read": 1})
    assert "Your application was found complete" in words(
        programme.client(programme.supplier("A")).get(intake.run.url("applications"))
    )
    assert moves(intake) == ["Decide Part 1"]
    applicants.accept(intake.manager, application)
    intake.send(1)

    application = intake.part2("A", 4)
    assert review_due(application) is None
    with pytest.raises(Refused, match="security is short"):
        send_complete_notice(intake.manager, application)
    while now().astimezone(zone).weekday() != 4:
        programme.wait(days=1)
    programme.wait(hours=2)
    applicants.receive_security(intake.manager, application)
    due = review_due(application)
    assert (f"{due:%a %H:%M}", (due.date() - now().date()).days) == ("Mon 12:00", 3)
    certified = str(application.latest.shown)
    assert "power-purchase" in certified and "5 business days of the commission's decision" in certified
    assert not {"part1_certifications", "part2_certifications"} & set(intake.auction.rules.ours)


def test_cash_its_papers_and_the_summary_reach_only_those_concerned(programme):
    intake, a = Intake(programme, "firstenergy-pa-2019"), programme.supplier("A")
    url, own, manager = intake.run.url, programme.client(a), programme.client(intake.manager)
    for missing in ({"judgments": "some"}, {"judgments": "none", "credit_contact_email": ""}):
        with pytest.raises(applying.Incomplete):
            intake.part1("A", **missing)
    part1 = intake.part1("A")
    own.post(url("request-wiring"))
    assert "Send wiring instructions" in moves(intake)
    assert "1 request for wiring instructions" in words(manager.get(programme.tenant.url("home")))
    manager.post(url("send-wiring", part1.pk), {"instructions": "Account 424242"})
    mistyped = manager.post(url("send-wiring", part1.pk), {"instructions": "Account 424224"})
    assert "differ from the instructions" in words(mistyped)
    assert "Account 424242" in words(own.get(url("applications")))
    applicants.accept(intake.manager, part1)
    intake.qualify(B={})

    with pytest.raises(applying.Incomplete):
        intake.part2("A", 7, security_kind="cash", cash_return="")
    part2 = intake.part2("A", 7, security_kind="cash", security_issuer="", cash_return="Account 737373")
    applicants.accept(intake.manager, part2)
    intake.register(B=5)
    notice = text_in(own.get(url("decision-notice", part2.pk)).content)
    assert "3 tranches at the minimum starting prices, and 7 at" in notice and "Cash of $1,750,000." in notice
    mail = " ".join(Mail.objects.values_list("body", flat=True))
    assert not any(secret in mail for secret in ("424242", "737373", "1,750,000", "tranches at"))

    type(intake.auction).unscoped.filter(pk=intake.auction.pk).update(status="cancelled", ended_at=now())
    tax_form = url("application-document", part2.submitted["cash_tax_form"][0]["id"])
    for client, sees in ((manager, True), (programme.client(programme.regulator), False)):
        for page in (url("application", part2.pk), url("printed-application", part2.pk, 1)):
            read = words(client.get(page))
            assert "Pre-bid security" in read and ("737373" in read) == sees == ("cash_tax_form" in read)
        assert (client.get(tax_form).status_code == 200) == sees
