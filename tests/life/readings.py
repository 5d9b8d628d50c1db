"""Pages, the API, notices, invoices and the report must agree. They are read once, as a sequence ends."""

import re
from collections import Counter
from contextlib import suppress
from datetime import timedelta
from unittest import mock

from django.http import Http404

from auctions.selectors import results_are_told
from formats.values.text import money
from infosite.results import public_results
from settlement.invoicing.month import SettlementMonth
from settlement.rates import formula_of
from settlement.reports.facts import Facts
from settlement.reports.sections.summary import key_figures
from tenants.errors import Refused
from tenants.models import AuditEntry
from tests.life.invariants import voided_names
from tests.life.moves import MOVES, NotNow
from tests.life.scene import BIDS
from tests.reading import words
from tests.supply import NOVEMBER

READINGS = []


def reading(function):
    READINGS.append(function)
    return function


def _standing(scene, state):
    """Tranches by supplier, worked out from the bids and the decisions alone."""
    products = len(scene.codes) - len(scene.auction.rejected)
    won = Counter({f"Supplier {key}": tranches * products for key, tranches in BIDS.items()})
    return +Counter({name: n for name, n in won.items() if name not in voided_names(state)})


def _read(scene, actor, url):
    response = scene.programme.client(actor).get(url)
    assert response.status_code == 200, url
    return words(response)


@reading
def the_result_is_the_same_everywhere(scene, state, random):
    auction, standing = scene.auction, _standing(scene, state)
    page = _read(scene, scene.manager, scene.run.url("result"))
    assert re.search(r"Tranches awarded (\d+)", page)[1] == str(standing.total()), "The Result page differs."

    answer = scene.programme.api(scene.programme.regulator).get(scene.run.api_url("awards/")).json()
    kept = [
        each for each in answer["awards"] if not each["voided"] and each["product"] not in answer["rejected"]
    ]
    assert sum(each["tranches"] for each in kept) == standing.total()

    figures = dict(key_figures(Facts(auction)))
    assert (figures["Tranches awarded"], figures["Winners"]) == (standing.total(), len(standing))
    if results_are_told(auction):
        assert {name: won for name, _, won in state["bidders"] if won} == standing

    # A sanction does not rewrite what was released before it.
    if auction.review.prices_released_at and not voided_names(state):
        assert sum(each.tranches for each in public_results(auction.review)) == standing.total()


@reading
def the_latest_notice_gives_the_decision_that_stands(scene, state, random):
    actor, rejected = (
        random.choice([scene.programme.regulator, *scene.suppliers.values()]),
        scene.auction.rejected,
    )
    notices = actor.person.notices.filter(subject__contains="commission's decision")
    said = (re.search(r"(?:Result: was .*; is now|The commission(?:'s)?) (.*)", n.body) for n in notices)
    latest = next((found[1] for found in said if found), "pending")
    assert re.findall(r"P\d", latest) == rejected
    assert ("pending" in latest) == (not scene.auction.review.decided_at)


@reading
def a_supplier_sees_its_agreement_and_security_as_they_stand(scene, state, random):
    found = scene.agreements()
    if not (found := [each for each in found if not each.is_in_force] or found):
        return
    agreement = random.choice(found)
    company, actor = agreement.company, scene.suppliers[agreement.company]
    page = _read(scene, actor, scene.tenant.url("agreement", agreement.pk))
    assert f"{company} {agreement.state}" in page
    assert ("Upload the signed agreement" in page) == (agreement.is_in_force and not agreement.is_complete)
    assert ("security was forfeited" in page) == ((company.name, "forfeiture") in state["sanctions"])
    assert not agreement.owed or money(abs(agreement.owed)) in page
    ledger = _read(scene, actor, scene.tenant.url("ledger"))
    for name, kind, _, amount, drawn, *_ in state["security"]:
        if name == company.name and kind in ("cash", "letter-of-credit"):
            assert f"{money(amount)} {money(drawn)}" in ledger


@reading
def nobody_takes_a_step_of_another_duty(scene, state, random):
    """The credit analyst and the settlement clerk try each other's moves, or the auditor tries them."""
    credit, settlement = random.choice([(scene.settlement, scene.credit)] * 3 + [(scene.auditor,) * 2])
    log = AuditEntry.of(scene.tenant)
    last = log.latest("pk").pk
    with scene.undone(), mock.patch.multiple(scene, credit=credit, settlement=settlement):
        for move in random.sample(list(MOVES), 5):
            with suppress(Http404, NotNow, Refused):
                move(scene, random)
        actors = {entry.content["actor"] for entry in log.filter(pk__gt=last)}
        assert not actors & {credit.name, settlement.name}, "A step was taken without its duty."


@reading
def invoices_pay_for_the_days_served(scene, state, random):
    """What was issued, plus what is left to issue, is the price of each signed tranche's hours."""
    if any(formula_of(product).spot_percent for product in scene.auction.products.all()):
        return
    earned, month = Counter(), SettlementMonth(scene.tenant, NOVEMBER)
    for row in state["positions"]:
        days = [day for day in month.days if row.first_day <= day <= row.last_day]
        # The clocks go back on the first Sunday.
        hours = 24 * len(days) + (NOVEMBER + timedelta(days=6) in days)
        if row.document and scene.auction.review.decided_at:
            earned[row.name] += row.tranches * hours * row.price
    for name, total, _ in state["invoices"]:
        earned[name] -= total
    for account in month.accounts:
        earned[account.company.name] -= month.statement(account).total
    assert not any(earned.values())
