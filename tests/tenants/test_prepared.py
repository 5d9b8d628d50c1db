import pytest
from django.db.models import CharField, F, UUIDField
from django.forms import model_to_dict

from bidding.models import ConfirmedBid
from tenants.prepared import Prepared


def test_a_prepared_query_gives_what_the_orm_gives_for_each_argument(programme, django_assert_num_queries):
    run = programme.auction()
    run.bid("A", P1=5, key="it's 100%s")
    run.bid("B", P1=3, key="other")

    def build(bidder, key):
        return ConfirmedBid.unscoped.filter(bidder=bidder, request_key=key).select_related(
            "round", "bidder__auction"
        )

    def whole(bids):
        return [
            model_to_dict(row) for bid in bids for row in (bid, bid.round, bid.bidder, bid.bidder.auction)
        ]

    prepared = Prepared(build, UUIDField, CharField)
    for who, key, count in (("A", "it's 100%s", 1), ("B", "other", 1), ("A", "other", 0)):
        bidder = run.bidder(who).pk
        expected = whole(build(bidder, key))
        with django_assert_num_queries(1):
            assert whole(prepared(bidder, key)) == expected and len(expected) == 4 * count
    counted = Prepared(lambda bidder: ConfirmedBid.unscoped.filter(bidder=bidder), UUIDField)
    assert [counted.count(run.bidder(who).pk) for who in "ABC"] == [1, 1, 0]


@pytest.mark.parametrize(
    ("name", "shape"),
    [
        ("annotate", lambda bids: bids.annotate(number=F("round__number"))),
        ("values", lambda bids: bids.values("pk")),
        ("values_list", lambda bids: bids.values_list("pk")),
        ("extra", lambda bids: bids.extra(select={"one": "1"})),
        ("prefetch_related", lambda bids: bids.prefetch_related("round")),
        ("union", lambda bids: bids.order_by().union(bids.order_by())),
        ("using", lambda bids: bids.using("default")),
    ],
)
def test_a_prepared_query_refuses_what_it_would_drop(name, shape):
    with pytest.raises(TypeError, match=f"cannot use .*{name}"):
        Prepared(lambda: shape(ConfirmedBid.unscoped.all()))()
