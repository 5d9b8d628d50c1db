"""What the bidder's pages say, as the server sends them."""

import io
import re

import pytest
from django.utils.html import strip_tags
from pypdf import PdfReader

from bidding.bids import permission
from bidding.rehearsal.practice import start_practice
from bidding.topics import auction_topic
from bidding.website.bidder_view import BidderView
from tenants.models import Role
from tests.programme import Run, product_values


def words(response):
    return " ".join(strip_tags(response.text).split())


def room(run, key="A"):
    return words(run.programme.client(run.programme.suppliers[key]).get(run.url("room")))


def review(run, **fields):
    client = run.programme.client(run.programme.suppliers["A"])
    return client.post(run.url("bid"), {"round": run.round.number, **fields})


def pdf_words(response):
    return " ".join(" ".join(p.extract_text() for p in PdfReader(io.BytesIO(response.content)).pages).split())


@pytest.fixture
def rolled_back(programme):
    """Round 3, with A holding 2 at P1's price and 2 rolled back at $75."""
    run = programme.auction(bidders={"A": 12, "B": 16, "C": 8}, rules={"load_cap_percent": 100})
    run.play(A={"P1": 8, "P2": 4}, B={"P1": 6, "P2": 10}, C={"P2": 8})
    run.play(A={"P1": 2, "P2": 4}, B={"P1": 6, "P2": 10}, C={"P2": 8})
    return run


def test_rolled_back_tranches_are_shown_at_their_own_price(rolled_back):
    run = rolled_back
    both = f"2 at {run.round.board.prices['P1']}, 2 at 75.00"
    assert both in words(review(run, tranches_P1=4, tranches_P2=4))
    code = run.bid("A", P1=4, P2=4).confirmation
    client = run.programme.client(run.programme.suppliers["A"])
    assert both in words(client.get(run.url("confirmation", code)))
    assert both in pdf_words(client.get(run.url("receipt-pdf", code)))
    run.play(B={"P1": 6, "P2": 6}, C={})
    assert both in words(client.get(run.url("confirmation", code)))
    assert "$75.00 The final announced price was" in room(run)


def test_history_is_a_grid_of_rounds_and_products(rolled_back):
    run = rolled_back
    shown = words(run.programme.client(run.programme.suppliers["A"]).get(run.url("history")))
    price = run.round.board.prices["P1"]
    assert re.search(rf"Round P1 P2 .* 2 ▼&nbsp;{price} 2 → 4 2 at 75.00 .* 1 75.00 8 80.00 4 ", shown)


def test_only_a_replaced_bids_receipt_says_so(programme):
    run = programme.auction()
    first, second = run.bid("A", P1=5), run.bid("A", P1=6)
    client = programme.client(programme.suppliers["A"])
    replaced = pdf_words(client.get(run.url("receipt-pdf", first.confirmation)))
    assert "This bid does not count" in replaced and second.confirmation in replaced
    assert "does not count" not in pdf_words(client.get(run.url("receipt-pdf", second.confirmation)))


def test_a_reviewed_change_is_not_called_confirmed_even_without_scripts(programme):
    run = programme.auction()
    run.bid("A", P1=5, P2=5)
    for tranches, hidden in ((6, "done"), (5, "changed"), (99, "done")):
        page = review(run, tranches_P1=tranches, tranches_P2=5).text
        assert re.findall(r'bid-state (\w+)" hidden', page) == [hidden]


def test_the_extension_card_promises_only_what_will_happen(programme):
    run = programme.auction(rules={"extensions_per_bidder": 1, "extension_seconds": 300})
    assert "one is used automatically" in room(run) and "one of your extensions is used" in room(run)
    permission.ask_for_extension(programme.suppliers["A"], run.bidder("A"), 1)
    assert "Your request is granted" in room(run) and "one is used automatically" not in room(run)
    run.bid("B", P1=10)
    assert "one is used automatically" not in room(run, "B")
    run.bid("C", P1=8)
    run.tick()
    assert "has been extended" in room(run, "B") and "is used" not in room(run)
    run.play(A={"P1": 10})
    assert "You have 0 extensions left" in room(run) and "is used" not in room(run)
    assert "Request an extension" not in room(run) and "Request an extension" in room(run, "B")


