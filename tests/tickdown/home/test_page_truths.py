"""Pages say what is so at their stage, and lead somewhere."""

import pytest
from django.test import Client

from tenants.models import Tenant
from tests.programme import product_values


def small_auction(programme, **options):
    return programme.auction([product_values("P1", 10, "75.00")], {"A": 8, "B": 8}, **options)


def test_a_second_factor_without_a_password_leads_to_setting_one(programme):
    person, client = programme.supplier("A").person, Client()
    person.set_unusable_password()
    person.save()
    client.force_login(person)
    response = client.get("/accounts/2fa/totp/activate/")
    assert response.status_code == 403 and b"/accounts/password/set/" in response.content


def test_a_started_auction_does_not_offer_to_take_applications(programme):
    run = small_auction(programme)
    page = programme.client(programme.manager).get(run.url("applications")).text
    assert "took no applications" in page and run.url("announce") not in page


def test_a_refreshed_clock_does_not_place_the_bid_elsewhere(programme):
    run = small_auction(programme)
    page = programme.client(programme.supplier("A")).get(run.url("clock")).text
    assert "<dt>Your bid</dt>" in page


def test_an_ended_round_asks_for_nothing_more(programme):
    run = small_auction(programme, plan={"review": "every-round"})
    run.play(A={"P1": 8}, B={"P1": 8})
    page = programme.client(programme.supplier("A")).get(run.url("room")).text
    assert "counts (8 tranches)" in page and "Unless you replace it" not in page


def test_the_console_of_a_sealed_round_counts_tranches_to_price(programme):
    run = small_auction(programme, plan={"review": "never"})
    run.play(A={"P1": 8}, B={"P1": 8})
    run.play(A={"P1": 5}, B={"P1": 0})
    assert run.round.is_sealed
    page = programme.client(programme.manager).get(run.url("console")).text
    assert "Tranches to price" in page and '<td class="n">3</td>' in page and '<td class="n">8</td>' in page


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("America/New_York", "prevailing Eastern time"),
        ("Europe/London", "London time"),
        ("UTC", "UTC"),
        ("Etc/GMT+5", "Etc/GMT+5"),
    ],
)
def test_a_zone_in_words(name, words):
    assert Tenant(zone_name=name).zone_in_words == words
