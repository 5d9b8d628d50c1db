"""Every route, as every role, as a rival and from another tenant.

The quick form takes one of the four stages, tries each route with one of those whom it shuts out, and reads
a PDF's HTML instead of laying it out. It tries the limited roles only where they are shut out.
`--exhaustive`, which CI gives, spares nothing.
"""

import itertools
import re
import zlib
from collections import defaultdict
from functools import cache

import pytest
from django.db import transaction
from django.test import Client

from bidding.console.controls import cancel
from bidding.messages import send_to_all
from formats.writing.pdf import to_pdf
from qualification.registration.sanctions import impose
from tenants.access import rule_of, walk
from tenants.accounts.tokens import scopes_for
from tenants.models import AuditEntry
from tests.access.scene import LIMITED_ROLES, Scene
from tests.reading import text_in
from tickdown.urls import urlpatterns

# These have tests of their own.
ROUTES = [
    (route, pattern)
    for route, pattern in walk(urlpatterns)
    if not route.startswith(("accounts/", "operator/", "readyz", "static/"))
]
IN_AUCTION = {pattern for route, pattern in ROUTES if ":auction_id>" in route}
READ_ONLY = ("regulator", "auditor", "advocate")
LIMITED = (*LIMITED_ROLES, "another utility")
OUTSIDERS = ("anonymous", "other manager", "other bidder")
STAGES = ["preparing", "live", "closed", "settled"]


def pytest_generate_tests(metafunc):
    if "stage" in metafunc.fixturenames:
        metafunc.parametrize("stage", STAGES if metafunc.config.getoption("exhaustive") else ["live"])


@pytest.fixture(autouse=True)
def each_pdf_made_once(monkeypatch, exhaustive):
    """Many roles get the same document, and laying it out is most of the walk's time."""
    for module in ("tenants.pages.downloads", "settlement.reports.files"):
        monkeypatch.setattr(f"{module}.to_pdf", cache(to_pdf) if exhaustive else as_html)


def as_html(html, **options):
    # Pictures are embedded as base64, in which any short word may turn up.
    return re.sub(r"data:[^\"]+", "", html).encode()


def mentions(text, secret):
    if secret[-3:] not in text:
        return False
    figure = rf"{int(secret):,}".replace(",", ",?") if secret.isdigit() else re.escape(secret)
    # A pattern that began by looking behind would be tried at every character.
    places = (found.start() for found in re.finditer(rf"{figure}(?![\w-]|\.\d)", text))
    return any(at == 0 or not re.match(r"[\w.-]", text[at - 1]) for at in places)


def headers_of(response):
    # A page's length is an arbitrary figure, which may happen to equal a secret one.
    return {name: value for name, value in response.headers.items() if name != "Content-Length"}


def requests(scene):
    arguments = scene.arguments()
    for who, actor in scene.actors.items():
        pages = scene.programme.client(actor)
        api = scene.programme.api(actor, scopes_for(actor)[-1]) if actor else Client()
        for route, pattern in ROUTES:
            names = re.findall(r"<(?:\w+:)?(\w+)>", route)
            choices = (
                arguments[name] if isinstance(arguments[name], list) else [arguments[name]] for name in names
            )
            for values in itertools.product(*choices):
                url = "/" + re.sub(r"<[^>]+>", "{}", route).format(*values)
                yield who, actor, api if route.startswith("api/") else pages, url, pattern


def sample(scene):
    """All that are let in and, for each route, one who is not. Which one varies from route to route."""
    for call in requests(scene):
        who, actor, _, _, pattern = call
        shut_out = [other for other, each in scene.actors.items() if is_shut_out(other, each, pattern)]
        if who in shut_out:
            if who == shut_out[zlib.crc32(str(pattern.pattern).encode()) % len(shut_out)]:
                yield call
        # The schema is slow to make, and the same for all.
        elif actor is None or (pattern.name != "api-schema" and who not in LIMITED):
            yield call


@pytest.fixture
def calls_in(exhaustive):
    return requests if exhaustive else sample


def is_shut_out(who, actor, pattern):
    rule = rule_of(pattern)
    return bool(rule.roles) and (who in OUTSIDERS or not rule.admits(actor, in_auction=pattern in IN_AUCTION))


