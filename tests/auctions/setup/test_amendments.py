"""Changes after the announcement; drafts; stale and repeated forms."""

from decimal import Decimal

import pytest
from django.forms.models import model_to_dict

from auctions.models import Auction
from auctions.products import editing
from auctions.rulebooks.sections import RULES
from auctions.setup import creating
from qualification.applications.questions import sections_of
from tenants.errors import Refused
from tenants.models import Mail
from tenants.safeguards.corrections import corrections_in
from tests.applications import Intake
from tests.checking import answers, go_on, guards
from tests.programme import product_values
from tests.reading import words


@pytest.fixture
def run(programme):
    programme.supplier("A")
    values = [product_values(code, 10, "75.00", reservation_price=Decimal("74.37")) for code in ("P1", "P2")]
    return Intake(programme, products=values).run


def typed(product, **changes):
    return {name: value for name, value in (model_to_dict(product) | changes).items() if value is not None}


def all_that_went_out(programme):
    bidder = programme.supplier("A")
    texts = [
        each.body
        for rows in (programme.tenant.posts, bidder.person.notices, Mail.objects)
        for each in rows.all()
    ]
    overview = programme.tenant.url("auction", programme.tenant.auctions.get().pk)
    return " ".join([*texts, words(programme.client(bidder).get(overview))])


def test_a_target_rises_with_a_reason_and_is_posted_as_before_and_after(programme, run):
    product, manager = run.auction.products.first(), programme.client(programme.manager)
    with pytest.raises(Refused, match="only with a reason"):
        editing.save_product(programme.manager, run.auction, {"target": 15}, product=product)
    url, data = run.url("edit-product", product.pk), typed(product, target=15)
    manager.post(url, data)
    assert run.auction.total_target == 20
    assert go_on(manager, url, data, reason="Load has grown").status_code == 302
    said = "P1, tranche target: was 10; is now 15.\nLoad cap: was 16; is now 20.\n\nReason: Load has grown"
    assert programme.tenant.posts.filter(body=said).count() == 1
    assert Mail.objects.filter(to="a@north.example", body__contains=said).count() == 1


def test_a_product_goes_with_a_reason_and_the_new_mechanism_is_named(programme, run):
    first, second = run.auction.products.all()
    manager = programme.client(programme.manager)
    assert "sealed-bid" in words(manager.post(run.url("remove-product", first.pk)))
    assert go_on(manager, run.url("remove-product", first.pk)).status_code == 302
    assert "Mechanism: was rollback; is now sealed-bid" in all_that_went_out(programme)
    with pytest.raises(Refused, match="only product"):
        editing.remove_product(programme.manager, second, reason="Also")


def test_secrets_and_their_reasons_are_logged_and_never_sent_out(programme, run):
    manager, product = programme.manager, run.auction.products.first()
    values = {"reservation_price": Decimal("73.19"), "tranche_mw": Decimal(50)}
    editing.save_product(manager, run.auction, values, product=product, reason="Hush")
    rules = run.auction.rules.model_copy(update={"cut_ratio": Decimal("1.93"), "load_cap_percent": 70})
    creating.change_rules(manager, run.auction, rules)
    out = all_that_went_out(programme)
    assert "MW per tranche: was none; is now 50" in out and "was 80; is now 70" in out
    assert not [
        secret for secret in ("73.19", "74.37", "Hush", "1.93", RULES["cut_ratio"].title) if secret in out
    ]
    assert corrections_in(programme.tenant, run.auction.chain).count() == 2
    assert "$73.19" in words(programme.client(manager).get(run.url("auction-log")))


def test_a_new_date_needs_a_reason_and_a_starting_price_none(programme, run):
    manager, product = programme.client(programme.manager), run.auction.products.first()
    editing.save_product(programme.manager, run.auction, {"starting_price": Decimal(76)}, product=product)
    assert not corrections_in(programme.tenant, run.auction.chain)
    assert go_on(manager, run.url("edit-auction"), {"name": run.auction.name, "date": "2027-08-24"}).url
    assert "is now Aug 24, 2027" in all_that_went_out(programme)


def test_a_draft_moves_to_another_rulebook_and_is_deleted(programme):
    run, manager = programme.auction(bidders={}, start=False), programme.client(programme.manager)
    assert "only one product" in words(manager.post(run.url("switch-rulebook"), {"rulebook": "aep-ohio"}))
    go_on(manager, run.url("switch-rulebook"), {"rulebook": "firstenergy-pa-2013"})
    assert Auction.unscoped.get().rules.load_cap_percent == 50
    assert manager.post(run.url("delete-draft")).url == programme.tenant.url("home")
    assert not Auction.unscoped.exists()
    assert "deleted the draft “June auction”" in words(manager.get(programme.tenant.url("tenant-log")))


def test_an_announced_auction_is_not_deleted(programme, run):
    assert "Cancel it from the console" in words(
        programme.client(programme.manager).post(run.url("delete-draft"))
    )


def test_a_second_tab_undoes_nothing(programme):
    run, manager = programme.auction(bidders={}, start=False), programme.client(programme.manager)
    product = run.auction.products.first()
    url = run.url("edit-product", product.pk)
    opened = guards(manager.get(url))
    go_on(manager, url, typed(product, target=12, class_tranches=90) | opened)
    stale = manager.post(url, typed(product, target=11, tranche_mw=50) | opened)
    assert stale.status_code == 400 and "This field has since been changed to: 12" in words(stale)
    assert run.auction.products.first().target == 12
    form = stale.context["form"]
    assert [str(form[name].value()) for name in ("target", "class_tranches", "tranche_mw")] == [
        "11",
        "90",
        "50",
    ]
    go_on(manager, url, typed(product, target=11, class_tranches=90) | guards(stale))
    assert run.auction.products.first().target == 11


def test_back_and_send_again_makes_no_second_auction_unless_it_is_meant(programme):
    manager, url = programme.client(programme.manager), programme.tenant.url("new-auction")
    data = {"name": "Autumn", "date": "2027-10-05", "rulebook": "dayton"}
    made = manager.post(url, data | guards(manager.get(url)))
    again = manager.post(url, data | guards(manager.get(url)))
    assert f'href="{made.url}">view the result' in again.content.decode() and Auction.unscoped.count() == 1
    mended = manager.post(url, data | {"name": "Autumn 2027"} | guards(manager.get(url)))
    assert "There is already an auction “Autumn”" in words(mended) and Auction.unscoped.count() == 1
    asked = manager.post(url, data | guards(again))
    for _ in range(2):
        manager.post(url, data | guards(asked) | answers(asked))
    assert Auction.unscoped.count() == 2


def test_two_colleagues_on_one_application_keep_each_others_answers(programme, run):
    client, url = programme.client(programme.supplier("A")), run.url("part1")
    client.post(run.url("start-part1"))
    first, second = [q.name for s in sections_of(run.auction.applications.get()) for q in s.questions][:2]
    opened = guards(client.get(url))
    client.post(url, {first: "Theirs"} | opened)
    assert "was changed after you opened" in words(client.post(url, {second: "Mine"} | opened, follow=True))
    stored = run.auction.applications.get().answers
    assert (stored[first], stored[second]) == ("Theirs", "Mine")
