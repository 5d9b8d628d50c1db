import re
import ssl
from datetime import UTC, datetime
from ipaddress import ip_address

import pytest
from allauth.mfa.totp.internal.auth import TOTP, generate_totp_secret
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from django.test import Client

from tenants.access import rule_of, walk
from tenants.errors import Refused
from tenants.models import AuditEntry, Mail, Person, Role, Tenant
from tenants.people import memberships
from tenants.safeguards.models import Proposal
from tenants.sso.models import Provider
from tenants.sso.outbound import is_public
from tenants.sso.protocol import discover
from tests.programme import Programme
from tests.tenants.accounts.test_sign_in import code_for, sign_in
from tests.tenants.sso.identity_provider import SECRET, identity_provider
from tickdown.urls import urlpatterns

SETTINGS, BEGIN, HOME = "/t/north/settings/sign-on/", "/t/north/sign-on/", "/t/north/"


@pytest.fixture
def provider(settings):
    with identity_provider(settings) as provider:
        yield provider


@pytest.fixture
def manager(programme, provider):
    client = programme.client(programme.manager)
    assert client.post(SETTINGS, provider.form()).status_code == 302
    return client


def sign_on(provider, email, start=BEGIN, **claims):
    client = Client()
    provider.claims = {"sub": f"id of {email}", **({"email": email} if email else {}), **claims}
    return client, client.get(provider.authorise(client.get(start).url))


def is_in(client):
    return "_auth_user_id" in client.session


def test_the_session_reaches_its_own_tenant_and_nothing_else(programme, provider, manager):
    south, person = Programme("south"), programme.manager.person
    memberships.grant(south.system, person, Role.BIDDER, south.supplier("A").company)
    theirs = south.auction()
    Person.objects.filter(pk=person.pk).update(is_staff=True, is_superuser=True)
    by_password, _ = sign_in(person.email)
    client, answer = sign_on(provider, person.email.upper(), f"{BEGIN}?next=/t/north/people/")
    assert answer.url == "/t/north/people/" and client.get(answer.url).status_code == 200
    assert client.get("/").url == HOME and by_password.get("/t/south/").status_code == 200

    accounts = [
        "/" + route.replace("<int:pk>", "1")
        for route, pattern in walk(urlpatterns)
        if rule_of(pattern).otherwise == "django-allauth" and "(?P" not in route and "logout" not in route
    ]
    assert "/accounts/password/change/" in accounts and "/accounts/2fa/webauthn/add/" in accounts
    others = ["/t/south/", "/t/south/tokens/", theirs.url("events"), "/t/south/invitation/x/", "/operator/"]
    for url in [*accounts, *others, SETTINGS, f"{SETTINGS}off/"]:
        assert [client.get(url).status_code, client.post(url).status_code] == [403, 403], url
    assert client.get("/api/v1/auctions/").status_code == 401
    token = client.post("/t/north/tokens/", {"name": "x", "days": 1, "scope": "read"}).context["token"]
    api = Client(headers={"Authorization": f"Bearer {token}"})
    assert api.get("/api/v1/auctions/").status_code == 200
    assert api.get(f"/api/v1/auctions/{theirs.auction.pk}/").status_code == 404

    # A changed address would take a password reset with it.
    correct = f"/t/north/people/{programme.supplier('A').person.memberships.get().pk}/correct/"
    assert client.post(correct, {"name": "A", "email": "mine@example.org"}).status_code == 403
    second, _ = sign_on(provider, person.email.upper())
    assert len(client.get("/accounts/sessions/").context["sessions"]) == 2
    client.post("/accounts/sessions/", {"others": ""})
    assert not is_in(second) and by_password.get("/t/south/").status_code == 200

    # No link can swap one session for another, and turning the provider off ends its sessions.
    assert by_password.get(BEGIN).url == "/"
    manager.post(f"{SETTINGS}off/")
    assert client.get(HOME).url.startswith("/accounts/login/") and not is_in(client)
    assert Client().get(BEGIN).status_code == 404


