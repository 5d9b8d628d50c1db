import httpx
import pytest
from playwright.sync_api import expect

from tests.browser.steps import fill, follow, press, see
from tests.programme import PASSWORD
from tests.tenants.sso.identity_provider import identity_provider

pytestmark = pytest.mark.exhaustive


def from_account_menu(page, name):
    page.locator(".menu.account summary").click()
    page.get_by_role("link", name=name, exact=True).click()


def sign_out(page):
    page.locator(".menu.account summary").click()
    press(page, "Sign out")
    expect(page.locator(".menu.account")).to_have_count(0)


def give_password(page, actor):
    fill(page, login=actor.person.email, password=PASSWORD)
    press(page, "Sign in")


def add_virtual_authenticator(page):
    tools = page.context.new_cdp_session(page)
    tools.send("WebAuthn.enable")
    options = {"protocol": "ctap2", "transport": "internal", "hasResidentKey": True}
    options |= {"hasUserVerification": True, "isUserVerified": True}
    tools.send("WebAuthn.addVirtualAuthenticator", {"options": options})


def test_a_passkey_is_a_second_factor_and_a_way_in(live_programme, visit, site, settings):
    settings.STAFF_NEED_SECOND_FACTOR = True
    # A passkey belongs to a name, never to an IP address.
    people = site.replace("127.0.0.1", "localhost") + "/t/north/people/"
    page = visit(live_programme.manager, people)
    add_virtual_authenticator(page)
    give_password(page, live_programme.manager)
    see(page, "Confirm your identity")
    fill(page, password=PASSWORD)
    press(page, "Confirm")
    follow(page, "Add a passkey instead")
    see(page, "where to store the passkey")
    page.wait_for_load_state()
    fill(page, name="Laptop")
    page.keyboard.press("Enter")
    see(page, "You have 10 of 10 left")
    from_account_menu(page, "Passkeys and two-factor sign-in")
    see(page, "needs no password")
    follow(page, "Add a passkey")
    page.wait_for_load_state()
    press(page, "Add passkey")
    see(page, "already holds one of your passkeys")

    for with_password in (True, False):
        sign_out(page)
        page.goto(people)
        if with_password:
            give_password(page, live_programme.manager)
            see(page, "Your second factor")
            page.wait_for_load_state()
        press(page, "Use a passkey")
        expect(page).to_have_url(people)

    from_account_menu(page, "Passkeys and two-factor sign-in")
    follow(page, "Remove")
    follow(page, "Use a passkey")
    see(page, "Use one of your passkeys")
    page.wait_for_load_state()
    press(page, "Use a passkey")
    press(page, "Remove passkey")
    see(page, "You have no passkeys")
    page.goto(people)
    see(page, "Set up an authenticator app")
    sign_out(page)
    page.goto(people)
    press(page, "Use a passkey")
    see(page, "That passkey was not accepted")


def test_single_sign_on_and_the_end_of_a_session_and_its_stream(live_programme, visit, site, settings):
    run, manager = live_programme.auction(), live_programme.manager
    with identity_provider(settings) as provider:
        own = visit(manager, "/t/north/settings/")
        follow(own, "Single sign-on")
        fill(own, **provider.form())
        press(own, "Turn on single sign-on")
        see(own, "Saved.")
        provider.claims = {"sub": "1", "email": manager.person.email}
        page = visit(None, "/t/north/people/")
        follow(page, "Single sign-on for staff of North Power")
        expect(page).to_have_url(f"{site}/t/north/people/")

    cookies = {cookie["name"]: cookie["value"] for cookie in page.context.cookies()}
    with httpx.Client(base_url=site, cookies=cookies, trust_env=False, timeout=30) as client:
        with client.stream("GET", run.url("events")) as stream:
            lines = stream.iter_lines()
            assert next(lines).startswith("retry")
            from_account_menu(own, "Sessions")
            press(own, "End session")
            see(own, "The session was ended")
            # Left alone, it would go on for ten minutes, at three lines every two seconds.
            assert len(list(zip(range(100), lines, strict=False))) < 100
        assert client.get(run.url("events")).status_code == 302
