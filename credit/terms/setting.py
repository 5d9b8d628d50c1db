"""Entering a program's margin terms, and a product's own. Earlier entries are kept."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date, time
from decimal import Decimal
from itertools import pairwise
from typing import Any

from auctions.models import Product
from credit.curves.warnings import price_warnings
from credit.models import MarginTerms, ProductTerms
from credit.statements.making import restate
from credit.valuation.quotes import Quote
from credit.valuation.unsecured import SCALE, Band
from formats.values.text import money, plain, rounded
from tenants.actors import Actor
from tenants.changes import changing_tenant
from tenants.duties import require_duty
from tenants.errors import Refused
from tenants.models import Role
from tenants.safeguards.warnings import InputWarning, warn

# One Ohio agreement's table, which the form offers as a starting point.
EXAMPLE_BANDS = [
    Band(lowest, Decimal(percent), Decimal(thousands * 1000))
    for lowest, percent, thousands in [
        ("A-", 16, 60_000),
        ("BBB+", 10, 50_000),
        ("BBB", 10, 40_000),
        ("BBB-", 8, 30_000),
        ("BB+", 2, 5_000),
        ("BB", 1, 2_500),
    ]
]
DEFAULTS: dict[str, Any] = {
    "is_on": True,
    "statement_time": time(8),
    "independent": Decimal(0),
    "independent_hourly": Decimal(0),
    "rating_rule": MarginTerms.RatingRule.SECOND,
    "other_locations": {},
}
# Less than this was probably typed in thousands or millions.
_LEAST_DOLLARS = 1000


def set_terms(actor: Actor, values: Mapping[str, Any], bands: Sequence[Band] = EXAMPLE_BANDS) -> MarginTerms:
    """`values` are fields of `MarginTerms`. Those in `DEFAULTS` may be left out."""
    require_duty(actor, Role.CREDIT)
    bands = sorted(bands, key=lambda band: SCALE.index(band.lowest))
    for better, worse in pairwise(bands):
        if better.lowest == worse.lowest:
            raise Refused(f"The table of unsecured credit has two rows for {better.lowest}. Keep only one.")
    stored = [[band.lowest, plain(band.percent), str(rounded(band.cap))] for band in bands]
    values = DEFAULTS | dict(values) | {"bands": stored}
    with changing_tenant(actor) as change:
        before = actor.tenant.margin_terms.last()
        changed = {name: new for name, new in values.items() if not before or getattr(before, name) != new}
        if before and not changed:
            return before
        terms = MarginTerms.insert(tenant=actor.tenant, at=change.now, **values)
        warn(change, _terms_warnings(terms, bands, before))
        if "statement_time" in changed:
            changed["statement_time"] = f"{terms.statement_time:%H:%M}"
        change.log("margin.terms_set", **changed)
        restate(change, "", "The margin terms were changed")
        return terms


def _terms_warnings(
    terms: MarginTerms, bands: list[Band], before: MarginTerms | None
) -> Iterator[InputWarning]:
    if not 1 <= terms.multiplier <= Decimal("1.5"):
        message = f"The multiplier is {plain(terms.multiplier)}. Agreements usually set it from 1 to 1.5."
        yield InputWarning("margin-terms", message, "multiplier")
    for name, label in (("threshold", "threshold"), ("round_to", "rounding amount")):
        if (amount := getattr(terms, name)) > 5_000_000:
            yield InputWarning(
                "margin-terms", f"The {label} is {money(amount)}, which is over $5 million.", name
            )
    amounts = {
        "threshold": terms.threshold,
        "independent requirement": terms.independent,
        "independent requirement for hourly-priced tranches": terms.independent_hourly,
    }
    yield from _in_thousands(amounts | {f"cap for {band.lowest}": band.cap for band in bands})
    for better, worse in pairwise(bands):
        if worse.percent > better.percent or worse.cap > better.cap:
            message = (
                f"A rating of {worse.lowest} has a higher percent or cap than the better rating "
                f"{better.lowest}."
            )
            yield InputWarning("margin-terms", message)
    for dropped in before.locations if before else ():
        is_named = dropped.casefold() in map(str.casefold, terms.locations)
        if not is_named and terms.tenant.curves.filter(location=dropped).exists():
            message = (
                f"The curves on file for {dropped} will no longer be used, for current or for initial prices."
            )
            yield InputWarning("margin-terms", message, "location")


def _in_thousands(amounts: dict[str, Decimal], field: str | None = None) -> Iterator[InputWarning]:
    for label, amount in amounts.items():
        if 0 < amount < _LEAST_DOLLARS:
            message = f"The {label} is only {money(amount)}. Enter dollars, not thousands or millions."
            yield InputWarning("margin-terms", message, field)


def set_product_terms(
    actor: Actor,
    product: Product,
    *,
    initial: Sequence[Quote] = (),
    schedule: Mapping[date, Decimal] | None = None,
) -> None:
    """`schedule` gives the independent requirement per tranche from each month on."""
    require_duty(actor, Role.CREDIT)
    steps = sorted((schedule or {}).items())
    values: dict[str, Any] = {
        "initial_quotes": [each.stored() for each in initial],
        "schedule": [[month.isoformat(), str(rounded(amount))] for month, amount in steps],
    }
    with changing_tenant(actor) as change:
        before = ProductTerms.under(product=product).last() or ProductTerms()
        if all(getattr(before, name) == new for name, new in values.items()):
            return
        amounts = {
            f"independent requirement of {product} from {month:%B %Y}": amount for month, amount in steps
        }
        subject = f"The initial prices of {product}"
        warn(
            change,
            [*price_warnings(subject, list(initial), "initial_prices"), *_in_thousands(amounts, "schedule")],
        )
        ProductTerms.insert(product=product, at=change.now, **values)
        change.log("margin.product_terms_set", product=product.code, auction=product.auction.name, **values)
        restate(change, "positions", f"The terms of {product} were changed")
