"""What a manager sent stops working when the manager is removed."""

import re
from importlib import import_module

import pytest
from django.apps import apps
from django.test import Client

from tenants.errors import Refused
from tenants.models import Mail, Role
from tenants.people import memberships
from tests.reading import words


def last_link():
    return re.search(r"/t/north/invitation/\S+", Mail.objects.latest("pk").body)[0]


def invite(manager, email):
    memberships.invite(manager, email=email, name="New", role=Role.MANAGER)
    return last_link()


@pytest.fixture
def leaver(programme):
    return programme.person("leaver", Role.MANAGER)


def test_their_invitations_stop_until_another_manager_sends_them_again(programme, leaver):
    theirs, others = invite(leaver, "friend@example.org"), invite(programme.manager, "new@example.org")
    client, url = programme.client(programme.manager), programme.tenant.url
    opened = programme.tenant.invitations.get(email="friend@example.org")
    remove = url("remove-person", leaver.person.memberships.get().pk)
    assert "invitations to friend@example.org will stop working" in words(client.get(remove))
    client.post(remove)
    assert [Client().get(link).status_code for link in (theirs, others)] == [404, 200]
    assert not Mail.objects.filter(to=opened.email)
    with pytest.raises(Refused, match="no longer works"):
        memberships.accept(opened, password="a long test password")
    assert words(client.get(url("people"))).count("Expired") == 1
    client.post(url("resend-invitation", opened.pk))
    assert [Client().get(link).status_code for link in (theirs, last_link())] == [404, 200]


def test_so_do_those_of_a_manager_whom_the_operator_deactivates(programme, leaver):
    link, operator = invite(leaver, "friend@example.org"), Client()
    operator.force_login(type(leaver.person).objects.create_superuser("op@example.org", "Operator"))
    operator.post(f"/operator/tenants/person/{leaver.person.pk}/change/", {"name": "Leaver"})
    assert Client().get(link).status_code == 404


def test_an_upgrade_finds_each_invitations_sender_in_the_log(programme, leaver):
    theirs, others = invite(leaver, "friend@example.org"), invite(programme.manager, "new@example.org")
    operators = invite(programme.system, "first@example.org")
    programme.tenant.invitations.update(sent_by=None)
    leaver.person.memberships.all().delete()
    import_module("tenants.migrations.0010_find_invitation_senders").find_senders(apps, None)
    assert [Client().get(link).status_code for link in (theirs, others, operators)] == [404, 200, 200]
    assert programme.tenant.invitations.get(email="new@example.org").sent_by == programme.manager.person
