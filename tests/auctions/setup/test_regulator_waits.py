"""Where the rulebook keeps the bidding from the regulator, the set-up pages keep it too."""

from tests.programme import product_values
from tests.reading import words


def test_names_and_starting_prices_appear_at_the_close(programme):
    run = programme.auction(
        [product_values("P1", 10, "75.43")], {"A": 5, "B": 5}, preset="firstenergy-pa-2013"
    )
    client = programme.client(programme.regulator)

    def shown():
        return " ".join(words(client.get(run.url(page))) for page in ("auction", "bidders"))

    before = shown()
    assert "once the auction is over" in before and "Supplier A" not in before and "75.43" not in before
    run.play(A={"P1": 5}, B={"P1": 5})
    assert "Supplier A" in shown() and "75.43" in shown()
