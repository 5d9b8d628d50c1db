"""Production as Compose lays it out, on loopback: the shipped Caddyfile, two web copies, workers and beat."""

import json
import sys
from contextlib import ExitStack

import pytest
from allauth.mfa.recovery_codes.internal.auth import RecoveryCodes
from allauth.mfa.totp.internal.auth import TOTP, generate_totp_secret
from playwright.sync_api import expect

from auctions.setup.creating import set_phrase
from bidding.rounds.state import stored_results
from tests.browser.bidding.test_bidding import phrase_that_draws_as_printed
from tests.browser.steps import fill, follow, place_bid, publish, run_out, see, start
from tests.commands import tickdown
from tests.deploy.compose import ANSWERS, SERVICES, env_in, environment_of, is_ours, started_by_up, write_env
from tests.deploy.proxy import COPIES, Certificate, caddy
from tests.processes import database_url, free_port, needs_services
from tests.programme import PASSWORD, QUICK_PLAN, QUICK_RULES, Programme, case
from trials.cluster import ROOT, Process, wait_for

pytestmark = [pytest.mark.exhaustive, needs_services]
CASE = "printed-two-products"


class Production:
    def __init__(self, folder, settings, stack):
        self.folder, self.certificate = folder, Certificate(folder)
        port, web_port, mail_port, redis_port = (free_port() for _ in range(4))
        self.url = f"https://127.0.0.1:{port}"
        assert write_env(folder, *ANSWERS).returncode == 0
        self.variables = environment_of("web", env_in(folder)) | {
            "TICKDOWN_URL": self.url,
            "TICKDOWN_WATCH_PROXY": f"127.0.0.1:{port}",
            "DATABASE_URL": database_url(),
            "REDIS_URL": f"redis://127.0.0.1:{redis_port}/0",
            "EMAIL_URL": f"smtp://127.0.0.1:{mail_port}",
            "TICKDOWN_UPLOAD_DIR": str(settings.MEDIA_ROOT),
            "TICKDOWN_DATA_DIR": str(folder / "data"),
            "TICKDOWN_REDIS_PREFIX": settings.REDIS_PREFIX,
            "TICKDOWN_PRODUCTION": "1",
            # The machine may stall under a browser. And the test shares its database server.
            "TICKDOWN_OUTAGE_SECONDS": "60",
            "TICKDOWN_WEB_THREADS": "4",
            "SSL_CERT_FILE": str(self.certificate.authority),
            "DJANGO_SETTINGS_MODULE": "tickdown.settings",
            "PYTHONPATH": str(ROOT),
        }
        python = [sys.executable, "-m"]
        commands = {
            "redis": ["redis-server", "--bind", "127.0.0.1", "--port", str(redis_port), "--save", ""],
            "mail": [*python, "aiosmtpd", "-n", f"-l127.0.0.1:{mail_port}", "-caiosmtpd.handlers.Sink"],
        }
        for name in filter(is_ours, set(started_by_up()) - {"migrate", "web"}):
            words = SERVICES[name]["command"]
            commands[name] = [*python, *words[words.index("tickdown") :]]
        for host in COPIES:
            commands[host] = [*python, "tickdown", "serve", f"--host={host}", f"--port={web_port}"]
        self.processes = {
            name: Process(name, command, folder, variables=self.variables)
            for name, command in commands.items()
        }
        for process in self.processes.values():
            process.start()
            stack.callback(process.kill)
        self.client = stack.enter_context(caddy(folder, self.certificate, port, web_port))
        for host in COPIES:
            wait_for(
                lambda host=host: self.processes[host].is_listening() and "is at" in self.log(host), host
            )
        wait_for(lambda: self.client.get("/readyz").is_success, "the workers")

    def log(self, name):
        return (self.folder / f"{name}.log").read_text()

    def posts_served_by(self, host):
        lines = [json.loads(line) for line in self.log(host).splitlines() if line.startswith("{")]
        return sum(line.get("method") == "POST" for line in lines)

    def doctor(self, **changes):
        return tickdown(self.folder, "doctor", **self.variables | changes).stdout


