"""The demo's buttons, whose routes exist only in demo mode."""

import pytest

from bidding.skipping import skip_ahead
from bidding.starting import start_auction
from bidding.stored import current_round
from tickdown import urls
from tickdown.demo import cast, scenarios
from tickdown.demo import urls as demo_urls

urlpatterns = [*demo_urls.urlpatterns, *urls.urlpatterns]


@pytest.mark.urls(__name__)
def test_play_again_leads_straight_to_a_new_copy(programme):
    cast.create_cast()
    auction, bea = scenarios.set_up(scenarios.FOUR_PRODUCTS), cast.actor("bidder")
    answer = programme.client(bea).post(bea.url("demo-again", auction.pk))
    copy = bea.tenant.auctions.exclude(pk=auction.pk).get()
    assert answer.url == bea.url("room", copy.pk)


def test_the_calculating_phase_can_be_skipped(programme):
    cast.create_cast()
    auction, manager = scenarios.set_up(scenarios.FOUR_PRODUCTS), cast.actor("manager")
    start_auction(manager, auction)
    for number in (1, 2):
        programme.wait(seconds=1)
        skip_ahead(manager, auction, 1)
        assert current_round(auction).number == number
