"""What must hold after every step. Each check reads the scene and the snapshots from before and after."""

from collections import Counter
from datetime import timedelta
from decimal import Decimal

from auctions.selectors import results_are_told
from qualification.models import Movement
from qualification.security.deposits import MONEY_KINDS
from settlement.collateral import holdings
from settlement.collateral.balances import collateral_on
from settlement.invoicing.payments.balances import balance_of, owed_on, with_balances
from settlement.models import Offer
from tenants.models import AuditEntry
from tests.life.scene import FIRST_DAY, LAST_DAY, TARGET

INVARIANTS = []


def invariant(function):
    INVARIANTS.append(function)
    return function


def voided_names(state):
    return {name for name, kind in state["sanctions"] if kind in ("voiding", "forfeiture")}


@invariant
def every_tranche_is_in_exactly_one_place(scene, before, after):
    """On each day: with a supplier, open, on the market until a new supplier starts, or not yet announced."""
    spans = [(row.code, row.tranches, row.first_day, row.last_day) for row in after["positions"]]
    spans += [(row.code, row.remaining, row.first_day, row.last_day) for row in after["openings"]]
    if any(row.awarded for row in after["offers"]):
        for offer in Offer.of(scene.tenant).filter(awarded__gt=0).select_related("opening__product"):
            opening = offer.opening
            spans.append(
                (opening.product.code, offer.awarded, opening.first_day, offer.first_day - timedelta(days=1))
            )
    if not results_are_told(scene.auction):
        untold = scene.auction.awards.exclude(product__code__in=scene.auction.rejected)
        spans += [
            (code, n, FIRST_DAY, LAST_DAY) for code, n in untold.values_list("product__code", "tranches")
        ]
    days = {FIRST_DAY, *(day for *_, first, last in spans for day in (first, last + timedelta(days=1)))}
    for day in (day for day in days if day <= LAST_DAY):
        places = Counter()
        for code, tranches, first, last in spans:
            places[code] += tranches * (first <= day <= last)
        assert places == dict.fromkeys(scene.codes, TARGET), f"on {day}"
    rebid = sum(row.remaining for row in after["openings"] if row.rebid_as)
    assert rebid == sum(row.target for row in after["rebids"])


@invariant
def nobody_keeps_tranches_that_a_decision_took(scene, before, after):
    for position in after["positions"]:
        assert not position.withdrawn_at and position.ending != "unsigned"
        assert not (position.award and position.code in scene.auction.rejected)
        assert not position.default_from or position.last_day < position.default_from
        if position.name in voided_names(after):
            assert position.document and position.last_day <= scene.today, "A voided winner keeps tranches."


@invariant
def every_dollar_is_held_drawn_or_returned(scene, before, after):
    if all(before[table] == after[table] for table in ("security", "agreements", "sanctions")):
        return
    logged, instruments = Counter(), scene.instruments(kind__in=MONEY_KINDS)
    # A movement and its reversal cancel out, so neither is counted.
    movements = Movement.of(scene.tenant).filter(reverses=None, reversal=None).select_related("instrument")
    collateral = collateral_on(scene.tenant, scene.today)
    actions = ("security.drawn", "security.restored", "security.returned")
    for entry in AuditEntry.of(scene.tenant).filter(action__in=actions):
        data = entry.content["data"]
        logged[data["company"], entry.action] += Decimal(data["amount"])
    for company in scene.companies:
        own = [item for item in instruments if item.company_id == company.pk]
        drawn = logged[company.name, "security.drawn"] - logged[company.name, "security.restored"]
        standing = [each for each in movements if each.instrument in own]
        on_demand = sum(each.drawn for each in standing if each.kind == "draw")
        returned = logged[company.name, "security.returned"] + sum(each.returned for each in standing)
        posted = sum(each.amount for each in standing) + sum(i.amount for i in own if not i.for_delivery)
        assert all(item.drawn >= 0 and item.balance >= 0 for item in own)
        assert drawn + on_demand == sum(item.drawn for item in own)
        assert sum(item.balance for item in own) + drawn + on_demand + returned == posted
        counted = [item for item in own if item.for_delivery and not item.has_expired(scene.today)]
        held = sum(each.held for key, each in collateral.items() if key[0] == company.pk)
        assert held == sum(item.balance for item in counted), "The movements and the totals differ."

        agreements = [row for row in after["agreements"] if row.name == company.name]
        recovered = sum(row.recovered for row in agreements)
        is_forfeited = (company.name, "forfeiture") in after["sanctions"]
        assert drawn >= recovered if is_forfeited else drawn == recovered
        if any(row.costs > row.recovered + max(row.paid, 0) for row in agreements):
            assert drawn == recovered, "Forfeited security is not set against costs."
            assert not any(item.balance for item in own if not item.has_expired(scene.today))


@invariant
def every_invoiced_dollar_is_paid_disputed_or_payable(scene, before, after):
    if all(before[table] == after[table] for table in ("invoices", "payments", "disputes")):
        return
    owed = 0
    for invoice in with_balances(scene.tenant.invoices.all()):
        paid = sum(row.amount for row in after["payments"] if row.number == invoice.number)
        balance = balance_of(invoice, scene.today)
        assert balance.paid == abs(paid) and min(balance.disputed, balance.payable - balance.overdue) >= 0
        assert balance.paid + balance.disputed + balance.payable == abs(invoice.total)
        assert hasattr(invoice, "payment") == balance.is_paid
        owed += invoice.total - paid
    assert sum(owed_on(scene.tenant, scene.today).values()) == owed


@invariant
def security_is_held_for_the_decision_on_forfeiture(scene, before, after):
    for row in after["agreements"]:
        if (
            row.ending == "unsigned"
            and not row.forfeiture_waived_at
            and (row.name, "forfeiture") not in after["sanctions"]
        ):
            for item in scene.instruments(
                auction=scene.auction, company__name=row.name, kind__in=MONEY_KINDS
            ):
                is_due = holdings.entry_for(item, scene.today).is_due
                assert not is_due or item.has_expired(scene.today), "It is released before the decision."


@invariant
def nothing_signed_posted_or_told_is_deleted(scene, before, after):
    for table, rows in before["history"].items():
        assert set(rows) <= set(after["history"][table]), f"Something was deleted from {table}."


@invariant
def a_supplier_is_told_of_what_changes_for_it(scene, before, after):
    def own(state, name):
        tranches = [
            (row.code, row.tranches, row.first_day, row.last_day)
            for row in state["positions"]
            if row.name == name
        ]
        return sorted(tranches), sum(row.drawn for row in state["security"] if row.name == name)

    told = {row.person for row in set(after["history"]["notices"]) - set(before["history"]["notices"])}
    for company, actor in scene.suppliers.items():
        assert own(before, company.name) == own(after, company.name) or actor.person.pk in told, company