@pytest.fixture
def production(committed_db, tmp_path, settings):
    with ExitStack() as stack:
        yield Production(tmp_path, settings, stack)


@pytest.fixture
def browser(chromium, production):
    others = set(chromium.contexts)
    yield chromium
    for context in set(chromium.contexts) - others:
        context.close()


class Visitor:
    """Signs in by the form, and notes what the browser's network layer sees."""

    def __init__(self, browser, url, actor, code=None):
        # The certificate is checked by the test's other clients, which can be told its authority.
        self.page = browser.new_context(ignore_https_errors=True).new_page()
        self.protocols, self.events = set(), 0
        network = self.page.context.new_cdp_session(self.page)
        network.on("Network.responseReceived", self._answered)
        network.on("Network.eventSourceMessageReceived", self._heard)
        network.send("Network.enable")
        self.page.goto(url)
        fill(self.page, login=actor.person.email, password=PASSWORD)
        self.page.keyboard.press("Enter")
        if code:
            fill(self.page, code=code)
            self.page.keyboard.press("Enter")
        self.page.wait_for_url(url)

    def _answered(self, event):
        if event["response"]["url"].startswith("http"):
            self.protocols.add(event["response"]["protocol"])

    def _heard(self, event):
        self.events += event["data"] == "changed"


def test_an_auction_is_played_through_the_shipped_proxy(production, browser, settings):
    settings.PASSWORD_HASHERS = ["django.contrib.auth.hashers.PBKDF2PasswordHasher"]
    # So that the deadlines which this process moves are judged as the copies judge them.
    settings.OUTAGE_SECONDS = 60
    programme, record = Programme("north"), case(CASE)
    plan = QUICK_PLAN | {"review": "every-round", "round_seconds": 600}
    run = programme.auction_of(record, rules=QUICK_RULES, plan=plan, start=False)
    set_phrase(programme.manager, run.auction, phrase_that_draws_as_printed(CASE, run.auction.secret))
    TOTP.activate(programme.manager.person, generate_totp_secret())
    # Unlike an app's code, it cannot expire on its way.
    code = RecoveryCodes.activate(programme.manager.person).get_unused_codes()[0]

    token = {"Authorization": f"Bearer {production.variables['TICKDOWN_METRICS_TOKEN']}"}
    assert production.client.get("/metrics", headers=token).status_code == 404
    assert "max-age" in production.client.get("/").headers["Strict-Transport-Security"]
    report = production.doctor()
    assert "An event came through" in report and "FAULT" not in report, report
    stranger = Certificate(production.folder, "other").authority
    assert "not trusted by the server" in production.doctor(SSL_CERT_FILE=str(stranger))
    assert "an event did not come through" in production.doctor(TICKDOWN_REDIS_PREFIX="another:")

    bidders = {
        key: Visitor(browser, production.url + run.url("room"), programme.supplier(key)) for key in "AB"
    }
    manager = Visitor(browser, production.url + run.url("console"), programme.manager, code)
    console = manager.page
    expect(console.locator("#site-check")).to_contain_text("An event came through", timeout=60_000)
    start(console)
    for number, round in enumerate(record["rounds"], start=1):
        if number == len(record["rounds"]):
            assert all(map(production.posts_served_by, COPIES))
            # It stays in the name service, as a copy does while it restarts.
            production.processes[COPIES[0]].stop()
        for key, bidder in bidders.items():
            place_bid(bidder.page, number, round["bids"][key])
        for key in round["bids"].keys() - bidders.keys():
            run.bid(key, round["bids"][key])
        run_out(run)
        publish(console, number, **{f"price_{k}": v for k, v in round.get("next_prices", {}).items()})
    follow(console, "See the awards")
    see(console, "Supplier A")
    expect(bidders["A"].page.locator("#own-awards td.n")).to_have_text(["61", "$72.50", "43", "$78.60"])

    run.auction.refresh_from_db()
    assert stored_results(run.auction) == case(CASE, "expected")
    for visitor in (manager, *bidders.values()):
        assert visitor.protocols == {"h2"} and visitor.events
