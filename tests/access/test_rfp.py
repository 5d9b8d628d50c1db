"""Every route of a sealed-bid RFP: no offer leaks before the close, and no page speaks of a clock."""

import re
from functools import partial

import pytest
from django.core import mail
from django.test import Client

from bidding.console import controls
from bidding.engine.terms import Decisions
from bidding.rounds.state import plan_of
from bidding.start.starting import change_plan, start_auction
from tenants.accounts.tokens import scopes_for
from tenants.models import Notice
from tenants.notices.mail import send_due
from tests.access.test_walk import ROUTES, as_html, headers_of, is_shut_out, mentions
from tests.reading import text_in
from tests.rfp import announced_rfp, offers, small_rfp
from tests.supply import accept

CLOCK_WORDS = re.compile(
    r".{0,40}\b(rounds?|decrements?|starting[- ]prices?|reservation prices?"
    r"|rollbacks?|announced price)\b.{0,40}",
    re.IGNORECASE,
)


@pytest.fixture(autouse=True)
def pdfs_as_html(monkeypatch):
    for module in ("tenants.pages.downloads", "settlement.reports.files"):
        monkeypatch.setattr(f"{module}.to_pdf", as_html)


def responses(run, actors, *, is_wanted=lambda route: True):
    """Each route that the RFP, its first bidder or that bidder's bid can fill in, as each of `actors`."""
    programme, bidder = run.programme, run.auction.bidders.order_by("code").first()
    bid = bidder and bidder.bids.last()
    known = {"auction_id": run.auction.pk, "tenant": programme.tenant.slug, "slug": programme.tenant.slug}
    known |= {"number": 1, "part": 2, "bidder_id": bidder and bidder.pk, "code": bid and bid.confirmation}
    for who, actor in actors.items():
        pages = programme.client(actor)
        api = programme.api(actor, scopes_for(actor)[-1]) if actor else Client()
        for route, pattern in ROUTES:
            values = [known.get(name) for name in re.findall(r"<(?:\w+:)?(\w+)>", route)]
            if all(values) and is_wanted(route) and not is_shut_out(who, actor, pattern):
                url = "/" + re.sub(r"<[^>]+>", "{}", route).format(*values)
                response = (api if route.startswith("api/") else pages).get(url)
                assert response.status_code < 500, (who, url)
                yield who, url, response


def staff_and_bidders(programme):
    staff = {name: getattr(programme, name) for name in ("manager", "utility", "regulator", "desk")}
    return staff | {"bidder": programme.supplier("A"), "rival": programme.supplier("B"), "anonymous": None}


def readers_of(run, secrets, **options):
    """Who can read each secret, on any page or in any download or API answer."""
    found = {secret: set() for secret in secrets}
    for who, _, response in responses(run, staff_and_bidders(run.programme), **options):
        text = re.sub(r"<(path|use|g|rect)\b[^>]*>", "", text_in(response.getvalue())) + str(
            headers_of(response)
        )
        for secret in filter(partial(mentions, text), secrets):
            found[secret].add(who)
    return found


@pytest.mark.exhaustive
def test_no_offer_leaks_before_the_close_and_a_rival_never_learns_it(
    programme, monkeypatch, django_capture_on_commit_callbacks
):
    run, events = small_rfp(programme), []
    monkeypatch.setattr("tenants.background.live_events.local_listeners", [events.append])
    with django_capture_on_commit_callbacks(execute=True):
        run.bid("A", offers(P1="61.83"))
        run.bid("A", offers(P1="63.17", P2="71.29"))
    secrets = ("61.83", "63.17", "71.29")
    assert readers_of(run, [*secrets, "74.37"]) == {
        **{secret: {"bidder"} for secret in secrets},
        "74.37": {"manager", "utility"},
    }

    send_due()
    told = [str(each.message()) for each in mail.outbox] + list(
        Notice.unscoped.values_list("body", flat=True)
    )
    assert (
        events
        and told
        and not any(secret in text for secret in secrets for text in [*told, *map(str, events)])
    )

    run.play(B=offers(P1="64"))
    after = readers_of(run, ["63.17", "74.37"], is_wanted=lambda route: "auction_id" in route)
    assert after["63.17"] == {"bidder", "manager", "utility", "regulator"}
    assert after["74.37"] == {"manager", "utility", "regulator"}


def clock_words(run, *roles):
    actors = {who: actor for who, actor in staff_and_bidders(run.programme).items() if who in roles}

    def is_a_page(route):
        return not route.startswith("api/") and (
            "auction_id" in route or route.endswith(("info/", "notices/"))
        )

    found = set()
    for _, url, response in responses(run, actors, is_wanted=is_a_page):
        is_for_programs = url.endswith((".json", ".zip"))
        if response.status_code == 200 and not is_for_programs:
            text = re.sub(r"<(script|style)\b.*?</\1>", "", text_in(response.getvalue()), flags=re.DOTALL)
            text = " ".join(re.sub(r"<[^>]+>", " ", text).split())
            page = url.split(str(run.auction.pk))[-1]
            found |= {f"{page}: {match[0]}" for match in CLOCK_WORDS.finditer(text)}
    return found


@pytest.mark.exhaustive
def test_no_page_speaks_of_rounds_decrements_or_starting_prices(programme):
    intake = announced_rfp(programme)
    run = intake.run
    intake.qualify(A={}, B={})
    found = clock_words(run, "bidder")
    intake.register(A=5, B=5)
    change_plan(programme.manager, run.auction, {"review": "before-close"})
    found |= clock_words(run, "manager", "bidder", "anonymous")

    intake.go_to("auction")
    start_auction(programme.manager, run.auction)
    run.bid("A", offers(P1="68 70 70 70"))
    run.control(controls.pause, minutes=5)
    run.control(controls.resume)
    found |= clock_words(run, "manager", "bidder", "desk")
    run.play(B=offers(P1="69 70 70", P2="80"))
    assert plan_of(run.auction).phase_seconds == 0
    assert "Publish results" in programme.client(programme.manager).get(run.url("review")).text
    run.control(controls.release, decisions=Decisions())
    accept(run)
    found |= clock_words(run, "manager", "bidder", "anonymous")
    assert not found, "\n".join(sorted(found))
