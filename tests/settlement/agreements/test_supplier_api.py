"""What a supplier's program reads to book a win without retyping it."""

from decimal import Decimal

from auctions.models import Utility
from settlement.commission import decision
from tests.contracts import contract, imported
from tests.programme import product_values
from tests.reading import text_in
from tests.supply import accept, closed


def test_products_and_rules_hold_only_what_is_disclosed(programme):
    products = [product_values("P1", 10, "75.43", reservation_price=Decimal("73.19"))]
    run = programme.auction(products, {"A": 8, "B": 8}, rules={"decrements_disclosed": False})
    run.auction.own_row().update(announced_at=run.auction.created_at)
    bidder, outsider = (programme.api(programme.supplier(key)) for key in "AU")
    (product,) = bidder.get(run.api_url("products/")).json()["products"]
    assert (product["utility"], product["starting_price"]) == ("Exampleton", "75.43")
    assert "reservation_price" not in product
    assert "starting_price" not in outsider.get(run.api_url("products/")).json()["products"][0]
    state = outsider.get(run.api_url()).json()
    assert (state["state"], state["board"], state["closes_at"], "position" in state) == (
        "out",
        None,
        None,
        False,
    )
    rules = bidder.get(run.api_url("rules/")).json()["rules"]
    assert rules["load_cap_percent"] == 80 and not {"decrements", "cut_ratio"} & rules.keys()
    writer = programme.api(programme.supplier("A"), "bid")
    assert writer.post(run.api_url("rules/"), {"rules": {}}, "application/json").status_code == 404


def test_a_win_is_booked_from_the_api_and_matches_its_confirmation(programme):
    run = closed(programme, A=6, B=4)
    Utility.of(programme.tenant).update(legal_name="The Exampleton Company")
    accept(run)
    a, b = programme.api(programme.supplier("A")), programme.api(programme.supplier("B"))
    (agreement,) = a.get("/api/v1/agreements/").json()
    assert (agreement["supplier"], agreement["buyers"]) == ("Supplier A", ["The Exampleton Company"])
    assert (agreement["state"], agreement["commission_approval"]) == ("awaiting-signature", "granted")
    (position,) = a.get("/api/v1/positions/").json()
    assert agreement["positions"] == [position]
    assert [position[name] for name in ("utility", "first_day", "last_day", "share", "price")] == [
        *("Exampleton", "2027-09-01", "2027-11-30", "0.06000000", "60.00")
    ]
    assert a.get("/api/v1/positions/?delivering_from=2027-12-01").json() == []
    page = programme.api(programme.manager).get("/api/v1/positions/?limit=1")
    assert (len(page.json()), page["Tickdown-Total"]) == (1, "2")
    address = f"/api/v1/agreements/{agreement['id']}/"
    assert (a.get(address).json(), b.get(address).status_code) == (agreement, 404)
    page = programme.client(programme.supplier("A")).get(
        programme.tenant.url("award-confirmation", agreement["id"])
    )
    text = " ".join(text_in(page.content).split())
    for words in (agreement["number"], "Supplier A", "The Exampleton Company", "Delivery terms"):
        assert words in text


def test_a_rejected_award_is_no_position_and_an_imported_contract_is_one(programme):
    run = closed(programme, A=6, B=4)
    decision.record_order(programme.manager, run.auction, order="Order 1", rejected=["P1"])
    imported(programme, contract(tranches=14))
    api = programme.api(programme.supplier("A"))
    assert [each["tranches"] for each in api.get("/api/v1/positions/").json()] == [14]
    assert [
        (a["state"], a["commission_approval"], a["buyers"]) for a in api.get("/api/v1/agreements/").json()
    ] == [
        ("complete", "not-needed", ["Exampleton"]),
        ("withdrawn", "not-granted", ["Exampleton"]),
    ]
