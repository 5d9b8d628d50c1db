from contextlib import contextmanager

import httpx

from bidding.messages import send_to_all
from tenants.people import memberships
from tests.programme import Programme


def without_signs_of_life(lines):
    """They come whenever two seconds pass, and would keep a read from ever timing out."""
    signs = 0
    for line in lines:
        signs += line == "event: alive"
        assert signs < 15, "The stream only says that it is alive."
        if line not in ("", "event: alive", "data:"):
            yield line


@contextmanager
def stream(site, run, actor):
    cookies = {name: morsel.value for name, morsel in Programme.client(actor).cookies.items()}
    with httpx.stream(
        "GET", site + run.url("events"), cookies=cookies, trust_env=False, timeout=15
    ) as response:
        lines = without_signs_of_life(response.iter_lines())
        if response.status_code == 200:
            assert next(lines) == "retry: 1000"
        yield response.status_code, lines


def test_a_stream_hears_its_own_events_none_of_a_rivals_and_ends_with_its_person(site, live_programme):
    run, a = live_programme.auction(), live_programme.supplier("A")
    with stream(site, run, a) as (_, lines):
        run.bid("A", P1=1)
        assert next(lines) == "data: changed"
        send_to_all(live_programme.manager, run.auction, "Hello")
        assert next(lines) == "data: changed"
        run.bid("B", P1=1)
        memberships.remove(live_programme.manager, a.person.memberships.get())
        assert list(lines) == []


def test_outsiders_get_no_stream(site, live_programme):
    run = live_programme.auction()
    for actor, status in (
        (None, 302),
        (live_programme.supplier("U"), 404),
        (Programme("south").manager, 404),
    ):
        with stream(site, run, actor) as (answered, _):
            assert answered == status
