"""The top menu is grouped, and offers each role only pages that it can open."""

import re

import pytest

from tenants.models import Role
from tickdown.home.navigation import program_groups


def menu_of(response):
    return re.search(r'<nav id="top-links".*?</nav>', response.text, re.DOTALL)[0]


@pytest.mark.parametrize("role", [Role.MANAGER, Role.UTILITY, Role.REGULATOR, Role.HELP_DESK, Role.BIDDER])
def test_every_page_in_the_menu_opens_and_is_the_only_one_marked_as_current(programme, role):
    actor = programme.supplier("A") if role == Role.BIDDER else programme.person("menu", role)
    client = programme.client(actor)
    for links in program_groups(actor).values():
        for label, page in links:
            response = client.get(actor.url(page))
            assert response.status_code == 200, page
            # The Information Website has a menu of its own.
            if page != "site":
                assert re.findall(r'aria-current="page">([^<]+)', menu_of(response)) == [label]


def test_only_a_group_of_several_pages_drops_down(programme):
    def drop_downs(actor):
        return re.findall(r"<summary><span>([^<]+)", menu_of(programme.client(actor).get(actor.url("home"))))

    assert {"Auctions", "Supply", "Invoices", "Website", "Settings"} <= set(drop_downs(programme.manager))
    assert drop_downs(programme.person("menu", Role.HELP_DESK)) == ["Website"]
