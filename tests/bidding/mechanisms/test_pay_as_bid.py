"""A sealed-bid RFP on the site. `tests/engine/` has its arithmetic, and `tests/access/` its secrecy."""

from datetime import date
from decimal import Decimal

import pytest

from auctions.changes import changing
from auctions.products.warnings import product_warnings
from auctions.rulebooks.preset_rules import presets
from auctions.rulebooks.rules import Rules
from auctions.setup.creating import change_rules
from bidding.console import controls
from bidding.engine.record import bid_document
from bidding.engine.terms import Decisions
from bidding.rehearsal.mocks import create_mock
from bidding.rounds.state import named_record
from bidding.start.starting import start_auction
from bidding.website.bidder_view import BidderView
from bidding.website.sheets import read_bid, read_pasted
from formats.errors import Unreadable
from settlement.contingency import offers as contingency
from settlement.models import Opening
from settlement.proof.export import bundle_of, entries_to_the_end
from settlement.proof.verify import Kept, examine, verify
from tenants.errors import Refused
from tenants.people.memberships import set_passphrase
from tests import reports
from tests.programme import Run, product_values
from tests.reading import field_value, words
from tests.rfp import PRESET, offers, small_rfp
from tests.supply import accept


def awards(run):
    return sorted(run.auction.awards.values_list("product__code", "bidder__code", "tranches", "price"))


def test_limits_follow_the_products_that_overlap_and_reach_the_bidder_and_the_record(programme):
    later = {"first_day": date(2028, 6, 1), "last_day": date(2029, 5, 31), "class_tranches": 9}
    products = [
        product_values("EARLY", 4, None, class_tranches=9),
        product_values("LONG", 4, None, **later | {"first_day": date(2027, 9, 1)}),
        product_values("LATE", 4, None, **later),
    ]
    run = programme.auction(products, {"A": 12}, preset=PRESET)
    limits = [{"products": ["EARLY", "LONG"], "most": 4}, {"products": ["LATE", "LONG"], "most": 4}]
    assert programme.api(programme.suppliers["A"]).get(run.api_url()).json()["position"]["limits"] == limits
    with pytest.raises(Refused, match="EARLY, LONG total 5, above your limit of 4"):
        run.bid("A", offers(EARLY="70 70 70", LONG="70 70"))
    run.play(A=offers(EARLY="70 70 70 70", LATE="70 70 70 70"))
    assert named_record(run.auction)["bidders"][0]["limits"] == limits


def test_silence_holds_nothing_and_a_withdrawn_bid_wins_nothing(programme):
    run = small_rfp(programme)
    assert (run.round.closes_at - run.round.opens_at).total_seconds() == 7200
    run.bid("B", offers(P1="60"))
    client = programme.client(programme.suppliers["B"])
    review = client.post(run.url("bid"), {"round": 1, "offer_1_P1": "60", "offer_2_P1": "x", "withdraw": ""})
    assert "withdraws any earlier bid" in words(review)
    client.post(run.url("bid"), {"reviewed": field_value(review, "reviewed")})
    run.play(A=offers(P1="68.10 68.10 69.441"))

    assert awards(run) == [("P1", "A", 3, Decimal("68.55"))]
    assert (run.round.totals.defaults, run.round.totals.unfilled) == (0, {"P1": 3, "P2": 4})
    room = words(programme.client(programme.suppliers["A"]).get(run.url("room")))
    assert "The average of your winning offers: 2 at $68.10 and 1 at $69.45." in room


def test_an_outage_holds_the_window_and_keeps_the_offers_sealed(programme):
    run = small_rfp(programme)
    run.bid("A", offers(P1="63.17"))
    run.tick(serving=False)
    assert (run.round.stage, run.round.hold) == ("held", "outage")
    manager = programme.client(programme.manager)
    assert "The bid window is on hold" in words(manager.get(run.url("console")))
    assert "63.17" not in manager.get(run.url("auction-log")).text
    programme.wait(seconds=0)
    run.control(controls.reopen, seconds=600)
    run.bid("B", offers(P1="64"))
    assert "The bid window ends on" in run.auction.announcements.get().text


