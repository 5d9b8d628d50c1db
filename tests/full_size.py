"""An auction of a real one's size: the demo's sixteen products of four utilities, and a dozen bidders."""

from datetime import date

from bidding.models import Robot
from bidding.start.starting import start_auction
from tests.replay import replayed
from tickdown.demo import cast, scenarios

# Bidders are keyed "A" to "L", and products have codes such as "EAST-RES-12".
NAMES = dict(zip("ABCDEFGHIJKL", (cast.VISITOR, *cast.RIVALS), strict=True))
ELIGIBILITY = dict(zip(NAMES, scenarios.FULL_SIZE.eligibilities, strict=True))
PRODUCTS = scenarios.product_values(scenarios.FULL_SIZE, date(2027, 9, 1))
CODES = [product["code"] for product in PRODUCTS]


@replayed
def full_size_auction(programme, *, people=None, start=True, rules=None, **options):
    """A `Run`. If `people` has some bidders' keys, the others are robots, which bid as each round opens."""
    for key, name in NAMES.items():
        company = programme.supplier(key, name).company
        company.contact, company.phone = cast.TRADERS[name][0], cast.phone(name)
        company.save()
    rules = {"decrements": scenarios.STEEP} | (rules or {})
    run = programme.auction(PRODUCTS, ELIGIBILITY, start=False, rules=rules, **options)
    if people is not None:
        scenarios.add_robots(run.auction, scenarios.FULL_SIZE)
        Robot.unscoped.filter(bidder__auction=run.auction, bidder__code__in=list(people)).delete()
    if start:
        start_auction(programme.manager, run.auction)
        run.auction.refresh_from_db()
    return run


@replayed
def closed_full_size_auction(programme, **options):
    """Played to its close by robots."""
    run = full_size_auction(programme, people="", **options)
    while not run.auction.is_closed:
        run.tick()
    return run
