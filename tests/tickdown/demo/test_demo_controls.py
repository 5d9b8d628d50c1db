"""The demo's buttons, whose routes exist only in demo mode."""

import pytest

from bidding.rehearsal.skipping import skip_ahead
from bidding.rounds.state import current_round
from bidding.start.starting import start_auction
from tenants.safeguards.warnings import logged_warnings
from tickdown import urls
from tickdown.demo import cast, scenarios
from tickdown.demo import urls as demo_urls

urlpatterns = [*demo_urls.urlpatterns, *urls.urlpatterns]


@pytest.mark.urls(__name__)
def test_play_again_starts_a_new_copy_although_it_buys_the_same_load(programme):
    cast.create_cast()
    scenario, bea = scenarios.FULL_SIZE, cast.actor("bidder")
    auction, client = scenarios.set_up(scenario), programme.client(bea)
    for _ in range(2):
        programme.wait(seconds=1)
        answer = client.post(bea.url("demo-again", auction.pk))
        auction = scenarios.latest_copy(scenario)
        assert answer.get("Location") == bea.url("room", auction.pk)
        client.post(bea.url("demo-start", auction.pk))
        assert current_round(auction)
    assert "over-bought" in [each.doubt.code for each in logged_warnings(bea.tenant, auction.chain)]


def test_the_calculating_phase_can_be_skipped(programme):
    cast.create_cast()
    auction, manager = scenarios.set_up(scenarios.FOUR_PRODUCTS), cast.actor("manager")
    start_auction(manager, auction)
    for number in (1, 2):
        programme.wait(seconds=1)
        skip_ahead(manager, auction, 1)
        assert current_round(auction).number == number