def test_only_invited_staff_get_in_and_only_on_a_sound_answer(programme, provider, manager):
    south, desk = Programme("south"), programme.desk.person
    for actor in (programme.supplier("A"), programme.regulator, south.manager):
        client, answer = sign_on(provider, actor.person.email)
        assert "is not a manager" in answer.text and not is_in(client)
    unsound = [{"aud": "other"}, {"iss": "other"}, {"exp": 1}, {"nonce": "old"}, {"email_verified": False}]
    for claims in [*unsound, {"sub": 7}]:
        client, answer = sign_on(provider, desk.email, **claims)
        assert answer.status_code == 403 and not is_in(client), claims
    assert "not started in this browser" in Client().get(provider.authorise(Client().get(BEGIN).url)).text

    provider.userinfo = {"sub": "desk", "email": desk.email}
    assert not is_in(sign_on(provider, None, sub="another")[0])
    client, _ = sign_on(provider, None, sub="desk")
    assert is_in(client) and "do not match the link" in sign_on(provider, desk.email, sub="newcomer")[1].text
    # Their role elsewhere keeps their sessions, but this one must not become a bidder's.
    memberships.grant(south.system, desk, Role.UTILITY)
    memberships.remove(programme.manager, desk.memberships.get(tenant=programme.tenant))
    memberships.grant(programme.system, desk, Role.BIDDER, programme.supplier("A").company)
    assert client.get(HOME).status_code == 302 and not is_in(client)

    for role, company in ((Role.BIDDER, programme.supplier("A").company), (Role.UTILITY, None)):
        memberships.invite(programme.manager, email="new@example.org", name="New", role=role, company=company)
        link = re.search(r"/t/north/invitation/\S+", Mail.objects.latest("pk").body)[0]
        assert ("Accept with single sign-on" in Client().get(link).text) == (not company)
        assert not is_in(sign_on(provider, "new@example.org")[0])
        assert not is_in(sign_on(provider, "other@example.org", f"{link}sign-on/")[0])
        assert is_in(sign_on(provider, "new@example.org", f"{link}sign-on/")[0]) == (not company)
    assert not Person.objects.get(email="new@example.org").has_usable_password()
    # So for a further role, the sign-in page must offer the invitation's own way in.
    memberships.invite(programme.manager, email="new@example.org", name="New", role=Role.HELP_DESK)
    link = re.search(r"/t/north/invitation/\S+", Mail.objects.latest("pk").body)[0]
    assert f'href="{link}sign-on/"' in Client().get(link, follow=True).text
    assert is_in(sign_on(provider, "new@example.org", f"{link}sign-on/")[0])


def test_a_second_factor_is_the_accounts_own_or_else_the_providers(programme, provider, manager, settings):
    desk, utility = programme.desk.person, programme.utility.person
    earlier, _ = sign_on(provider, desk.email)
    settings.STAFF_NEED_SECOND_FACTOR = True
    assert earlier.get(HOME, follow=True).status_code == 403
    assert "requires a second factor" in sign_on(provider, desk.email)[1].text
    settings.STAFF_NEED_SECOND_FACTOR = False
    manager.post(SETTINGS, provider.form(secret="", asks_second_factor="on"))
    settings.STAFF_NEED_SECOND_FACTOR = True
    assert sign_on(provider, desk.email)[0].get(HOME).status_code == 200

    TOTP.activate(utility, secret := generate_totp_secret())
    client, answer = sign_on(provider, utility.email)
    assert not is_in(client)
    client.post(answer.url, {"code": code_for(secret)})
    assert [client.get(url).status_code for url in (HOME, "/accounts/2fa/recovery-codes/")] == [200, 403]
    assert AuditEntry.unscoped.filter(action="sign_on.used").count() == 3


def test_the_secret_is_never_shown_or_sent_elsewhere(programme, provider, manager, settings):
    provider.document = {"token_endpoint": f"{provider.address}/elsewhere"}
    assert "enter the secret too" in manager.post(SETTINGS, provider.form(secret="")).text
    second = programme.client(programme.person("second", Role.MANAGER))
    Tenant.objects.update(second_approval=True)
    page = manager.post(SETTINGS, provider.form(client_id="other")).url
    assert Provider.unscoped.get().client_id == "tickdown"
    shown = second.get(page)
    assert "Client ID" in shown.text
    second.post(page, dict(re.findall(r'type="hidden" name="(\w+)" value="([^"]*)"', shown.text)))
    assert Provider.unscoped.get().client_id == "other"
    stored = [list(model.unscoped.values()) for model in (Provider, Proposal, AuditEntry)]
    assert SECRET not in f"{stored} {shown.text} {manager.get(SETTINGS).text}"
    settings.SECRET_KEY = "another"
    assert "must enter it again" in Client().get(BEGIN).text