@pytest.mark.parametrize(
    ("prices", "warned"),
    [
        ({"P1": "68.10 68.20 72.00", "P2": "70"}, ""),
        ({"P1": "68.10 6.82 69.00"}, "run from $6.82 to $69.00"),
        ({"P1": "681.00"}, "outside the usual"),
        ({"P2": "7.20"}, "far below its price ceiling"),
    ],
)
def test_an_outlying_price_is_warned_of(programme, prices, warned):
    run = small_rfp(programme)
    api = programme.api(programme.suppliers["A"], "bid")
    body = {"round": 1, **offers(**prices)}
    warning = api.post(run.api_url("bids/validate/"), body, content_type="application/json").json()["warning"]
    assert warned in warning and bool(warning) == bool(warned)


def test_the_bid_form_holds_the_confirmed_bid_and_refuses_what_it_could_misread(programme):
    run = small_rfp(programme)
    confirmed, board = run.bid("A", offers(P1="68.10 69.45", P2="72")), run.round.board
    form = programme.client(programme.suppliers["A"]).get(run.url("bid-template-csv")).content
    assert b"Commercial: at most 5 tranches" in form and b"74.37" not in form
    assert sorted(read_bid(board, form).offers, key=str) == sorted(confirmed.bid.offers, key=str)
    assert bid_document(read_pasted(board, "p2\tP1\n\t$68.10\n72\t")) == offers(P1="68.10", P2="72")
    for pasted, fault in {
        "68.10\t72": "row of product codes",
        "Tranche\tP1\tP3\n1\t68\t70": "'P3'",
        "Tranche\tP1\n1\t68\n\t136": "no tranche number",
        "Tranche\tP1\n1\t68\n1\t69": "more than once",
    }.items():
        with pytest.raises(Unreadable, match=fault):
            read_pasted(board, pasted)
    too_many = {"pasted": "P2\n" + "70\n" * 5}
    page = programme.client(programme.suppliers["A"]).post(run.url("bid-from-sheet"), too_many)
    assert "prices 5 tranches of P2, but you can offer at most 4" in words(page)


def test_the_report_explains_awards_exclusions_and_ties_and_bidders_learn_none_of_it(programme):
    run = small_rfp(programme)
    run.play(
        A=offers(P1="68 68 70 70", P2="72"), B=offers(P1="69 70 70 71", P2="74.38"), C=offers(P2="74.37")
    )
    report = reports.report_of(run)
    ties = reports.rows(report, "Ties")
    assert [(row["Bidder"], row["Tranches tied"]) for row in ties] == [("Supplier A", 2), ("Supplier B", 2)]
    won = dict(run.auction.awards.filter(product__code="P1").values_list("bidder__code", "tranches"))
    assert [row["Won in the draw"] for row in ties] == [won["A"] - 2, won["B"] - 1]
    (excluded,) = reports.rows(report, "Excluded by the benchmark")
    assert list(excluded.values()) == ["P2", Decimal("74.37"), 1, Decimal("74.38"), 1]
    outcomes = [row["Outcome"].split(":")[0] for row in reports.rows(report, "Offers")]
    assert outcomes == ["Won", "Won", "Tied", "Tied", "Lost", "Won", "Won", "Excluded"]

    answer = programme.api(programme.suppliers["C"]).get(run.api_url("awards/")).json()
    assert ([each["bidder"] for each in answer["awards"]], answer["reservation_met"]) == (["C"], {})
    assert BidderView(run.bidder("C")).reservation_prices_met() == {}


def test_the_help_desk_enters_a_backup_bid_without_seeing_the_one_that_it_replaces(programme):
    run = small_rfp(programme)
    run.bid("A", offers(P1="63.17"))
    bidder, desk = run.bidder("A"), programme.client(programme.desk)
    set_passphrase(programme.supplier("A"), "three plain words")
    call = {
        "caller": bidder.company.memberships.get().pk,
        "passphrase": "three plain words",
        "channel": "phone",
    }
    url = desk.post(run.url("check-caller", bidder.pk), call).url
    entry, review = desk.get(url), desk.post(url, {"round": 1, "offer_1_P2": "71.29"})
    receipt = desk.post(url, {"reviewed": field_value(review, "reviewed")}, follow=True)
    assert 'name="offer_1_P2"' in entry.text and "P2 1 $71.29" in words(receipt)
    assert not any("63.17" in page.text for page in (entry, review, receipt))


