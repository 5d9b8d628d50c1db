"""The outbox against a real mail server on loopback."""

import socket
import ssl
from contextlib import ExitStack
from io import StringIO

import pytest
import trustme
from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult
from django.core.management import CommandError, call_command

from tenants.changes import changing_tenant
from tenants.models import AuditEntry, Mail, Person, Role
from tenants.notices.mail import new_mail, send_due
from tenants.notices.sending import notify
from tenants.people import memberships
from tests.programme import Programme
from tests.reading import words
from tickdown.configuration.addresses import mail_settings
from tickdown.doctor import examination

PASSWORD = "pa/ss#wo?rd"


class Server:
    def __init__(self):
        self.taken, self.asked, self.sign_ins, self.replies = [], [], [], {}

    async def handle_RCPT(self, server, session, envelope, address, options):
        self.asked.append(address)
        envelope.rcpt_tos.append(address)
        return self.replies.get(address, "250 OK")

    async def handle_DATA(self, server, session, envelope):
        if b"spam" in envelope.content:
            return "554 Not wanted"
        self.greeting = session.host_name
        self.taken.append((*envelope.rcpt_tos, envelope.content.decode()))
        return "250 OK"

    def authenticate(self, server, session, envelope, mechanism, given):
        self.sign_ins.append((given.password.decode(), bool(server.transport.get_extra_info("ssl_object"))))
        return AuthResult(success=given.password.decode() == PASSWORD, handled=False)


@pytest.fixture
def serve(settings, monkeypatch):
    """Starts a server, and points production's settings at it."""

    def start(before_the_host="smtp://", **options):
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            port = probe.getsockname()[1]
        server = Server()
        options |= {"authenticator": server.authenticate, "auth_require_tls": False, "ready_timeout": 60}
        controller = Controller(server, "127.0.0.1", port, server_hostname="localhost", **options)
        controller.start()
        stack.callback(controller.stop)
        monkeypatch.setenv("EMAIL_URL", f"{before_the_host}127.0.0.1:{port}")
        config = {"EMAIL_USE_TLS": False, "EMAIL_USE_SSL": False} | mail_settings(production=True)
        for name, value in config.items():
            setattr(settings, name, value)
        return server

    with ExitStack() as stack:
        yield start


@pytest.mark.filterwarnings("ignore:Session.login_data")
def test_a_password_goes_only_to_a_trusted_server_under_tls(db, serve, monkeypatch, tmp_path):
    authority, context = trustme.CA(), ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    authority.issue_cert("127.0.0.1").configure_cert(context)
    authority.cert_pem.write_to_path(trusted := tmp_path / "trusted.pem")
    trustme.CA().cert_pem.write_to_path(other := tmp_path / "other.pem")
    for scheme, password, options, roots, failure in (
        ("smtp", PASSWORD, {}, trusted, "does not offer"),
        ("smtp", PASSWORD, {"tls_context": context}, trusted, ""),
        ("smtps", PASSWORD, {"ssl_context": context}, trusted, ""),
        ("smtps", PASSWORD, {"ssl_context": context}, other, "certificate"),
        ("smtp+tls", "wrong", {"tls_context": context}, trusted, "password (535)"),
    ):
        monkeypatch.setenv("SSL_CERT_FILE", str(roots))
        server = serve(f"{scheme}://me:{password}@", **options)
        Mail.objects.all().delete()
        new_mail("a@example.org", "Hello", "Text").save()
        send_due()
        mail = Mail.objects.get()
        # A fault in the site's own settings is no reason to give a mail up.
        assert failure in mail.failure and bool(mail.due_at) == bool(failure) == (not server.taken)
        signs_in = not failure or password != PASSWORD
        assert set(server.sign_ins) == ({(password, True)} if signs_in else set())


def test_only_a_passing_failure_is_tried_again_and_only_for_a_week(programme, serve, caplog):
    server = serve()
    server.replies = {
        "gone@x.example": "550 No gone@x.example",
        "busy@x.example": "451 Later",
        "auth@x.example": "530 Sign in",
    }
    for name in ("gone", "busy", "auth", "spam", "two\nlines", "sound"):
        new_mail(f"{name}@x.example", "Hello", "A secret link").save()

    def attempt(**wait):
        programme.wait(**wait)
        server.asked.clear()
        caplog.clear()
        send_due()
        said = [record.getMessage() for record in caplog.records if record.name == "tenants.notices.mail"]
        assert "x.example" not in str(said)
        kept = Mail.objects.exclude(body="").order_by("pk")
        counts = [sum(phrase in line for line in said) for phrase in ("tried again", "will not be retried")]
        return [mail.to[:4] for mail in kept], len(server.asked), *counts

    assert attempt(seconds=1) == (["busy", "auth"], 5, 2, 3)
    assert attempt(days=6) == (["busy", "auth"], 2, 2, 0)
    assert attempt(days=1) == ([], 2, 0, 2)
    assert attempt(days=1) == ([], 0, 0, 0)
    assert (
        [to for to, _ in server.taken] == [Mail.objects.get(sent_at__isnull=False).to] == ["sound@x.example"]
    )