def test_a_lesson_gives_no_hint_that_its_bidder_has_made_untrue(programme):
    real = programme.auction(start=False)
    run = Run(programme, start_practice(programme.suppliers["A"], real.bidder("A"), "free-eligibility"))
    run.play(A={"A": 4})
    assert "Drop out" in room(run)
    run.play(A={"A": 4})
    assert "rolled back" not in room(run).partition("Your bid for")[0] and "from the lesson's steps" in room(
        run
    ).replace("&#x27;", "'")


def test_a_standing_bid_is_not_compared_with_a_secret_price(programme):
    products = [product_values("P1", 10, "77.77")]
    run = programme.auction(products, {"A": 8, "B": 8}, rules={"standing_bids": True}, start=False)
    client, warning = programme.client(programme.suppliers["A"]), {"count_P1_0": 5, "price_P1_0": "5.75"}
    assert "77.77" not in client.get(run.url("edit-standing-bid")).text
    assert "77.77" not in client.post(run.url("edit-standing-bid"), warning).text
    run = programme.auction(products, {"A": 8, "B": 8}, rules={"standing_bids": True}, name="Live")
    assert "$5.75 is 93% below" in words(client.post(run.url("edit-standing-bid"), warning))


def test_the_clock_is_on_every_page_of_a_bidder_and_nobody_elses(programme):
    run, other = programme.auction(), programme.auction(start=False, name="Later")
    a = programme.suppliers["A"]
    practice = Run(programme, start_practice(a, other.bidder("A")))
    client, url = programme.client(a), programme.tenant.url
    pages = [url(name) for name in ("home", "supply", "invoices", "team", "notices", "tokens")]
    pages += [run.url(name) for name in ("auction", "rules", "bidders", "rehearse", "bid-from-sheet")]
    pages += [run.url(name) for name in ("room", "history", "schedule", "thread")]
    pages += [other.url("room"), other.url("auction"), practice.url("room")]
    deadline = f'data-deadline="{round(run.round.closes_at.timestamp() * 1000)}"'
    assert [page for page in pages if client.get(page).text.count(deadline) != 1] == []
    for outside in (url("site"), "/accounts/password/change/"):
        assert f'data-page="{run.url("clock")}"' in client.get(outside).text
    assert deadline in client.get(run.url("clock")).text
    for actor in (programme.supplier("Z"), programme.person("staff", Role.UTILITY), None):
        assert "clock" not in programme.client(actor).get(url("site")).text.partition("<main")[2]


def test_names_in_the_rows_stay_text(programme):
    run = programme.auction()
    run.auction.products.update(utility='<i>"U"', customer_class="<i>C")
    page = programme.client(programme.suppliers["A"]).get(run.url("room")).text
    assert "<i>" not in page and 'title="&lt;i&gt;&quot;U&quot;, &lt;i&gt;C' in page


def test_a_close_is_one_event_for_the_bidders_pages(
    programme, monkeypatch, django_capture_on_commit_callbacks
):
    run, sent = programme.auction(), []
    for who in "ABC":
        run.bid(who, P1=4, P2=4)
    monkeypatch.setattr("tenants.background.live_events._send", sent.append)
    with django_capture_on_commit_callbacks(execute=True):
        run.tick()
    assert run.round.number == 2 and sum(auction_topic(run.auction) in message for message in sent) == 1


def test_the_released_clock_form_asks_for_an_exit_price_after_round_one(programme):
    from bidding.mechanisms.clock.form import ClockBidForm

    def form(data=None):
        return ClockBidForm(data, view=BidderView(run.bidder("A")), start=None)

    run = programme.auction(
        [product_values("P1", 10, "75.00")], {"A": 6, "B": 6}, rules={"one_product_mechanism": "exit-price"}
    )
    assert "exit_price" not in form().fields
    run.play(A={"P1": 6}, B={"P1": 6})
    typed = form({"round": 2, "tranches_P1": 5, "exit_price": "74.50"})
    assert typed.is_valid() and str(typed.bid().exit_price) == "74.50"
