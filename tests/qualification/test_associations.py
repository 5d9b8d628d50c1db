"""Noticing an association, and weighing it with the utility and the regulator."""

from datetime import timedelta

import pytest

from qualification.applications.applying import Incomplete
from qualification.associations.cases import ask_members, raise_case
from qualification.associations.rulings import rule_on_group
from qualification.inquiries import answer_enquiry
from qualification.reviewing.deciding import obstacles
from tenants.errors import Refused
from tenants.models import AuditEntry, Mail, Role
from tenants.now import now
from tenants.safeguards.approvals import NeedsApproval
from tenants.safeguards.proposals import approve, propose, why_stale
from tenants.safeguards.warnings import collecting
from tests.applications import Intake
from tickdown.demo.applicants import accept, receive_security, sample_file
from tickdown.home.to_do import tasks_for

TERMS = {"excluded": [], "affiliates": True, "security_per_tranche": None, "reason": "One parent"}


def backed_by(name):
    return {"relies_on": "guarantor", "guarantor": name}


def alerts(actor):
    return actor.person.notices.filter(subject__endswith="a possible association").count()


def to_do(actor):
    return " ".join(task.text for task in tasks_for(actor))


def test_the_three_weigh_a_tie_from_part_1_and_the_utility_agrees_to_the_ruling(programme):
    manager, utility, regulator = programme.manager, programme.utility, programme.regulator
    intake = Intake(programme)
    auction, a, b, c = intake.auction, *map(programme.supplier, "ABC")
    accept(manager, intake.part1("A", **backed_by("Granite Holdings, L.L.C.")))
    # What is left in a question that no longer applies is no sign, and nor is "none".
    accept(manager, intake.part1("C", guarantor="Granite Holdings", related="None"))
    assert not auction.association_cases.exists()
    accept(manager, intake.part1("B", related="None\nGRANITE HOLDINGS LLC"))
    case = auction.association_cases.get()
    assert set(case.members.all()) == {a.company, b.company}
    assert [alerts(actor) for actor in (manager, utility, regulator, programme.desk, a)] == [1, 1, 1, 0, 0]
    assert all("Supplier A and Supplier B may be" in to_do(actor) for actor in (manager, utility, regulator))
    assert not Mail.objects.filter(to=regulator.person.email, body__contains="Supplier").exists()

    ask_members(manager, case, members=[a.company], question="Who?", due_at=now() + timedelta(days=1))
    chart = sample_file(a, "Chart")
    answer_enquiry(a, auction, case.enquiries.get(), answer="Two desks", document=chart)
    intake.send(1)
    offer = intake.part2("A", 17)
    assert "no ruling yet on its association with Supplier B" in " ".join(obstacles(offer))
    page, observer = manager.url("association", auction.pk, case.pk), programme.client(regulator)
    shown = observer.get(page).text
    assert "Two desks" in shown and "Granite Holdings" in shown and "8,500,000" not in shown
    document = manager.url("application-document", auction.pk, chart.pk)
    assert [programme.client(x).get(document).status_code for x in (regulator, utility, b)] == [200, 200, 404]

    def proposal(*members, **terms):
        with collecting() as warnings, pytest.raises(NeedsApproval) as caught:
            rule_on_group(manager, auction, members=list(members), ask_utility=True, **TERMS | terms)
        return propose(caught.value, warnings), [warning.code for warning in warnings]

    with pytest.raises(Refused, match="not seen a case about Supplier C"):
        proposal(a.company, b.company, c.company, shares_caps=True)
    lenient, warnings = proposal(a.company, b.company, shares_caps=False)
    assert warnings == ["regulator-unheard"] and "A ruling has been proposed" in to_do(regulator)
    logged = AuditEntry.unscoped.filter(chain=auction.chain).count()
    assert observer.post(page, {"stance": "restrict", "comment": "Share the caps."}).status_code == 302
    assert AuditEntry.unscoped.filter(chain=auction.chain).count() == logged
    assert "The regulator's view" in why_stale(lenient) and "may be associated" not in to_do(regulator)

    strict, warnings = proposal(a.company, b.company, shares_caps=True)
    receive_security(manager, offer)
    assert (
        "Agree to the ruling" in programme.client(manager).get(manager.url("applications", auction.pk)).text
    )
    second_manager = programme.person("second", Role.MANAGER)
    with pytest.raises(Refused, match="approval by the utility"):
        approve(second_manager, strict)
    assert warnings == [] and not auction.groups.exists() and "your approval" not in to_do(second_manager)
    approve(utility, strict)
    assert auction.groups.get().shares_caps and "no ruling" not in " ".join(obstacles(offer))
    assert "Ruled on" in observer.get(page).text


def test_elsewhere_the_manager_weighs_ties_alone_and_each_yes_must_name_a_bidder(programme):
    manager, intake = programme.manager, Intake(programme, "firstenergy-pa-2013")
    auction, (a, b, c, d) = intake.auction, (programme.supplier(key).company for key in "ABCD")
    intake.qualify(A=backed_by("Supplier B, Inc."), B={}, C={}, D={})
    raise_case(manager, auction, members=[c, d], grounds="One office")
    assert auction.association_cases.count() == 2
    for answers in ({"tie_people": ""}, {"tie_people": "yes"}):
        with pytest.raises(Incomplete):
            intake.part2("B", 2, **answers)
    intake.part2("B", 2, tie_people="yes", associates=[str(c.pk)], associates_how="One desk")
    case = auction.association_cases.get()
    assert set(case.members.all()) == {a, b, c, d} and len(case.grounds) == 3
    page = manager.url("association", auction.pk, case.pk)
    assert "One desk" in programme.client(manager).get(page).text
    for actor in (programme.utility, programme.regulator):
        assert alerts(actor) == 0 and programme.client(actor).post(page, {"comment": "x"}).status_code == 404
    rule_on_group(manager, auction, members=[a, b, c, d], shares_caps=True, ask_utility=True, **TERMS)
    assert "may be associated" not in to_do(manager)

    comments = manager.url("comments", auction.pk)
    programme.client(programme.regulator).post(comments, {"comment": "Why four?"})
    assert "the regulator has sent you" in to_do(manager)
    assert "Why four?" in programme.client(manager).post(comments, {"comment": "A chain."}, follow=True).text
    assert "the regulator has sent you" not in to_do(manager)
