from datetime import datetime

import pytest
from django.conf import global_settings
from django.utils import timezone

from auctions.models import Auction, Bidder
from bidding.engine.record import bid_document
from bidding.models import Robot
from bidding.start.starting import start_auction, start_checks
from bidding.status import State
from bidding.website.bidder_view import BidderView
from credit.daily import run_margin
from credit.valuation.book import Book
from credit.valuation.positions import gaps_in
from formats.values.dates import month_start
from settlement.supply.plan import bands_of
from tenants.files.uploads import content_of
from tenants.models import AuditEntry, Upload
from tenants.people import memberships
from tenants.safeguards.warnings import logged_warnings
from tests.full_size import CODES, closed_full_size_auction
from tests.programme import Run
from tests.reading import text_in
from tickdown.demo import cast, market, scenarios, visitor
from tickdown.demo.history import transmit_report
from tickdown.demo.paper import Paper
from tickdown.demo.seed import seed
from tickdown.home.to_do.balances import balance_tasks
from tickdown.home.to_do.data_room import data_room_tasks
from tickdown.home.to_do.margin import margin_tasks
from tickdown.home.to_do.schedule import schedule_tasks


def test_robots_fill_all_sixteen_products(programme):
    auction = closed_full_size_auction(programme).auction
    won = dict.fromkeys(CODES, 0)
    for award in auction.awards.all():
        won[award.product.code] += award.tranches
    assert won == {product.code: product.target for product in auction.products.all()}
    assert (len(won), auction.bidders.count()) == (16, 12)


@pytest.mark.parametrize("scenario", scenarios.SCENARIOS, ids=lambda scenario: scenario.name)
def test_a_visitor_who_takes_each_suggestion_wins_and_never_at_a_loss(programme, scenario):
    cast.create_cast()
    auction, bea = scenarios.set_up(scenario, {"review": "never"}), cast.actor("bidder")
    # A known secret and known ids make the draw repeatable.
    Auction.unscoped.update(secret="00" * 32)
    for number, bidder in enumerate(auction.bidders.order_by("company__name")):
        Bidder.unscoped.filter(pk=bidder.pk).update(code=f"B{number}")
    Robot.unscoped.filter(bidder__company=bea.company).delete()
    start_auction(cast.actor("manager"), auction)
    run, programme.suppliers["Bea"] = Run(programme, auction), bea
    while not run.auction.is_closed:
        view = BidderView(run.bidder("Bea"))
        if view.status.state is State.OPEN and (bid := visitor.suggested_bid(view)) is not None:
            run.bid("Bea", bid_document(bid))
        run.tick()
    assert logged_warnings(auction.tenant, auction.chain) == []
    awards, costs = auction.awards.filter(bidder__company=bea.company), visitor.costs(auction)
    assert awards and all(award.price >= costs[award.product.code] for award in awards)


def test_the_printed_passphrase_works(db, settings):
    settings.PASSWORD_HASHERS = global_settings.PASSWORD_HASHERS
    cast.create_cast()
    assert memberships.passphrase_matches(cast.actor("bidder").person.memberships.get(), cast.PASSPHRASE)


def test_a_long_document_turns_its_pages_and_keeps_its_words():
    paper = Paper("Fable & Sons (Ltd", "Schedule", "Année – 2027")
    paper.table(["Product", "Tranches"], [[f"P{n}", f"{n:,}"] for n in range(1000, 1060)])
    text = text_in(paper.file("Schedule").read())
    assert all(part in text for part in ("Fable & Sons (Ltd", "Année – 2027", "P1059 1,059", "Page 2."))


@pytest.mark.exhaustive
# The small hours of a delivery year's first day, and a holiday on which UTC is already in the next year.
@pytest.mark.parametrize("now", ["2027-06-01T05:30Z", "2028-01-01T03:00Z"])
def test_the_demo_opens_whole_on_an_awkward_day(programme, now):
    programme.wait(datetime.fromisoformat(now))
    seed()
    transmit_report()
    for scenario in scenarios.SCENARIOS:
        assert [
            check.problem for check in start_checks(scenarios.latest_copy(scenario)) if check.stops_start
        ] == []
    tenant = cast.actor("manager").tenant
    warned = {
        entry.content["data"]["message"]
        for entry in AuditEntry.of(tenant).filter(action__startswith="warning.")
    }
    assert warned == set()
    assert tenant.auctions.filter(review__window_ends_at__gt=datetime.fromisoformat(now)).count() == 1
    assert tenant.auctions.filter(review__transmitted_at__isnull=False).count() == 1
    assert tenant.invoices.exists() and not tenant.invoices.filter(payment=None).exists()
    today = timezone.localdate()
    year = [month_start(market.this_june(today), n) for n in range(12)]
    assert [{band.in_month(month).covered for month in year} for band in bands_of(tenant)] == [{1}] * 20
    book = Book(tenant, today)
    appraisals = {party: book.appraise(party) for party in book.counterparties.values()}
    assert [gap for each in appraisals.values() for gap in gaps_in(each.document)] == []
    assert [party.company.name for party, each in appraisals.items() if each.result.call] == [cast.VISITOR]
    run_margin()
    utility = cast.actor("utility")
    (call,) = margin_tasks(utility)
    assert "of a margin call is outstanding" in call.text and call.due > today
    assert [*balance_tasks(utility), *data_room_tasks(utility)] == []
    assert not any("never created" in task.text for task in schedule_tasks(cast.actor("manager")))
    assert all(len(text_in(content_of(upload))) > 300 for upload in Upload.of(tenant))
