"""Two suppliers under margin terms. A tranche is 1,000 MWh on-peak and 800 off-peak in each of 3 months."""

from datetime import date
from decimal import Decimal
from pathlib import Path

from django.utils import timezone

from credit.calls.status import demands_of
from credit.counterparties.assessing import assess_credit
from credit.curves.periods import read_period
from credit.curves.saving import NewCurve, save_curves
from credit.terms.setting import set_terms
from credit.valuation.book import Book
from credit.valuation.quotes import Quote
from settlement.collateral.movements import post_collateral
from settlement.forecast.entering import set_forecast
from settlement.forecast.selectors import Expected
from tests.replay import replayed
from tests.supply import accept, closed, complete

CASES = sorted((Path(__file__).parent / "credit" / "cases").glob("*.statement.json"))
HUB = "Western Hub"
TERMS = {
    "multiplier": Decimal("1.1"),
    "threshold": Decimal(10_000),
    "round_to": Decimal(5_000),
    "days_to_post": 2,
    "location": HUB,
}


def quotes(prices):
    """From a period's name to its on-peak and off-peak prices."""
    return [Quote(*read_period(name), *(p and Decimal(p) for p in pair)) for name, pair in prices.items()]


def curve(programme, prices, on=None, **options):
    new = NewCurve.of(on or timezone.localdate(), HUB, quotes(prices))
    return save_curves(programme.utility, [new], **options)[0]


def forecast(programme, months):
    expected = Expected(Decimal(100_000), Decimal(80_000))
    set_forecast(programme.utility, {("Exampleton", "Commercial", month): expected for month in months})


def awarded(programme):
    run = closed(programme, A=4, B=6)
    accept(run)
    complete(run, "A")
    forecast(programme, [date(2027, month, 1) for month in (9, 10, 11)])
    return run


@replayed
def _enter_terms(programme):
    set_terms(programme.utility, TERMS)
    curve(programme, {"2027": (50, 40)})
    assess(programme, "A", sp="BB")


def under_margin(programme):
    """A has four tranches and $40,000 of unsecured credit. Initial prices are $50 and $40."""
    run = awarded(programme)
    _enter_terms(programme)
    return run


def assess(programme, key, net_worth=4_000_000, *, guarantor="", group="", share_percent=None, **ratings):
    more = {"guarantor": guarantor, "group": group, "share_percent": share_percent}
    company = programme.supplier(key).company
    return assess_credit(programme.utility, company, ratings=ratings, net_worth=Decimal(net_worth), **more)


def party(programme, key="A", book=None):
    book = book or Book(programme.tenant, timezone.localdate())
    return next(
        each for each in book.counterparties.values() if each.company == programme.supplier(key).company
    )


def appraisal(programme, key="A"):
    book = Book(programme.tenant, timezone.localdate())
    return book.appraise(party(programme, key, book))


def demands(programme, key="A"):
    return demands_of(programme.tenant, timezone.localdate())[party(programme, key).key]


def post(programme, amount, kind="cash", key="A", **more):
    programme.wait(seconds=1)
    whose, values = party(programme, key), {"kind": kind, "amount": Decimal(amount), **more}
    if kind != "cash":
        values = {"issuer": "Example Bank", "number": f"N-{amount}"} | values
    instrument = post_collateral(programme.utility, whose.company, values, payer=whose.payer)
    programme.wait(seconds=1)
    return instrument
