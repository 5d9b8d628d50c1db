"""Sessions and API tokens around an auction."""

from datetime import timedelta

import pytest
from django.utils import timezone

from tenants.accounts.tokens import create_token
from tickdown.timers import SWEEPS

THREE_DAYS = 3 * 24 * 3600


@pytest.fixture(autouse=True)
def sessions_of_the_real_length(settings):
    settings.SESSION_COOKIE_AGE = THREE_DAYS


@pytest.mark.parametrize("is_live", [True, False])
def test_only_an_active_participants_session_outlasts_its_three_days(programme, settings, is_live):
    home = programme.tenant.url("home")
    actors = {"bidder": programme.supplier("A"), "desk": programme.desk, "outsider": programme.supplier("Z")}
    clients = {name: programme.client(actor) for name, actor in (actors | {"idle": actors["bidder"]}).items()}
    programme.wait(days=3, seconds=-30)
    run = programme.auction(start=is_live)
    # The browser would never get a cookie from this response.
    clients["bidder"].get(run.url("events"))
    cookies = {name: clients[name].get(home).cookies.get(settings.SESSION_COOKIE_NAME) for name in actors}
    assert cookies["bidder"]["max-age"] == THREE_DAYS and cookies["bidder"]["httponly"]
    assert settings.SESSION_COOKIE_NAME not in clients["bidder"].get(home).cookies
    programme.wait(minutes=1)
    signed_in = {name for name, client in clients.items() if client.get(home).status_code == 200}
    assert signed_in == {"bidder", "desk"}


def test_a_session_ends_as_usual_when_no_auction_is_near(programme):
    programme.auction(start=False, on=timezone.localdate() + timedelta(days=30))
    client, home = programme.client(programme.supplier("A")), programme.tenant.url("home")
    programme.wait(days=2)
    assert client.get(home).status_code == 200
    programme.wait(days=1)
    assert client.get(home).status_code == 302


def test_the_owner_of_a_token_that_will_not_last_the_auction_day_is_warned_once(programme):
    programme.auction(start=False, on=timezone.localdate() + timedelta(days=10))
    bidder, outsider = programme.supplier("A"), programme.supplier("Z")
    for actor, name, days in ((bidder, "Short", 10), (bidder, "Long", 11), (outsider, "Unused", 10)):
        create_token(actor, name=name, scope="bid", days=days)

    def warnings(actor):
        SWEEPS["tokens"].run()
        return [notice.body for notice in actor.person.notices.filter(subject__contains="API token")]

    assert not warnings(bidder)
    programme.wait(days=3)
    (warning,) = warnings(bidder)
    assert "“Short” expires on" in warning and "June auction is scheduled for" in warning
    programme.wait(days=7, hours=-1)
    assert warnings(bidder) == [warning] and not warnings(outsider)


def test_a_token_that_expires_on_a_later_day_of_a_live_auction_is_warned_of(programme):
    programme.auction()
    create_token(programme.manager, name="Console", scope="manage", days=1)
    programme.wait(hours=20)
    SWEEPS["tokens"].run()
    assert "is live now" in programme.manager.person.notices.get(subject__contains="API token").body
