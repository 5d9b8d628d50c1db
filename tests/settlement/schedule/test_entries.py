"""Entering and correcting the schedule, creating its auctions, and what Home says of them."""

from datetime import UTC, date, datetime

import pytest

from auctions.rulebooks.preset_rules import presets
from auctions.setup.creating import rename
from auctions.utilities.renaming import rename_utility
from bidding.console.controls import cancel
from bidding.start.drafts import delete_draft
from settlement.schedule import entries
from settlement.schedule.selectors import entries_of
from tenants.errors import Refused
from tests.checking import answers
from tests.programme import product_values
from tests.reading import words
from tickdown.home.to_do import tasks_for

DELIVERY = {"first_day": date(2028, 6, 1), "last_day": date(2029, 5, 31)}


def values(on=date(2028, 1, 1), **more):
    load = {"utility": "Exampleton", "customer_class": "Commercial", "tranches": 5, "class_tranches": 20}
    return {"name": "", "on": on, "has_day": on.day != 1} | load | DELIVERY | more


def shares(programme):
    """Pending and planned, in June 2028."""
    page = programme.client(programme.manager).get(programme.tenant.url("supply"), {"from": 2028})
    june = page.context["drawing"].ladder.months[0]
    return june.pending * 20, june.planned * 20


def test_an_entry_is_added_and_corrected_on_its_pages(programme):
    client, url = programme.client(programme.utility), programme.tenant.url
    data = values() | {"when": "Jan 2028"}
    assert "Enter a day or a month" in words(client.post(url("add-schedule-entry"), data | {"when": "soon"}))
    assert client.post(url("add-schedule-entry"), data).status_code == 302
    assert "already has this entry" in words(client.post(url("add-schedule-entry"), data))
    entry = entries_of(programme.tenant).get()
    for page, pk, sent in (
        ("correct-schedule-entry", entry.pk, data | {"tranches": 7}),
        ("move-planned-auction", entry.plan_id, {"when": "Feb 8, 2028"}),
    ):
        review = client.post(url(page, pk), sent)
        assert client.post(url(page, pk), sent | answers(review)).status_code == 302
    assert (str(entries_of(programme.tenant).get().plan), shares(programme)) == (
        "Feb 8, 2028 auction",
        (0, 7),
    )
    review = client.post(url("remove-schedule-entry", entry.pk))
    client.post(url("remove-schedule-entry", entry.pk), answers(review))
    assert "No future auctions are planned" in words(client.get(url("auction-schedule")))


def test_one_click_creates_the_auction_and_the_entry_counts_once(programme):
    programme.auction([], {}, start=False, preset="aep-ohio").auction.own_row().update(
        rulebook_name=presets()["aep-ohio"].name
    )
    entry = entries.add_entry(programme.manager, values(date(2028, 1, 18)))
    client, create = (
        programme.client(programme.manager),
        programme.tenant.url("create-planned-auction", entry.plan_id),
    )
    assert client.post(create).status_code == 302
    auction = programme.tenant.auctions.get(name="January 2028 auction", date=date(2028, 1, 18))
    assert (auction.rules, auction.total_target, shares(programme)) == (
        presets()["aep-ohio"].rules,
        5,
        (5, 0),
    )
    assert "already been created" in words(client.post(create))
    with pytest.raises(Refused, match="Change the product instead"):
        entries.correct_entry(programme.manager, entry, values(tranches=6))

    rename(programme.manager, auction, name="Postponed", date=date(2028, 3, 7))
    assert shares(programme) == (5, 0)
    delete_draft(programme.manager, auction)
    assert shares(programme) == (0, 5)
    client.post(create)
    cancel(programme.manager, programme.tenant.auctions.get(date=date(2028, 1, 18)), reason="A test")
    assert shares(programme) == (0, 5)


def test_a_planned_day_off_is_queried_but_a_distant_day_is_not(programme):
    run = programme.auction([], {}, start=False)
    run.auction.own_row().update(rulebook_name=presets()["firstenergy-ohio"].name)
    later = {"first_day": date(2029, 6, 1), "last_day": date(2030, 5, 31)}
    entry = entries.add_entry(programme.manager, values(date(2029, 1, 20), **later))
    page = programme.client(programme.manager).post(
        programme.tenant.url("create-planned-auction", entry.plan_id)
    )
    assert "is not a business day" in words(page) and "a year or more away" not in words(page)
    assert 'value="January 2029 auction"' in page.content.decode() and programme.tenant.auctions.count() == 1


def test_an_auction_that_was_created_by_hand_replaces_only_its_own_entry(programme):
    for on in (date(2027, 10, 1), date(2028, 1, 1)):
        entries.add_entry(programme.manager, values(on))
    product = product_values("P", 4, None, class_tranches=20, **DELIVERY)
    programme.auction([product], {}, start=False, on=date(2027, 10, 19))
    assert shares(programme) == (4, 5)


def test_entries_follow_a_renamed_utility(programme):
    entries.add_entry(programme.manager, values())
    rename_utility(programme.manager, programme.tenant.utilities.get(), "Newton", "A test")
    assert entries_of(programme.tenant).get().utility == "Newton"


def test_plans_and_distant_auctions_raise_no_task_until_set_up_is_near(programme):
    def tasks():
        return [task.text for task in tasks_for(programme.manager)]

    entries.add_entry(programme.manager, values())
    assert tasks() == []
    programme.auction([], {}, start=False, name="Spring auction", on=date(2028, 4, 18))
    assert tasks() == []
    programme.wait(datetime(2027, 10, 4, 14, tzinfo=UTC))
    assert tasks() == ["An auction is planned for Jan 2028, and has not been created yet."]
    programme.wait(datetime(2028, 2, 1, 14, tzinfo=UTC))
    assert sorted(text[:26] for text in tasks()) == [
        "An auction was planned for",
        "Spring auction, products: ",
    ]


@pytest.mark.parametrize(("keep", "first_day"), [("on", date(2027, 9, 1)), ("", date(2027, 10, 1))])
def test_a_clone_can_keep_the_delivery_period(programme, keep, first_day):
    run = programme.auction([product_values("P", 4, None)], {}, start=False)
    data = {"name": "Clone", "date": "2027-07-13", "keep_delivery": keep}
    programme.client(programme.manager).post(run.url("clone"), data)
    assert programme.tenant.auctions.get(name="Clone").products.get().first_day == first_day
