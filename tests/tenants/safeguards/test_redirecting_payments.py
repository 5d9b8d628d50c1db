"""Under dual approval, no one person can change where money goes. Each test tries one way."""

import re

import pytest
from django.http import Http404

from qualification.security import wiring
from settlement.invoicing.payments.payees import payee_of, set_payee
from tenants.actors import actor_in
from tenants.errors import Refused
from tenants.models import Mail, Person, Role, Tenant
from tenants.people import identities, memberships
from tenants.people.rights import set_rights
from tenants.program.settings import change_settings
from tenants.safeguards import proposals
from tenants.safeguards.approvals import Covered, NeedsApproval
from tests.applications import Intake
from tests.programme import PASSWORD

OWN_ACCOUNT = {"address": "1 Elm St", "bank": "Getaway Bank", "account_number": "66666"}


@pytest.fixture
def company(programme):
    company = programme.supplier("A").company
    programme.second = programme.person("second", Role.MANAGER)
    Tenant.objects.update(second_approval=True, **dict.fromkeys((each.value for each in Covered), True))
    return company


def proposed(service, *args, **options):
    with pytest.raises(NeedsApproval) as caught:
        service(*args, **options)
    return proposals.propose(caught.value)


def joined(programme, email):
    token = re.search(r"invitation/([\w-]+)/", Mail.objects.filter(to=email).last().body)[1]
    invitation = memberships.open_invitation(programme.tenant, token)
    return actor_in("north", memberships.accept(invitation, password=PASSWORD))


def test_nobody_approves_their_own_change_even_in_a_second_role(programme, company):
    memberships.grant(programme.system, programme.manager.person, Role.SETTLEMENT)
    proposal = proposed(set_payee, programme.manager, company, OWN_ACCOUNT)
    with pytest.raises(Refused, match="another person"):
        proposals.approve(actor_in("north", programme.manager.person), proposal)
    for role in (Role.CREDIT, Role.AUDITOR, Role.HELP_DESK):
        with pytest.raises(Http404):
            proposals.approve(programme.person(f"other-{role}", role), proposal)
    assert payee_of(company) is None
    proposals.approve(programme.person("clerk", Role.SETTLEMENT), proposal)
    assert payee_of(company).account_number == "66666"


def test_a_second_self_cannot_be_given_a_role_that_approves(programme, company):
    manager = programme.manager
    for role in (Role.MANAGER, Role.UTILITY, Role.CREDIT, Role.SETTLEMENT):
        proposed(memberships.invite, manager, email="me@example.org", name="Me", role=role)
    memberships.invite(manager, email="me@example.org", name="Me", role=Role.HELP_DESK)
    twin = joined(programme, "me@example.org").person
    proposed(memberships.invite, manager, email=twin.email, name="Me", role=Role.SETTLEMENT)
    with pytest.raises(Refused, match="approved invitation"):
        memberships.grant(manager, twin, Role.SETTLEMENT)
    with pytest.raises(Refused, match="not a utility user"):
        set_rights(manager, twin, roles=[Role.SETTLEMENT])


def test_rights_widen_only_with_approval_and_narrow_at_once(programme, company):
    east, west = (str(programme.tenant.utilities.create(name=name).pk) for name in ("East", "West"))
    person, manager = programme.utility.person, programme.manager
    set_rights(manager, person, roles=[Role.CREDIT], utilities=[east])
    for roles, utilities in (
        ([Role.SETTLEMENT], [east]),
        ([Role.UTILITY], [east]),
        ([Role.CREDIT], [west]),
        ([Role.CREDIT], []),
    ):
        proposal = proposed(set_rights, manager, person, roles=roles, utilities=utilities)
    assert actor_in("north", person).utilities == {east}
    proposals.approve(programme.second, proposal)
    assert not actor_in("north", person).is_limited


def test_whoever_invites_a_suppliers_user_cannot_approve_its_bank_details(programme, company):
    manager = programme.manager
    memberships.invite(manager, email="me@example.org", name="Me", role=Role.VIEWER, company=company)
    # Another manager's resending does not make the address any less the first one's choice.
    memberships.resend_invitation(programme.second, programme.tenant.invitations.get())
    twin = joined(programme, "me@example.org").person
    memberships.change_rights(manager, twin.memberships.get())
    proposal = proposed(set_payee, actor_in("north", twin), company, OWN_ACCOUNT)

    page = programme.tenant.url("proposal", proposal.pk)
    assert b"Approve and carry out" not in programme.client(manager).get(page).content
    programme.client(manager).post(page)
    assert payee_of(company) is None
    assert list(proposals.approvers_of(proposal)) == [programme.utility.person]


def test_an_account_or_an_invitation_cannot_be_taken_over(programme, company):
    manager, own = programme.manager, {"name": "Me", "email": "me@example.org", "reason": "A typo"}
    proposed(identities.correct_person, manager, programme.second.person.memberships.get(), **own)
    memberships.invite(programme.system, email="new@example.org", name="New", role=Role.MANAGER)
    proposed(identities.correct_invitation, manager, programme.tenant.invitations.get(), **own)

    # A colleague may approve a new address for a supplier's user without suspecting anything.
    bidder = programme.supplier("A").person
    proposals.approve(
        programme.second, proposed(identities.correct_person, manager, bidder.memberships.get(), **own)
    )
    proposal = proposed(set_payee, actor_in("north", bidder), company, OWN_ACCOUNT)
    with pytest.raises(Refused, match="set their email address"):
        proposals.approve(manager, proposal)


def test_dual_approval_outlasts_its_settings_and_the_other_approvers(programme, company):
    for name in ("second_approval", *(each.value for each in Covered)):
        proposed(change_settings, programme.manager, {name: False})
    for other in (programme.second, programme.utility):
        memberships.remove(programme.manager, other.person.memberships.get())
    proposed(change_settings, programme.manager, {"second_approval": False})
    assert not proposals.approvers_of(proposed(set_payee, programme.manager, company, OWN_ACCOUNT))


def test_a_manager_who_is_also_the_operator_cannot_invite_an_approver(programme, company):
    Person.objects.filter(pk=programme.manager.person.pk).update(is_staff=True, is_superuser=True)
    form = {"name": "North", "slug": "north", "zone_name": "UTC", "manager_email": "me@example.org"}
    page = f"/operator/tenants/tenant/{programme.tenant.pk}/change/"
    assert programme.client(programme.manager).post(page, form).status_code == 302
    assert not programme.tenant.invitations.exists()


def test_new_wiring_instructions_wait_for_approval(programme):
    intake, second = (
        Intake(programme, rules={"wiring_on_request": True}),
        programme.person("b2", Role.MANAGER),
    )
    intake.qualify(A={})
    wiring.request_instructions(programme.supplier("A"), intake.auction)
    Tenant.objects.update(second_approval=True)
    application = intake.application("A", 1)
    proposal = proposed(wiring.send_instructions, programme.manager, application, "Getaway Bank")
    assert not wiring.request_of(application).instructions
    proposals.approve(second, proposal)
    assert wiring.request_of(application).instructions == "Getaway Bank"
