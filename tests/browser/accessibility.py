"""axe-core on every page, as every role, at each stage of an auction. Too slow for the suite: `scripts/axe`.

Pages come from the test client and are handed to the browser, so that the auction's clock stands still.
"""

import re
import zlib
from collections import defaultdict
from functools import cache
from urllib.parse import urlsplit

import pytest
from allauth.mfa.recovery_codes.internal.auth import RecoveryCodes
from allauth.mfa.totp.internal.auth import TOTP, generate_totp_secret
from axe_playwright_python.base import AXE_SCRIPT
from django.db import transaction
from django.template.loader import render_to_string
from django.test import Client

from bidding.console import controls
from bidding.engine.terms import Decisions
from tenants.models import Mail, Role
from tenants.people import memberships
from tests.access.scene import Scene
from tests.access.test_walk import is_shut_out, requests
from tests.applications import Intake
from tests.programme import PASSWORD, product_values

# The routes are dealt among this many tests, which run side by side.
SHARES = 2
ORIGIN = "http://127.0.0.1"
WIDE, NARROW = {"width": 1200, "height": 700}, {"width": 380, "height": 700}
# Only these depend on the width.
NARROW_RULES = {"runOnly": ["scrollable-region-focusable", "target-size"]}
MENUS = [".top-bar", ".side-bar"]
FAULTS = """async ([exclude, options]) => {
    // A fault has its rule's impact, so the lesser rules need not run.
    const lesser = axe._audit.rules.filter(rule => ["minor", "moderate"].includes(rule.impact));
    const rules = Object.fromEntries(lesser.map(rule => [rule.id, { enabled: false }]));
    const found = await axe.run({ exclude }, { ...options, rules, resultTypes: ["violations"] });
    return found.violations
        .filter(fault => ["serious", "critical"].includes(fault.impact))
        .flatMap(fault => fault.nodes.slice(0, 3).map(node => `${fault.id}: ${node.html.slice(0, 160)}`));
}"""


@cache
def static_file(path):
    response = Client().get(path)
    return {"body": response.getvalue(), "content_type": response["Content-Type"]}


def shape_of(html):
    return set(re.findall(r'<(\w+)(?:[^>]*? class="([^"]*)")?', html))


class Auditor:
    def __init__(self, page):
        self.page, self.shapes, self.faults, self.served = page, defaultdict(set), [], {}
        page.route("**/*", self._answer)
        page.add_init_script(AXE_SCRIPT)

    def _answer(self, route):
        path = urlsplit(route.request.url).path
        if path.startswith("/static/"):
            route.fulfill(**static_file(path))
        elif path in self.served:
            route.fulfill(body=self.served[path], content_type="text/html; charset=utf-8")
        else:
            route.abort()

    def show(self, url, html):
        self.served[url] = html
        self.page.set_viewport_size(WIDE)
        self.page.goto(ORIGIN + url)

    def check(self, name, leaving_out=()):
        found = self.page.evaluate(FAULTS, [leaving_out, {}])
        self.page.set_viewport_size(NARROW)
        found += self.page.evaluate(FAULTS, [leaving_out, NARROW_RULES])
        if self.page.evaluate("document.documentElement.scrollWidth > innerWidth"):
            found.append("wider than a phone")
        self.faults += [f"{name}: {fault}" for fault in found]

    def audit(self, who, url, response):
        """A page is skipped only if each of its elements, with its classes, has been checked.

        For its content that means at this route. The menus around it are the same at every route.
        """
        if (
            not response.get("Content-Type", "").startswith("text/html")
            or b"<html" not in response.getvalue()
        ):
            return
        html = response.content.decode()
        route = response.resolver_match.route if response.status_code == 200 else response.status_code
        menus, main, content = html.partition("<main")
        shapes = {"menus": shape_of(menus), route: shape_of(content)} if main else {route: shape_of(html)}
        if new := [place for place, shape in shapes.items() if not shape <= self.shapes[place]]:
            for place in new:
                self.shapes[place] |= shapes[place]
            self.show(url, html)
            self.check(f"{who} at {url}", MENUS if main and "menus" not in new else ())


@pytest.fixture(scope="module")
def shared_auditor(chromium):
    return Auditor(chromium.new_page())


@pytest.fixture
def auditor(shared_auditor):
    shared_auditor.faults.clear()
    return shared_auditor


@pytest.mark.parametrize("share", range(SHARES))
def test_a_programmes_pages(programme, auditor, share, monkeypatch):
    for module in ("tenants.pages.downloads", "settlement.reports.files"):
        monkeypatch.setattr(f"{module}.to_pdf", lambda *args, **options: b"%PDF-")
    scene = Scene(programme)
    for step in (lambda: None, scene.go_live, scene.close, scene.settle):
        step()
        for who, actor, client, url, pattern in requests(scene):
            is_ours = zlib.crc32(str(pattern.pattern).encode()) % SHARES == share
            if is_ours and not url.startswith("/api/") and not is_shut_out(who, actor, pattern):
                undone = transaction.atomic()
                # This transaction is the test's own, so a page may still read the storage.
                undone._from_testcase = True
                with undone:
                    auditor.audit(who, url, client.get(url))
                    transaction.set_rollback(True)
    assert not auditor.faults, "\n".join(auditor.faults)