def test_the_manager_sees_who_was_not_reached_and_sends_again(programme, serve):
    server, manager, url = serve(), programme.manager, programme.tenant.url
    a, b, c, d = (programme.supplier(key).person for key in "ABCD")
    server.replies = dict.fromkeys([a.email, c.email, d.email, "new@x.example"], "550 No") | {
        b.email: "451 Later"
    }
    with changing_tenant(manager) as change:
        notify(change, [a, b, c, d], "Round 3", "Private words", mail_line="Fingerprint 123")
    memberships.invite(manager, name="Nia New", email="new@x.example", role=Role.UTILITY)
    client = programme.client(manager)
    send_due()
    assert "Email to 4 people could not be delivered" in words(client.get(url("home")))
    programme.wait(minutes=10)
    page = words(client.get(url("undelivered")))
    assert (page.count("Failed"), page.count("Retrying"), page.count("Round 3")) == (4, 1, 4)
    assert "Nia New" in page and "(550)" in page and "Private words" not in page
    south = Programme("south")
    assert "Round 3" not in words(south.client(south.manager).get(south.tenant.url("undelivered")))

    c.notices.update(read=True)
    client.post(url("set-mail-aside", d.memberships.get().pk), {"reason": "Phoned"})
    Person.objects.filter(pk=a.pk).update(email="mended@x.example")
    server.replies = {}
    for _ in range(2):
        client.post(url("mail-again", a.memberships.get().pk))
    programme.wait(seconds=1)
    assert Mail.objects.filter(attempts=0).count() == 1
    client.post(url("mail-all-again"))
    programme.wait(seconds=1)
    send_due()
    taken = dict(server.taken)
    assert sorted(to for to, _ in server.taken) == [b.email, "mended@x.example", "new@x.example"]
    assert (
        "Fingerprint 123" in taken["mended@x.example"]
        and str(a.notices.get().pk) in taken["mended@x.example"]
    )
    assert "could not be delivered" not in words(client.get(url("home")))
    assert AuditEntry.of(programme.tenant).filter(action__startswith="mail.").count() == 3


@pytest.mark.parametrize(
    ("reply", "passes"),
    [
        ("550 5.4.5 Daily user sending limit exceeded", True),
        ("554 5.2.0 STOREDRV.Submission.Exception", True),
        ("552 5.2.2 Mailbox full", True),
        ("550 Hourly quota exceeded", True),
        ("550 5.1.1 No such user", False),
        ("552 5.3.4 Message exceeds the size limit", False),
    ],
)
def test_mail_over_a_quota_goes_later(programme, serve, reply, passes):
    server = serve()
    server.replies = {"a@x.example": reply}
    new_mail("a@x.example", "Hello", "Text").save()
    send_due()
    server.replies = {}
    programme.wait(hours=1)
    send_due()
    assert bool(server.taken) == passes


@pytest.mark.parametrize(
    ("host", "name"), [("bids.example.org:8443", "bids.example.org"), ("127.0.0.1", "[127.0.0.1]")]
)
def test_mail_names_the_sites_host(db, serve, settings, host, name):
    server, settings.SITE_URL = serve(), f"https://{host}"
    new_mail("a@x.example", "Hello", "Text").save()
    send_due()
    assert server.greeting == name and f"@{name}>" in server.taken[0][1].partition("Message-ID:")[2]


def test_the_doctor_sends_a_test_message_only_when_asked(serve, settings, monkeypatch):
    monkeypatch.setattr(examination, "CHECKS", {"Mail": examination.CHECKS["Mail"]})
    server, settings.MAIL_TO_FILES, output = serve(), False, StringIO()
    server.replies = {"out@x.example": "550 5.7.64 Relay access denied"}
    call_command("doctor", stdout=output)
    call_command("doctor", "--mail-to", "me@x.example", stdout=output)
    assert [to for to, _ in server.taken] == ["me@x.example"]
    for address, error in (("out@x.example", "1 fault"), ("nobody", "one email address")):
        with pytest.raises(CommandError, match=error):
            call_command("doctor", "--mail-to", address, stdout=output)
    assert "5.7.64 Relay access denied" in output.getvalue()
    settings.MAIL_TO_FILES = True
    with pytest.raises(CommandError, match="1 fault"):
        call_command("doctor", "--mail-to", "me@x.example", stdout=output)
