"""A request goes to the threads that its route declares."""

import uuid

import pytest

from bidding.arrival.pools import Pool
from tickdown.web.destinations import destination_of

AUCTION = uuid.UUID(int=7)
PAGE, API = f"/t/ohio/auctions/{AUCTION}/", f"/api/v1/auctions/{AUCTION}/"
TIMED = [
    *(PAGE + each for each in ("bidding/", "bidding/bid/", "bidding/extension/3/", "console/pause/")),
    *(f"{PAGE}desk/{uuid.UUID(int=8)}/{each}/" for each in ("bid", "caller")),
    *(API + each for each in ("", "bids/", "bids/validate/", "extension/", "controls/pause/")),
]
LIVE = [
    *(PAGE + each for each in ("bidding/clock/", "console/", "console/resume/", "events/", "monitor/")),
    *(API + each for each in ("rounds/", "controls/resume/", "controls/publish/")),
]
GENERAL = [
    *(PAGE + each for each in ("bidding/sheet/", "guide.pdf", "bidding/confirmations/a.pdf")),
    *(API + each for each in ("products/", "rules/", "bidders/", "checks/", "controls/announce/", "record/")),
]


@pytest.mark.parametrize(
    ("paths", "pool", "is_timed"),
    [(TIMED, Pool.BIDDING, True), (LIVE, Pool.BIDDING, False), (GENERAL, Pool.GENERAL, False)],
)
def test_an_auctions_routes_choose_their_threads(paths, pool, is_timed):
    for path in paths:
        to = destination_of(path)
        assert (to.serving.pool, to.serving.is_timed, to.owner) == (pool, is_timed, str(AUCTION)), path


def test_other_and_unknown_addresses_stay_off_the_bidding_threads():
    for path in ("/api/v1/auctions/", "/accounts/login/", f"{PAGE}bidding/nothing/", "*", ""):
        assert destination_of(path).serving.pool is Pool.GENERAL, path
    assert destination_of("/t/ohio/").owner == "ohio"


def test_static_files_and_the_health_check_each_have_a_share_of_the_bidding_threads():
    script, styles, health = map(
        destination_of, ("/static/js/live.js", "/static/tickdown/site.css", "/healthz")
    )
    assert script == styles and script.owner != health.owner
    assert all(to.serving.is_anonymous and to.serving.pool is Pool.BIDDING for to in (script, health))