def test_pages_that_last_only_a_moment(programme, auditor):
    def audit(actor, url, posted=None):
        client = programme.client(actor)
        response = client.get(url) if posted is None else client.post(url, posted, follow=True)
        assert response.status_code in (200, 400), url
        auditor.audit(actor, url, response)

    a, manager = programme.supplier("A"), programme.manager
    memberships.invite(manager, email="new@example.org", name="New", role=Role.UTILITY)
    audit(None, re.search(r"/t/\S+", Mail.objects.get(to="new@example.org").body)[0])
    intake = Intake(programme)
    for part in (1, 2):
        audit(a, intake.run.url(f"start-part{part}"), {})
        audit(a, intake.run.url(f"part{part}"), {"submit": ""})
        if part == 1:
            intake.qualify(A={})

    plan, rules = {"review": "every-round"}, {"standing_bids": True}
    run = programme.auction([product_values("P1", 10, "75.00")], {"A": 8, "B": 8}, plan=plan, rules=rules)
    for page in ("standing-bid", "edit-standing-bid"):
        audit(a, run.url(page))
    for tranches in (99, 5):
        audit(a, run.url("bid"), {"round": 1, "tranches_P1": tranches})
    memberships.set_passphrase(a, "green heron lake")
    caller = {"channel": "phone", "caller": a.person.memberships.get().pk, "passphrase": "green heron lake"}
    audit(programme.desk, run.url("check-caller", run.bidder("A").pk), caller)
    run.tick()
    for page in ("console", "reopen", "let-close"):
        audit(manager, run.url(page))
    run.control(controls.reopen, seconds=300)
    for tranches in (8, 4):
        run.play(A={"P1": tranches}, B={"P1": tranches})
        for page in ("console", "review"):
            audit(manager, run.url(page))
        run.control(controls.release, decisions=Decisions())
        run.tick()
    assert run.round.is_sealed
    audit(a, run.url("room"))
    audit(a, run.url("bid"), {"round": 3, "count_0": 4, "price_0": "74.00"})
    assert not auditor.faults, "\n".join(auditor.faults)


def test_sign_in_operator_and_error_pages(programme, auditor):
    person, client = programme.manager.person, Client()

    def audit(*urls):
        for url in urls:
            response = client.get(url)
            assert response.status_code == 200, url
            auditor.audit("manager", url, response)

    audit("/accounts/login/", "/accounts/password/reset/", "/accounts/password/reset/done/")
    audit("/accounts/password/reset/key/1-spent/", "/accounts/password/reset/key/done/")
    auditor.audit("anonymous", "/accounts/login/", client.post("/accounts/login/", {"login": "wrong"}))
    person.is_staff = person.is_superuser = True
    person.save()
    client.post("/accounts/login/", {"login": person.email, "password": PASSWORD})
    audit("/accounts/password/change/", "/accounts/logout/", "/accounts/reauthenticate/")
    client.post("/accounts/reauthenticate/", {"password": PASSWORD})
    audit("/accounts/2fa/", "/accounts/2fa/totp/activate/", "/accounts/2fa/webauthn/add/")
    audit("/accounts/sessions/")
    audit("/operator/", "/operator/tenants/tenant/", "/operator/tenants/tenant/add/")
    audit("/operator/tenants/person/", f"/operator/tenants/person/{person.pk}/change/")
    TOTP.activate(person, generate_totp_secret())
    RecoveryCodes.activate(person)
    audit("/accounts/2fa/", "/accounts/2fa/totp/deactivate/")
    audit("/accounts/2fa/recovery-codes/", "/accounts/2fa/recovery-codes/generate/")
    client.logout()
    client.post("/accounts/login/", {"login": person.email, "password": PASSWORD})
    audit("/accounts/2fa/authenticate/")
    for template in ("403.html", "403_csrf.html", "404.html", "500.html"):
        auditor.show("/", render_to_string(template))
        auditor.check(template)
    assert not auditor.faults, "\n".join(auditor.faults)


def test_the_api_reference(db, auditor, client):
    auditor.served["/api/v1/schema/"] = client.get("/api/v1/schema/").content
    auditor.show("/api/v1/docs/", client.get("/api/v1/docs/").content)
    for method in ("get", "post"):
        auditor.page.locator(f".opblock-{method} .opblock-summary-control").first.click()
        auditor.page.locator(f".opblock-{method} .responses-table").wait_for()
    auditor.check("the API reference")
    assert not auditor.faults, "\n".join(auditor.faults)
