"""Load caps on a customer class, which count what a supplier already serves."""

from datetime import date

import pytest

from auctions.limits import limits_of
from bidding.start.starting import start_auction
from qualification.models import Group
from settlement.commission import decision
from tenants.errors import Refused
from tenants.models import Notice
from tests.contracts import contract, imported
from tests.programme import product_values

JUNE = {"first_day": date(2027, 6, 1), "class_tranches": 40}
PRODUCTS = [
    product_values("M12", 10, "75.00", last_day=date(2028, 5, 31), **JUNE),
    product_values("M24", 10, "75.00", last_day=date(2029, 5, 31), **JUNE),
]
BOTH = ["M12", "M24"]


def rfp(programme, **options):
    return programme.auction(PRODUCTS, {"A": 16, "B": 16}, preset="sealed-bid-rfp", **options)


def holding(programme, **line):
    programme.supplier("A"), programme.supplier("B"), programme.supplier("C")
    imported(programme, contract(**{"tranches": 14, "class_tranches": 40} | line))


def limits(run, key="A"):
    found = limits_of(run.auction)[run.programme.supplier(key).company.pk]
    return [(limit["products"], limit["most"]) for limit in found]


def offers(**tranches):
    return {"offers": [{"product": p, "tranches": n, "price": "70.00"} for p, n in tranches.items()]}


@pytest.mark.parametrize("is_invoiced", [False, True])
def test_a_supplier_with_14_of_40_tranches_may_offer_6_in_all(programme, is_invoiced):
    holding(programme, is_invoiced=is_invoiced)
    run = rfp(programme)
    assert (limits(run), limits(run, "B")) == ([(BOTH, 6)], [(BOTH, 20)])
    for actor, expected in (
        (programme.supplier("A"), 1),
        (programme.supplier("B"), 0),
        (programme.manager, 1),
        (programme.utility, 0),
    ):
        assert (
            programme.client(actor).get(run.url("auction")).text.count("6</strong> on M12 + M24") == expected
        )
    run.bid("A", offers(M12=2, M24=4))
    with pytest.raises(Refused) as refusal:
        run.bid("A", offers(M12=3, M24=4))
    assert refusal.value.code == "over-limit"


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ({"first_day": date(2028, 12, 1), "last_day": date(2030, 5, 31)}, [(BOTH, 20), (["M24"], 6)]),
        ({"last_day": date(2027, 5, 31)}, [(BOTH, 20)]),
        ({"customer_class": "Residential"}, [(BOTH, 20)]),
        ({"tranches": 33, "class_tranches": 100, "last_day": date(2029, 5, 31)}, [(BOTH, 6)]),
        ({"tranches": 30, "last_day": date(2029, 5, 31)}, [(BOTH, 0)]),
    ],
)
def test_a_contract_counts_by_its_share_in_its_own_class_and_months(programme, line, expected):
    holding(programme, **line)
    assert limits(rfp(programme, start=False)) == expected


def test_affiliates_count_each_others_load_and_divide_what_is_left(programme):
    holding(programme, supplier="Supplier C")
    run = rfp(programme, start=False)
    ruling = Group.insert(auction=run.auction, affiliates=True, shares_caps=False, reason="One owner")
    ruling.members.set([programme.supplier(key).company for key in "AC"])
    assert (limits(run)[0], limits(run, "B")[0]) == ((BOTH, 6), (BOTH, 20))
    ruling.members.add(programme.supplier("B").company)
    assert limits(run)[0] == limits(run, "B")[0] == (BOTH, 3)


@pytest.mark.parametrize("results_told", ["at-the-close", "on-acceptance"])
def test_a_pending_award_counts_until_it_is_rejected(programme, results_told):
    earlier = rfp(programme, rules={"results_told": results_told})
    earlier.play(A=offers(M12=9))
    later = rfp(programme, start=False, name="Later")
    assert limits(later)[0] == (BOTH, 11)
    decision.record_order(programme.manager, earlier.auction, order="Order 1", rejected=BOTH)
    assert limits(later) == [(BOTH, 20)]


def test_a_clock_reduces_initial_eligibility_and_says_why(programme):
    holding(programme)
    run = programme.auction(PRODUCTS, {"A": 16, "B": 16}, rules={"class_cap_percent": 50}, start=False)
    start_auction(programme.manager, run.auction)
    assert dict(run.round.standings.values_list("bidder__code", "bidder__eligibility")) == {"A": 6, "B": 16}
    assert Notice.of(programme.tenant).filter(body__contains="reduced from 16 to 6 tranches").count() == 1


def test_a_clock_runs_with_a_bidder_that_the_cap_leaves_nothing(programme):
    holding(programme, tranches=20)
    run = programme.auction(PRODUCTS, {"A": 16, "B": 16}, rules={"class_cap_percent": 50})
    run.play(B={"M12": 8, "M24": 8})
    assert run.auction.is_closed and run.bidder("A").eligibility == 0
    assert programme.client(programme.manager).get(run.url("report")).status_code == 200
