import re
import socket
from datetime import timedelta

import pytest
from django.core import mail as django_mail
from django.core.exceptions import ImproperlyConfigured
from django.test import Client
from django.urls import path

from auctions.models import Auction, Product
from formats.proof.chain import FIRST_HASH, next_hash
from tenants.access import refuse_unruled
from tenants.errors import Refused
from tenants.models import AuditEntry, Mail, Person, Role
from tenants.notices import mail
from tenants.people import memberships
from tenants.scoping import TenantRequired
from tests.programme import PASSWORD, Programme
from tests.reading import words


def invitation_link(programme, email):
    programme.client(programme.manager).post(
        programme.tenant.url("invite"), {"name": "New", "email": email, "role": "utility"}
    )
    return re.search(r"/t/\S+", Mail.objects.latest("id").body)[0]


def test_an_invitation_makes_an_account_once(programme):
    link, client = invitation_link(programme, "New@Example.org"), Client()
    assert "too short" in words(client.post(link, {"password": "short", "again": "short"}))
    assert "You have nothing to do" in words(
        client.post(link, {"password": PASSWORD, "again": PASSWORD}, follow=True)
    )
    assert Client().get(link).status_code == 404
    assert (
        Client().post("/accounts/login/", {"login": "new@example.org", "password": PASSWORD}).status_code
        == 302
    )


def test_an_invitation_never_resets_an_existing_account(programme):
    other = Programme("south").manager
    link = invitation_link(programme, other.person.email)
    assert "/accounts/login/" in Client().post(link, {"password": "x" * 20, "again": "x" * 20}).url
    assert programme.client(programme.desk).post(link).status_code == 403
    programme.client(other).post(link)
    assert other.person.memberships.count() == 2


def test_an_invitation_expires_and_nobody_signs_up_without_one(programme):
    link = invitation_link(programme, "new@example.org")
    programme.wait(days=14)
    assert Client().get(link).status_code == 404
    Client().post("/accounts/signup/", {"email": "new@example.org", "password1": PASSWORD})
    assert not Person.objects.filter(email="new@example.org").exists()


def test_a_bidders_role_stands_beside_no_other(programme):
    a, b = programme.supplier("A"), programme.supplier("B")
    for person, role, company in (
        (a.person, Role.REGULATOR, None),
        (a.person, Role.VIEWER, b.company),
        (programme.manager.person, Role.BIDDER, a.company),
    ):
        with pytest.raises(Refused, match="cannot be combined with"):
            memberships.grant(programme.manager, person, role, company)
    with pytest.raises(Refused, match="only manager"):
        memberships.remove(programme.manager, programme.manager.person.memberships.get())


def test_a_route_with_no_rule_stops_start_up():
    with pytest.raises(ImproperlyConfigured, match="forgotten/"):
        refuse_unruled([path("forgotten/", lambda request: None)])


@pytest.mark.parametrize("model", [Auction, Product, AuditEntry])
def test_a_query_on_tenant_data_needs_a_tenant(model):
    with pytest.raises(TenantRequired):
        model.objects.all()


def test_an_auctions_entries_form_a_chain(programme):
    run = programme.auction()
    run.play(A={"P1": 10}, B={"P1": 10})
    previous = FIRST_HASH
    for number, entry in enumerate(AuditEntry.unscoped.filter(chain=run.auction.chain), start=1):
        assert (entry.number, entry.hash) == (number, next_hash(previous, entry.body))
        previous = entry.hash
    assert number > 10


def test_mail_outlasts_a_mail_server_that_is_down(programme, settings):
    invitation_link(programme, "new@example.org")
    working, settings.EMAIL_BACKEND = settings.EMAIL_BACKEND, "django.core.mail.backends.smtp.EmailBackend"
    with socket.socket() as unanswered:
        unanswered.bind(("127.0.0.1", 0))
        settings.EMAIL_HOST, settings.EMAIL_PORT = unanswered.getsockname()
        mail.send_due()
    settings.EMAIL_BACKEND = working
    mail.send_due()
    assert not django_mail.outbox
    programme.wait(Mail.objects.get().due_at + timedelta(seconds=1))
    mail.send_due()
    mail.send_due()
    assert [message.to for message in django_mail.outbox] == [["new@example.org"]]
    assert Mail.objects.get().body == ""
