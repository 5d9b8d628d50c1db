from decimal import Decimal

import pytest

from bidding.website.sheets import read_bid, read_pasted
from formats.errors import Unreadable
from tests.programme import product_values


@pytest.fixture
def board(programme):
    rules = {"one_product_mechanism": "exit-price"}
    return programme.auction([product_values("P1", 10, "75.00")], {"A": 8}, rules=rules).round.board


def test_an_exit_price_is_read_or_refused_but_never_dropped(board):
    for heading in ("Exit price ($/MWh)", "exit_price_usd", "ExitPrice"):
        sheet = f"Product,Bid (tranches),Going price,{heading}\nTotal,2,,\nP1,2,70,71.25"
        assert read_bid(board, sheet.encode()).exit_price == Decimal("71.25")
    assert read_pasted(board, "Product Tranches Exit price ($/MWh)\nP1 2 71.25").exit_price == Decimal(
        "71.25"
    )
    for heading, cell, cause in (
        ("My exit", "71.25", "may be Exit price"),
        ("Exti price", "71.25", "may be Exit price"),
        ("Exit price (¢/kWh)", "7.125", "another unit"),
        ("Exit price", "#N/A", "Row 2, Exit price: the cell shows the error"),
    ):
        with pytest.raises(Unreadable, match=cause):
            read_bid(board, f"Product,Tranches,{heading}\nP1,2,{cell}".encode())


def test_a_bid_in_megawatts_is_not_one_in_tranches(board):
    with pytest.raises(Unreadable, match="another unit"):
        read_bid(board, b"Product,Bid (MW)\nP1,2")
    assert read_bid(board, b"Product,Bid (MW),Tranches\nP1,100,2").tranches == {"P1": 2}