def test_the_recipe_for_one_winner_under_a_published_ceiling(programme):
    product = product_values("PIPP", 1, "71.40", class_tranches=1)
    run = programme.auction([product], {"A": 1, "B": 1}, preset=PRESET, rules={"class_cap_percent": None})
    with pytest.raises(Refused, match=r"price ceiling of \$71.40"):
        run.bid("A", offers(PIPP="71.401"))
    run.play(A=offers(PIPP="71.40"), B=offers(PIPP="69.95"))
    assert awards(run) == [("PIPP", "B", 1, Decimal("69.95"))]


def test_a_product_with_no_price_at_all_is_offered_at_the_managers(programme):
    run = small_rfp(programme, rules={"unfilled_path": ["current-suppliers", "spot-market"]})
    run.play(A=offers(P2="70 70 70 70"))
    accept(run)
    opening = Opening.of(programme.tenant).get()
    assert "that the manager sets" in words(
        programme.client(programme.manager).get(programme.tenant.url("opening", opening.pk))
    )
    with pytest.raises(Refused, match="Enter the price to offer"):
        contingency.send_offers(programme.manager, opening)


def test_an_offer_to_current_suppliers_shows_no_rivals_price(programme):
    run = small_rfp(programme, rules={"unfilled_path": ["current-suppliers", "spot-market"]})
    run.play(A=offers(P1="61 61 61", P2="70.13"), B=offers(P1="62 62 62", P2="72.29"))
    accept(run)
    opening = Opening.of(programme.tenant).get()
    with pytest.raises(Refused, match="Enter the price to offer"):
        contingency.send_offers(programme.manager, opening)
    with pytest.raises(Refused, match=r"to \$74.37, the most"):
        contingency.send_offers(programme.manager, opening, price=Decimal("74.38"))
    manager, url = programme.client(programme.manager), programme.tenant.url("send-offers", opening.pk)
    for price, warning in (("72.29", "own price for P2"), ("74.37", "show its benchmark price")):
        assert warning in words(manager.post(url, {"price": price}))
    assert manager.post(url, {"price": "73.00"}).status_code == 302
    assert {offer.price for offer in opening.offers.all()} == {73}


def test_the_regulator_is_sent_a_fingerprint_that_fixes_the_benchmark(programme):
    regulator = programme.regulator.person
    run = small_rfp(programme)
    sent = regulator.notices.get(subject__contains="fingerprint at the start").mail_line
    assert "Signature:" in sent and "74.37" not in sent
    run.play(A=offers(P2="70"))
    bundle = bundle_of(run.auction)
    entry = next(each for each in entries_to_the_end(run.auction) if each.action == "auction.started")
    assert entry.hash in sent and "74.37" in str(entry.content)
    assert f"that of entry {entry.number}," in " ".join(examine(bundle, Kept(mails=[sent.encode()])).shown)


def test_users_text_stays_as_typed_where_shared_sentences_are_reworded(programme):
    run, name = small_rfp(programme), "Round 2 Energy"
    bidder = run.auction.bidders.first()
    bidder.company.name = name
    bidder.company.save()
    page = programme.client(programme.manager).get(run.url("sanction-bidder", bidder.pk))
    assert f"Sanction {name}" in words(page)
    with pytest.raises(Refused, match=name), changing(programme.manager, run.auction):
        raise Refused(f"{name} has no security.")
    with pytest.raises(Refused, match="The bid window is not on hold"):
        run.control(controls.reopen, seconds=600)
    run.auction.products.filter(code="P2").update(code="Round 2", reservation_price=5)
    warned = " ".join(each.message for each in product_warnings(run.auction))
    assert "Round 2 has a benchmark price of $5.00" in warned


def test_a_clock_that_becomes_an_rfp_drops_its_schedule_and_extensions(programme):
    run = programme.auction(start=False, rules={"extensions_per_bidder": 2}, plan={"round_seconds": 400})
    rules = Rules.model_validate(
        run.auction.rule_values | {"bidding_format": presets()[PRESET].rules.bidding_format}
    )
    change_rules(programme.manager, run.auction, rules)
    start_auction(programme.manager, run.auction)
    assert (run.round.closes_at - run.round.opens_at).total_seconds() == 7200
    run.play(A=offers(P1="70"))
    run.control(controls.release, decisions=Decisions())
    assert verify(bundle_of(run.auction))


def test_robots_keep_within_their_limits_in_a_mock(programme):
    mock = Run(
        programme, create_mock(programme.manager, small_rfp(programme, start=False).auction, with_robots=True)
    )
    start_auction(programme.manager, mock.auction)
    mock.play()
    assert sum(mock.auction.awards.values_list("tranches", flat=True)) == 10
