"""A company's own limits and costs: what they bind, who may change them, and that they stay its own."""

from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from bidding.bids.confirming import confirm_bid
from bidding.engine.terms import Bid, SealedOffer
from bidding.rounds.bid_recording import Source
from bidding.standing_bids import schedules
from bidding.start.starting import start_auction
from bidding.trading_desk.changes import choose_setters, set_costs, set_limits
from bidding.website.bid_views import Steps
from bidding.website.bidder_view import BidderView
from tenants.errors import Refused
from tenants.models import AuditEntry, Mail, Notice, Role
from tests.programme import product_values

SIZED = [
    product_values(code, 10, price, tranche_mw=Decimal(50)) for code, price in (("P1", "75"), ("P2", "80"))
]


def limit(run, most_mw=None, actor=None, **lowest):
    prices = {code: Decimal(price) for code, price in lowest.items()}
    actor = actor or run.programme.supplier("A")
    set_limits(actor, run.bidder("A"), lowest_prices=prices, most_mw=most_mw and Decimal(most_mw))


def refusal(run, *document, **tranches):
    with pytest.raises(Refused) as caught:
        run.bid("A", *document, **tranches)
    return caught.value.message


def test_pages_and_tokens_are_refused_with_the_limit_named(programme):
    run, a = programme.auction(SIZED), programme.supplier("A")
    client, api = programme.client(a), programme.api(a, "bid")
    saved = client.post(
        run.url("edit-trading-limits"), {"price_P1": "$75.01", "price_P2": "80", "most_mw": "200"}
    )
    assert saved.status_code == 302
    assert api.get(run.api_url("trading-limits/")).json()["lowest_prices"] == {"P1": "75.01", "P2": "80.00"}
    for tranches, named in (
        ({"P1": 1, "P2": 0}, "lowest price of $75.01 for P1"),
        ({"P1": 0, "P2": 5}, "limit of 200 MW"),
    ):
        page = client.post(run.url("bid"), {"round": 1} | {f"tranches_{p}": n for p, n in tranches.items()})
        assert named in page.text
        for address in ("bids/validate/", "bids/"):
            body, key = {"round": 1, "tranches": tranches}, {"Idempotency-Key": "k"}
            answer = api.post(run.api_url(address), body, "application/json", headers=key)
            assert answer.status_code == 422 and named in answer.json()["message"]
    assert not run.round.bids.exists()
    with CaptureQueriesContext(connection) as queries:
        run.bid("A", P2=4)
    assert sum("desksheet" in query["sql"] for query in queries) == 1
    run.bid("B", P1=10)


def test_limits_never_block_what_a_bidder_must_keep(programme):
    run = programme.auction(SIZED)
    run.play(A={"P1": 6, "P2": 4}, B={"P1": 10}, C={"P1": 8})
    limit(run, most_mw=50, P2="99")
    run.bid("A", P2=4)
    assert "only the 4 tranches that you must keep" in refusal(run, P2=5)
    assert "totals 250 MW" in refusal(run, P1=1, P2=4)


@pytest.mark.parametrize("mechanism", ["exit-price", "sealed-bid"])
def test_a_price_that_must_be_named_can_always_be_the_highest_allowed(programme, mechanism):
    run = programme.auction(SIZED[:1], {"A": 8, "B": 8}, rules={"one_product_mechanism": mechanism})
    run.play(A={"P1": 8}, B={"P1": 8})
    if mechanism == "sealed-bid":
        run.play(A={"P1": 4}, B={"P1": 4})

    def at(price):
        if mechanism == "sealed-bid":
            return {"offers": [{"tranches": 4, "price": price}]}
        return {"tranches": {"P1": 0}, "exit_price": price}

    limit(run, P1="74.50")
    assert "lowest price of $74.50" in refusal(run, at("74.49"))
    run.bid("A", at("74.50"))
    limit(run, most_mw=1, P1="90")
    assert "Enter $75.00, the most that the rules allow" in refusal(run, at("74.99"))
    run.bid("A", at("75.00"))