def test_the_server_fetches_only_what_is_public_or_allowed(provider, settings, monkeypatch):
    """Every address that is fetched here is the test's own provider."""
    port, allowed = provider.server_port, settings.PRIVATE_PROVIDERS
    settings.PRIVATE_PROVIDERS = []
    refusals = {provider.address: "https://", f"https://me@127.0.0.1:{port}": "not a web address"}
    for host in ("127.0.0.1", "127.1", "2130706433", "0x7f000001", "[::ffff:127.0.0.1]"):
        refusals[f"https://{host}:{port}"] = "no public address"
    for address, why in refusals.items():
        with pytest.raises(Refused, match=why):
            discover(address)
    assert provider.connections == 0

    settings.PRIVATE_PROVIDERS = allowed
    assert discover(f"{provider.address}/.well-known/openid-configuration")["issuer"] == provider.address
    for path, document, why in [
        ("/moved", {}, "redirect"),
        ("/missing", {}, "no OpenID Connect"),
        ("", {"token_endpoint": 7}, "no OpenID Connect"),
        ("", {"padding": "x" * 300_000}, "256 KB"),
        ("", {"issuer": f"{provider.address}/other"}, "must be the same"),
        ("", {"authorization_endpoint": "javascript:alert(1)"}, "not a web address"),
    ]:
        provider.document = document
        with pytest.raises(Refused, match=why):
            discover(provider.address + path)
    monkeypatch.setattr("tenants.sso.outbound.SECONDS", 0.2)
    with pytest.raises(Refused, match="did not answer"):
        discover(f"{provider.address}/slow")


def test_what_the_document_names_is_guarded_too(programme, provider, manager):
    provider.document = {"token_endpoint": f"https://127.1:{provider.server_port}/token"}
    manager.post(SETTINGS, provider.form())
    before = provider.connections
    assert "no public address" in sign_on(provider, programme.desk.person.email)[1].text
    assert provider.connections == before


def test_which_addresses_are_public():
    """A judgement of text: nothing is sent."""
    inside = "10.0.0.1 172.16.0.1 192.168.0.1 100.64.0.1 169.254.0.1 0.0.0.0 224.0.0.1 ::1 :: fd00::1 fe80::1"
    wrapped = "::ffff:10.0.0.1 64:ff9b::10.0.0.1 2002:a00:1:: ::10.0.0.1 fec0::1"
    assert not any(map(is_public, f"{inside} {wrapped}".split()))
    assert all(map(is_public, ["11.0.0.1", "2600::1", "64:ff9b::11.0.0.1"]))


def test_the_providers_certificate_is_checked(settings, tmp_path, monkeypatch):
    key, name = ec.generate_private_key(ec.SECP256R1()), x509.Name.from_rfc4514_string("CN=provider")
    dates = datetime(2000, 1, 1, tzinfo=UTC), datetime(2099, 1, 1, tzinfo=UTC)
    builder = x509.CertificateBuilder(name, name, key.public_key(), 1, *dates)
    names = x509.SubjectAlternativeName([x509.IPAddress(ip_address("127.0.0.1"))])
    certificate = builder.add_extension(names, critical=False).sign(key, hashes.SHA256())
    pem, file = serialization.Encoding.PEM, tmp_path / "provider.pem"
    private = key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    file.write_bytes(certificate.public_bytes(pem) + private)
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(file)
    with identity_provider(settings, tls) as provider:
        with pytest.raises(Refused, match="certificate"):
            discover(provider.address)
        monkeypatch.setenv("SSL_CERT_FILE", str(file))
        assert discover(provider.address)["issuer"] == provider.address


def test_a_sign_in_name_stands_in_for_a_missing_address(programme, provider, manager):
    desk = programme.desk.person.email
    provider.userinfo = {"sub": "desk", "name": "Desk Person"}
    assert "no email address" in sign_on(provider, None, sub="desk", preferred_username="desk")[1].text
    assert not is_in(sign_on(provider, "other@example.org", sub="desk", preferred_username=desk)[0])
    assert is_in(sign_on(provider, None, sub="desk", preferred_username=desk.upper())[0])
    assert is_in(sign_on(provider, None, sub="desk", upn=desk)[0])


def test_an_address_that_user_info_calls_unverified_is_refused(programme, provider, manager):
    desk = programme.desk.person.email
    provider.userinfo = {"sub": "desk", "email": desk, "email_verified": False}
    assert "not verified" in sign_on(provider, desk, sub="desk")[1].text
    provider.userinfo["email_verified"] = True
    for provider.userinfo_status, gets_in in ((200, True), (503, False), (403, True)):
        assert is_in(sign_on(provider, desk, sub="desk")[0]) == gets_in


def test_any_secret_works_and_the_providers_error_is_logged_without_it(programme, provider, manager, caplog):
    desk, provider.secret = programme.desk.person.email, "a+b/c=%41:é &~"
    assert not is_in(sign_on(provider, desk)[0])
    assert "invalid_client Not [secret]" in caplog.text and SECRET not in caplog.text
    assert manager.post(SETTINGS, provider.form(secret=provider.secret)).status_code == 302
    assert is_in(sign_on(provider, desk)[0])

    client = Client()
    back = provider.authorise(client.get(BEGIN).url)
    client.get(re.sub(r"code=\w+", "error=access_denied&error_description=Not+assigned%0A.", back))
    assert "access_denied Not assigned\\n." in caplog.text
    sign_on(provider, desk, aud="other")
    assert "InvalidAudienceError" in caplog.text
