import pytest

from auctions.products.editing import save_product
from auctions.utilities import keeping, renaming
from auctions.utilities.matching import nearest, twins, utilities_of
from tenants.errors import Refused
from tenants.models import AuditEntry
from tests.programme import product_values
from tests.reading import words

PRODUCT = {
    "code": "NEW",
    "first_day": "2027-09-01",
    "last_day": "2028-05-31",
    "target": 2,
    "class_tranches": 9,
}


def draft(programme, *utilities, **options):
    products = [product_values(f"P{n}", 5, "75.00", utility=name) for n, name in enumerate(utilities)]
    return programme.auction(products, {}, start=False, **options)


def names(programme):
    return {each.name: [c.name for c in each.classes.all()] for each in utilities_of(programme.tenant)}


def test_a_name_passed_by_a_program_finds_its_utility_however_it_is_punctuated(programme):
    run = draft(programme, "Met-Ed", "met ed", "MetEd.", "Penn P&L", "Penn P and L", "Penelec")
    assert list(names(programme)) == ["Met-Ed", "Penelec", "Penn P&L"]
    assert [(p.utility, p.buyer.name) for p in run.auction.products.all()[:3]] == [("Met-Ed", "Met-Ed")] * 3


def test_a_manager_lists_a_utility_and_a_product_chooses_it(programme):
    run, client, url = draft(programme), programme.client(programme.manager), programme.tenant.url
    assert "no utility has been added yet" in words(client.get(run.url("add-product")))
    new = {"name": "Met-Ed", "classes": "Residential\n\nresidential\nCommercial", "payment_day": 20}
    assert client.post(f"{url('add-utility')}?auction={run.auction.pk}", new).url == run.url("add-product")
    assert "already listed, as Met-Ed" in words(client.post(url("add-utility"), new | {"name": "Met Ed"}))
    keeping.add_utility(programme.manager, "Penelec", ["Industrial"])
    assert names(programme) == {"Met-Ed": ["Commercial", "Residential"], "Penelec": ["Industrial"]}

    def add(utility, customer_class):
        return client.post(
            run.url("add-product"), PRODUCT | {"utility": utility, "customer_class": customer_class}
        )

    assert "is not listed" in words(add("Met Ed", "Commercial"))
    assert "Met-Ed has no customer class named Industrial" in words(add("Met-Ed", "Industrial"))
    add("Met-Ed", "Commercial")
    utility = run.auction.products.get().buyer
    details = {"legal_name": "Metro Example Company", "address": "1 Main St", "payment_day": 15}
    programme.client(programme.utility).post(url("edit-utility", utility.pk), details)
    assert "On day 15" in words(client.get(url("utility", utility.pk)))
    assert "changed the details of Met-Ed" in words(client.get(url("tenant-log")))


def test_twins_are_pointed_out_and_merged_and_sisters_are_not(programme):
    run = draft(programme, "Met-Ed", "Met-Ed", "Met-Ed Company", "Penn Power", "West Penn Power")
    client, url = programme.client(programme.manager), programme.tenant.url
    ((kept, twin),) = twins(utilities_of(programme.tenant))
    keeping.add_class(programme.manager, twin, "Lighting")
    page = f"{url('merge-utility', twin.pk)}?into={kept.pk}"
    assert page in client.get(url("utilities")).text
    assert "1 product will use the new name, in “June auction”" in words(client.get(page))
    client.post(page, {"reason": "Typed twice"})
    assert names(programme)["Met-Ed"] == ["Commercial", "Lighting"] and len(names(programme)) == 3
    later = save_product(programme.manager, run.auction, product_values("Z", 1, "", utility="Met-Ed Company"))
    assert (later.utility, kept.products.count()) == ("Met-Ed", 4)
    with pytest.raises(Refused, match="has been merged"):
        renaming.rename_utility(programme.manager, twin, "Other", "Stale page")


def test_a_class_cannot_be_renamed_out_of_its_price_formula(programme):
    run = draft(programme, "Met-Ed", preset="firstenergy-pa-2013")
    commercial = programme.tenant.utilities.get().classes.get()
    for name, problem in (("Business", "no price formula"), ("Industrial", "a different price formula")):
        with pytest.raises(Refused, match=problem):
            renaming.rename_class(programme.manager, commercial, name, "Tidying")
    save_product(
        programme.manager, run.auction, product_values("X", 1, "", utility="Met-Ed", customer_class="Comm")
    )
    twin = commercial.utility.classes.get(name="Comm")
    renaming.merge_classes(programme.manager, twin, commercial, "Short for it")
    assert {product.customer_class for product in run.auction.products.all()} == {"Commercial"}


def test_only_what_nothing_is_bought_for_can_be_removed(programme):
    draft(programme, "Met-Ed")
    used, spare = programme.tenant.utilities.get(), keeping.add_utility(programme.manager, "Spare", ["A"])
    for remove, what in ((renaming.remove_utility, used), (renaming.remove_class, used.classes.get())):
        with pytest.raises(Refused, match="P0 in June auction"):
            remove(programme.manager, what)
    renaming.remove_class(programme.manager, keeping.add_class(programme.manager, used, "Lighting"))
    renaming.remove_utility(programme.manager, spare)
    assert names(programme) == {"Met-Ed": ["Commercial"]}


def test_the_nearest_name_is_guessed(programme):
    draft(programme, "Penelec", "West Penn Power", "Met-Ed")
    listed = utilities_of(programme.tenant)
    guesses = {typed: str(nearest(typed, listed)) for typed in ("Penelc", "WPP", "West Penn", "Duquesne")}
    assert list(guesses.values()) == ["Penelec", "West Penn Power", "West Penn Power", "None"]


def test_an_address_that_a_browser_sends_back_is_not_a_change(programme):
    utility = keeping.add_utility(programme.manager, "Met-Ed", address="1 Main St\nReading", payment_day=20)
    details = {"address": "1 Main St\r\nReading", "payment_day": 15}
    programme.client(programme.manager).post(programme.tenant.url("edit-utility", utility.pk), details)
    logged = AuditEntry.of(programme.tenant).get(action="utility.changed").content["data"]
    assert logged["after"] == {"payment_day": 15}