def test_an_rfp_offer_is_limited_and_can_still_be_withdrawn(programme):
    run = programme.auction(SIZED, preset="sealed-bid-rfp")
    limit(run, most_mw=100, P2="70")

    def offer(tranches, price):
        return {"offers": [{"product": "P2", "tranches": tranches, "price": price}]}

    assert "lowest price of $70.00 for P2" in refusal(run, offer(1, "69.99"))
    assert "totals 150 MW" in refusal(run, offer(3, "70"))
    run.bid("A", offer(2, "69.991"))
    run.bid("A", {"offers": []})


def test_a_standing_bid_is_refused_beyond_the_limits_and_reduced_to_later_ones(programme):
    run, a = programme.auction(SIZED, rules={"standing_bids": True}, start=False), programme.supplier("A")
    schedule = {code: [SealedOffer(6, Decimal(60))] for code in ("P1", "P2")}
    limit(run, P1="61")
    with pytest.raises(Refused, match=r"lowest price of \$61.00"):
        schedules.leave(a, run.bidder("A"), schedule)
    limit(run)
    schedules.leave(a, run.bidder("A"), schedule)
    limit(run, most_mw=420, P1="75")
    start_auction(programme.manager, run.auction)
    assert run.bidder("A").bids.get().bid.tranches == {"P1": 2, "P2": 6}
    run.play(B={"P1": 10}, C={"P1": 8})
    assert run.bidder("A").bids.last().bid.tranches == {"P1": 0, "P2": 6}


def test_the_company_chooses_who_may_change_its_limits(programme):
    run, trader = programme.auction(SIZED), programme.supplier("A")
    officer = programme.person("officer", Role.VIEWER, trader.company)
    with pytest.raises(Refused, match="people who can bid"):
        limit(run, 100, officer)
    programme.client(trader).post(run.url("edit-limit-setters"), {"people": [officer.person.pk]})
    limit(run, 100, officer)
    for attempt in (lambda: limit(run, 900), lambda: choose_setters(trader, [])):
        with pytest.raises(Refused, match="Only Officer Person may"):
            attempt()
    set_costs(trader, run.bidder("A"), {"P1": Decimal(60)})
    page = programme.client(trader).get(run.url("trading-desk")).text
    assert "Most MW: none → 100" in page and "Change the limits" not in page
    assert trader.person.notices.filter(body__contains="Officer Person changed").exists()
    officer.person.memberships.all().delete()
    limit(run, 900)


def test_a_limit_in_mw_needs_the_size_of_every_tranche(programme):
    with pytest.raises(Refused, match="No MW per tranche has been announced for P1 and P2"):
        limit(programme.auction(), 100)


@pytest.mark.parametrize("preset", ["firstenergy-ohio", "sealed-bid-rfp"])
def test_the_help_desk_and_the_log_learn_nothing(programme, rf, preset):
    run, a = programme.auction(SIZED, preset=preset), programme.supplier("A")
    programme.person("viewer", Role.VIEWER, a.company)
    entries = AuditEntry.of(programme.tenant).count()
    limit(run, "137.91", P1="77.31")
    set_costs(a, run.bidder("A"), {"P1": Decimal("58.63")})
    bid = Bid({"P1": 3}) if run.auction.has_clock else Bid(offers=(SealedOffer(3, Decimal(70), "P1"),))
    with pytest.raises(Refused):
        confirm_bid(a, run.bidder("A"), round_number=1, bid=bid, key="own", source=Source("website", "A"))
    assert AuditEntry.of(programme.tenant).count() == entries

    secrets, source = ("137.91", "77.31", "58.63"), Source("phone", "A Person", operator=programme.desk.name)
    own = programme.client(a).get(run.url("room")).text
    assert all(secret in own for secret in secrets)
    request = rf.get("/")
    request.user, request.actor = programme.desk.person, programme.desk
    steps = Steps(request, programme.desk, BidderView(run.bidder("A")), source, "bidding/panel.html", "/", ())
    form = steps.entry().text
    assert "Review bid" in form
    confirm_bid(programme.desk, run.bidder("A"), round_number=1, bid=bid, key="phone", source=source)
    told = Notice.of(programme.tenant).filter(body__contains="lowest price of $77.31")
    assert {notice.person.memberships.get().company for notice in told} == {a.company}
    outside = [form, *AuditEntry.of(programme.tenant).values_list("body", flat=True)]
    outside += [f"{mail.subject} {mail.body}" for mail in Mail.objects.all()]
    assert not [text for text in outside if "trading limit" in text or any(s in text for s in secrets)]
