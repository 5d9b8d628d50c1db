import time

import pytest
from allauth.mfa.totp.internal import auth as totp
from django.test import Client

from tenants.errors import Refused
from tenants.models import Mail, Person, Role
from tenants.people import memberships
from tenants.program.settings import change_settings
from tests.programme import PASSWORD, Programme

LOGIN, SET_UP = "/accounts/login/", "/accounts/2fa/totp/activate/"


def sign_in(email, password=PASSWORD, **headers):
    client = Client(headers=headers)
    return client, client.post(LOGIN, {"login": email, "password": password})


def code_for(secret):
    return totp.format_hotp_value(totp.hotp_value(secret, int(time.time()) // 30))


def set_up_authenticator(client):
    client.post("/accounts/reauthenticate/", {"password": PASSWORD})
    secret = client.get(SET_UP).context["form"].secret
    assert client.post(SET_UP, {"code": code_for(secret)}).status_code == 302
    return secret


@pytest.mark.parametrize("page", ["/t/north/", "/operator/tenants/tenant/"])
def test_in_production_a_password_alone_opens_no_staff_page(committed_db, programme, settings, page):
    settings.STAFF_NEED_SECOND_FACTOR = True
    email = programme.manager.person.email
    Person.objects.filter(email=email).update(is_staff=True, is_superuser=True)
    (client, _), (earlier, _) = sign_in(email), sign_in(email)
    assert client.get(page).url.startswith(SET_UP)
    secret = set_up_authenticator(client)
    assert client.get(page).status_code == 200
    assert earlier.get("/accounts/2fa/").url.startswith(LOGIN)

    programme.wait(minutes=1)
    later, answer = sign_in(email)
    later.post("/operator/login/", {"username": email, "password": PASSWORD})
    assert later.get(page).status_code == 302
    later, answer = sign_in(email)
    later.post(answer.url, {"code": code_for(secret)})
    assert later.get(page).status_code == 200


def test_bidders_need_a_second_factor_where_the_tenant_says_so(programme, settings):
    settings.STAFF_NEED_SECOND_FACTOR = True
    client = programme.client(programme.supplier("A"))
    assert client.get("/t/north/").status_code == 200
    change_settings(programme.manager, {"bidders_need_second_factor": True})
    assert client.get("/t/north/").url.startswith(SET_UP)


def test_that_cannot_be_turned_on_under_a_live_auction(programme):
    programme.auction()
    with pytest.raises(Refused, match="live"):
        change_settings(programme.manager, {"bidders_need_second_factor": True})


def test_guessing_is_limited_by_the_address_that_the_proxy_saw(programme, settings):
    settings.ALLAUTH_TRUSTED_PROXY_COUNT = 1
    email = programme.manager.person.email
    for n in range(12):
        sign_in(f"guess{n}@example.org", x_forwarded_for=f"198.51.100.{n}, 192.0.2.1")
    assert "Too many" in sign_in(email, x_forwarded_for="192.0.2.1")[1].text
    assert sign_in(email, x_forwarded_for="192.0.2.2")[1].status_code == 302


def test_a_lock_out_does_not_stop_a_signed_in_bidder(programme):
    run = programme.auction()
    email = programme.suppliers["A"].person.email
    client, _ = sign_in(email)
    for _ in range(40):
        sign_in(email, "a wrong guess")
        Client().post("/accounts/password/reset/", {"email": email})
    assert sign_in(email)[1].status_code != 302
    review = client.post(run.url("bid"), {"round": 1, "tranches_P1": 5, "tranches_P2": 0})
    client.post(run.url("bid"), {"reviewed": review.context["reviewed"]})
    assert run.bidder("A").bids.get().bid.total == 5


def test_removal_ends_sessions_and_tokens_but_not_a_role_in_another_tenant(programme):
    south, person = Programme("south"), programme.utility.person
    elsewhere = memberships.grant(south.system, person, Role.UTILITY)
    client, api = programme.client(programme.utility), programme.api(programme.utility)
    memberships.remove(programme.manager, person.memberships.get(tenant=programme.tenant))
    assert [client.get(page).status_code for page in ("/t/north/", "/t/south/")] == [404, 200]
    assert api.get("/api/v1/auctions/").status_code == 401
    memberships.remove(south.manager, elsewhere)
    memberships.grant(south.system, person, Role.UTILITY)
    assert client.get("/t/south/").status_code == 302


def test_a_password_reset_is_mailed_with_its_link_and_no_blank_greeting(programme):
    Client().post("/accounts/password/reset/", {"email": programme.manager.person.email})
    body = Mail.objects.get().body
    assert "/accounts/password/reset/key/" in body and " !" not in body