def check_reading(scene, calls, *, with_those_shut_out):
    """Roles are checked before anything is read, so one stage is enough to try those shut out."""
    missing = Client().get("/no/such/page/").content
    seen, leaks = defaultdict(set), {}
    for who, actor, client, url, pattern in calls:
        if is_shut_out(who, actor, pattern) and not with_those_shut_out:
            continue
        response, rule = client.get(url), rule_of(pattern)
        assert response.status_code < 500 and response["Cache-Control"] == "no-store", (who, url)
        if actor and url.startswith("/t/") and is_shut_out(who, actor, pattern):
            assert (response.status_code, response.content) == (404, missing), (who, url)
        if rule.roles and who == "anonymous":
            assert response.status_code in (302, 401), url
        # A chart's coordinates are arbitrary figures; its text is kept in comments.
        text = re.sub(r"<(path|use|g|rect)\b[^>]*>", "", text_in(response.getvalue()))
        text += str(headers_of(response))
        for secret in scene.secrets:
            if secret not in url and mentions(text, secret):
                seen[secret].add(who)
                if who not in scene.readers_of(secret):
                    leaks.setdefault((who, secret), url)
                assert pattern.name in scene.only_on.get((secret, who), {pattern.name}), (
                    f"{who} reads {secret} at {url}"
                )
    assert not leaks, "\n".join(f"{who} reads {secret} at {url}" for (who, secret), url in leaks.items())
    assert {secret for secret, may_know in scene.secrets.items() if may_know} == set(seen), (
        "the walk is blind"
    )


def check_writing(calls):
    """Those with no business here, or who only read, change nothing with a POST."""
    for who, actor, client, url, pattern in calls:
        rule = rule_of(pattern)
        if not rule.roles or not (who in READ_ONLY or is_shut_out(who, actor, pattern)):
            continue
        # An API address that names nothing is in the token's own programme.
        is_own = url.startswith("/api/") and not re.search(r"[0-9a-f]{8}-", url)
        if is_own and who in OUTSIDERS and actor and actor.has(*rule.roles):
            continue
        with transaction.atomic():
            entries = AuditEntry.unscoped.count()
            response = client.post(url, {"round": 2, "reason": "x", "text": "x"})
            is_comment = who == "regulator" and pattern.name in ("association", "comments")
            if pattern.name not in ("tokens", "notices") and not is_comment:
                assert response.status_code in (401, 404) or (
                    who == "anonymous" and re.search("/login/|/info/$", response.url)
                ), (who, url)
            assert AuditEntry.unscoped.count() == entries, (who, url)
            transaction.set_rollback(True)


def test_nobody_reads_what_is_kept_from_them(programme, stage, calls_in):
    scene = Scene(programme)
    if stage != "preparing":
        scene.go_live()
    if stage in ("closed", "settled"):
        scene.close()
    if stage == "settled":
        scene.settle()
    check_reading(scene, calls_in(scene), with_those_shut_out=stage == "settled")


@pytest.mark.exhaustive
def test_a_regulator_who_must_wait_for_the_close_sees_no_name_price_or_tranche(programme, calls_in):
    scene = Scene(programme)
    scene.run.auction.rule_values |= {"regulator_sees_bidding": False, "joint_association_review": False}
    scene.run.auction.save(update_fields=["rule_values"])
    scene.go_live()
    send_to_all(programme.manager, scene.run.auction, "The price of P1 began at 75.43.")
    rival = scene.actors["rival"].company
    impose(programme.manager, scene.run.auction, rival, kind="warning", reason="Late")
    prices = [str(price) for price in scene.run.round.board.prices.values()]
    secrets = ["Aardvark", rival.name, "75.43", "10113", "6113", *prices]

    def seen():
        texts = (
            (url, re.sub(r"<(path|use|g|rect)\b[^>]*>", "", text_in(client.get(url).getvalue())))
            for who, actor, client, url, pattern in calls_in(scene)
            if who == "regulator" and not is_shut_out(who, actor, pattern)
        )
        return {(url, secret) for url, text in texts for secret in secrets if mentions(text, secret)}

    assert seen() == set()
    cancel(programme.manager, scene.run.auction, reason="Storm")
    assert {secret for _, secret in seen()} == set(secrets)


def test_nobody_writes_where_they_may_not(programme, calls_in):
    scene = Scene(programme)
    scene.go_live()
    check_writing(calls_in(scene))


def test_nothing_a_bidder_receives_changes_with_a_rivals_open_bid(
    programme, django_capture_on_commit_callbacks, monkeypatch, calls_in, exhaustive
):
    scene = Scene(programme)
    scene.go_live()
    scene.actors = {"bidder": scene.actors["bidder"]}
    calls = [
        (client, url)
        for who, actor, client, url, pattern in calls_in(scene)
        if exhaustive or not is_shut_out(who, actor, pattern)
    ]

    def received():
        answers = {}
        for number, (client, url) in enumerate(calls):
            response = client.get(url)
            text = re.sub(r'name="csrfmiddlewaretoken" value="\w+"', "", text_in(response.getvalue()))
            answers[number, url] = (response.status_code, headers_of(response), text)
        return answers

    received()
    before, events = received(), []
    monkeypatch.setattr("tenants.background.live_events.local_listeners", [events.append])
    with django_capture_on_commit_callbacks(execute=True):
        scene.run.bid("B", P1=3097, P2=0)
    assert received() == before
    topics = calls[0][0].get(scene.run.url("events"))["X-Live-Topics"].split(",")
    assert events and not any(topic in event for topic in topics for event in events)
