from tests.full_size import CODES, closed_full_size_auction


def test_robots_fill_all_sixteen_products(programme):
    auction = closed_full_size_auction(programme).auction
    won = dict.fromkeys(CODES, 0)
    for award in auction.awards.all():
        won[award.product.code] += award.tranches
    assert won == {product.code: product.target for product in auction.products.all()}
    assert (len(won), auction.bidders.count()) == (16, 12)
