import json
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from auctions.products.editing import save_product
from auctions.registration import register_directly
from auctions.rulebooks.preset_rules import presets
from auctions.rulebooks.rule_form import RulesForm
from auctions.setup import creating
from bidding.start.starting import start_auction
from tenants.errors import Refused
from tests.checking import go_on
from tests.programme import product_values
from tests.reading import words


def as_posted(form):
    return {
        field.name: field.value()
        for field in form
        if field.value() is not None and field.value() is not False
    }


@pytest.mark.parametrize(
    ("key", "load_cap", "security", "one_product", "extensions"),
    [
        ("firstenergy-ohio", 80, 500_000, "sealed-bid", 0),
        ("dayton", 80, 250_000, "sealed-bid", 0),
        ("firstenergy-pa-2013", 50, 250_000, "rollback", 0),
        ("firstenergy-pa-2019", 75, 250_000, "rollback", 0),
        ("aep-ohio", 80, 500_000, "exit-price", 2),
    ],
)
def test_each_preset_has_its_values_and_survives_its_form(key, load_cap, security, one_product, extensions):
    rules = presets()[key].rules
    assert (
        rules.load_cap(100),
        rules.security_per_tranche,
        rules.mechanism(1),
        rules.extensions_per_bidder,
    ) == (load_cap, security, one_product, extensions)
    form = RulesForm(as_posted(RulesForm(rules=rules)), rules=rules)
    assert form.is_valid(), form.errors
    assert form.cleaned_data["rules"] == rules


def test_the_load_cap_rounds_down():
    assert [presets()["firstenergy-pa-2019"].rules.load_cap(total) for total in (16, 31, 34)] == [12, 23, 25]


@pytest.mark.parametrize(
    ("field", "value", "fault"),
    [
        ("decrements", "1, 0, 2\n1, x, 3", "Line 2, from excess"),
        ("decrements", "2, 0, 1", "Round 1 needs a row"),
        ("summer_months", "6, July", "enter a whole number"),
        ("price_formulas", "*, 100, 0", "adder: this is missing"),
        ("load_cap_percent", 101, "100"),
        ("unfilled_path", "best-offers", "end with spot-market"),
    ],
)
def test_a_faulty_rule_is_named_beside_its_field(field, value, fault):
    rules = presets()["dayton"].rules
    assert (
        fault in RulesForm(as_posted(RulesForm(rules=rules)) | {field: value}, rules=rules).errors[field][0]
    )


def test_a_rulebook_is_copied_exported_and_imported(programme):
    client, url = programme.client(programme.manager), programme.tenant.url
    form = client.get(url("copy-rulebook", "dayton")).context["form"]
    client.post(url("copy-rulebook", "dayton"), as_posted(form) | {"name": "Ours", "load_cap_percent": 60})
    exported = client.get(url("export-rulebook", programme.tenant.rulebooks.get().pk)).content
    client.post(
        url("import-rulebook"),
        {"name": "Theirs", "file": SimpleUploadedFile("r.json", exported.decode().encode("utf-16"))},
    )
    assert [book.rules.load_cap_percent for book in programme.tenant.rulebooks.all()] == [60, 60]
    broken = json.loads(exported)
    broken["rules"]["quiet_rounds"] = "many"
    assert "rules.quiet_rounds" in words(
        client.post(
            url("import-rulebook"),
            {"name": "x", "file": SimpleUploadedFile("r.json", json.dumps(broken).encode())},
        )
    )


def test_the_manager_sets_up_and_starts_an_auction_in_forms(programme):
    client, company = programme.client(programme.manager), programme.supplier("A").company
    overview = client.post(
        programme.tenant.url("new-auction"), {"name": "July", "date": "2027-07-12", "rulebook": "dayton"}
    ).url
    assert "Add at least one product" in words(client.post(f"{overview}console/start/"))
    utility = {"name": "Exampleton", "classes": "Commercial"}
    client.post(programme.tenant.url("add-utility"), utility)
    client.post(f"{overview}products/new/", product_values("P1", 10, "75.00"))
    assert "above the load cap of 8" in words(
        client.post(f"{overview}bidders/register/", {"company": company.pk, "eligibility": 9})
    )
    go_on(client, f"{overview}bidders/register/", {"company": company.pk, "eligibility": 8})
    assert "Round 1 Time left" in words(
        go_on(client, f"{overview}console/start/", {"phrase": "otter"}, follow=True)
    )


@pytest.mark.parametrize(
    ("values", "fault"),
    [
        ({"reservation_price": Decimal(76)}, "below the reservation price"),
        ({"min_price": Decimal(60), "max_price": Decimal(70)}, "outside the range"),
        ({"class_tranches": 9}, "exceeds the 9 tranches"),
        ({"code": "p1"}, "already a product"),
    ],
)
def test_a_product_at_odds_with_itself_is_refused(programme, values, fault):
    run = programme.auction(start=False)
    with pytest.raises(Refused, match=fault):
        save_product(programme.manager, run.auction, product_values("P3", 10, "75.00") | values)


def test_the_set_up_freezes_at_round_1(programme):
    auction, manager = programme.auction().auction, programme.manager
    for act in (
        lambda: save_product(
            manager, auction, {"reservation_price": Decimal(1)}, product=auction.products.first()
        ),
        lambda: creating.change_rules(manager, auction, presets()["dayton"].rules),
        lambda: creating.set_phrase(manager, auction, "again"),
        lambda: register_directly(manager, auction, programme.supplier("D").company, 1),
        lambda: start_auction(manager, auction),
    ):
        with pytest.raises(Refused, match="has started"):
            act()


def test_a_target_lowered_before_the_auction_lowers_the_load_cap(programme):
    run = programme.auction(start=False)
    save_product(programme.manager, run.auction, {"target": 1}, product=run.auction.products.first())
    start_auction(programme.manager, run.auction)
    assert run.bidder("A").standings.get().position.eligibility == 8
