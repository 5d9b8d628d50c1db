"""Wrong entries, each with its correction and the entry that was meant. To add one, give it `@mistake`."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import timedelta
from decimal import Decimal

from qualification.reviewing.correcting import correct_decision
from settlement.agreements import defaults, forfeiture, lifecycle
from settlement.agreements.credit_corrections import withdraw_credit
from settlement.agreements.ending_corrections import withdraw_ending
from settlement.agreements.sanction_corrections import withdraw_sanction
from settlement.collateral import holdings
from settlement.collateral.corrections import correct_instrument
from settlement.collateral.reversals import reverse_movement
from settlement.commission.order_corrections import correct_order
from settlement.invoicing import invoices
from settlement.invoicing.disputes import changes as disputes
from settlement.invoicing.payments.balances import balance_of
from settlement.invoicing.payments.corrections import correct_payment
from settlement.models import Dispute
from tests.life import moves
from tests.life.moves import WHY, NotNow, in_force, one_of, overdue, some_costs, some_day, some_products
from tests.life.scene import BIDS

# With their weights: those before round 1, and those after the close.
EARLY_MISTAKES, MISTAKES = {}, {}


@dataclass
class Mistake:
    wrong: Callable
    correction: Callable
    # By default, nothing should have been entered at all.
    right: Callable | None = None


def mistake(weight, among=MISTAKES):
    def register(function):
        among[function] = weight
        return function

    return register


def _withdraw_latest_sanction(scene):
    withdraw_sanction(scene.utility, scene.auction.sanctions.latest("at"), **WHY)


@mistake(3, EARLY_MISTAKES)
def wrong_rejection(scene, random):
    key, part = random.choice(list(BIDS)), random.choice([1, 2])
    again = {"eligibility": scene.intake.application(key, 2).eligibility} if part == 2 else {}

    def decide(**values):
        correct_decision(scene.manager, scene.intake.application(key, part), **values, **WHY)

    return Mistake(lambda: decide(accept=False, grounds="No standing"), lambda: decide(accept=True, **again))


@mistake(1, EARLY_MISTAKES)
def wrong_early_forfeiture(scene, random):
    company = random.choice(scene.companies)
    return Mistake(
        lambda: moves.impose(scene, company, "forfeiture"), lambda: _withdraw_latest_sanction(scene)
    )


@mistake(3)
def wrong_order(scene, random):
    review, was = scene.auction.review, scene.auction.rejected
    wrong = random.choice([scene.codes, [random.choice(scene.codes)], []])
    if not review.decided_at:
        right = some_products(scene, random)
        if random.random() < 0.3:
            return Mistake(
                lambda: moves.enter_order(scene, wrong), lambda: moves.change_order(scene, [], order="")
            )
        if right == wrong:
            raise NotNow
        return Mistake(
            lambda: moves.enter_order(scene, wrong),
            lambda: moves.change_order(scene, right),
            lambda: moves.enter_order(scene, right),
        )
    # An appeal starts a new signing period, so entering its order again is not the same entry.
    if review.order == "2" or (review.filed_at and review.filed_at >= review.window_ends_at):
        raise NotNow
    before = {"order": review.order, "rejected": was, "filed_at": review.filed_at}
    return Mistake(
        lambda: correct_order(
            scene.manager,
            scene.auction,
            order="3",
            rejected=wrong,
            filed_at=review.filed_at or scene.auction.ended_at,
            **WHY,
        ),
        lambda: correct_order(scene.manager, scene.auction, **before, **WHY),
    )


@mistake(2)
def wrong_sanction(scene, random):
    company, kind = random.choice(scene.companies), random.choice(["forfeiture", "voiding"])
    return Mistake(lambda: moves.impose(scene, company, kind), lambda: _withdraw_latest_sanction(scene))


@mistake(3)
def wrong_ending(scene, random):
    agreement, costs = one_of(random, overdue(scene)), some_costs(random)
    return Mistake(
        lambda: lifecycle.fail(scene.credit, agreement, costs=costs, **WHY),
        lambda: withdraw_ending(scene.credit, agreement, **WHY),
    )


@mistake(3)
def wrong_forfeiture(scene, random):
    agreement = one_of(random, scene.agreements(ending="unsigned"))
    return Mistake(
        lambda: forfeiture.forfeit(scene.utility, agreement, **WHY), lambda: _withdraw_latest_sanction(scene)
    )


@mistake(4)
def wrong_default(scene, random):
    agreement = one_of(random, in_force(scene, signed_at__isnull=False))
    wrong, right = ({"from_day": some_day(random), "costs": some_costs(random)} for _ in range(2))

    def declare(terms):
        return lambda: lifecycle.fail(scene.credit, agreement, **terms, **WHY)

    if wrong == right or random.random() < 0.3:
        return Mistake(declare(wrong), lambda: defaults.withdraw_default(scene.credit, agreement, **WHY))
    return Mistake(
        declare(wrong),
        lambda: defaults.correct_default(scene.credit, agreement, **right, **WHY),
        declare(right),
    )


@mistake(2)
def wrong_costs(scene, random):
    agreement = one_of(random, scene.agreements(failed_at__isnull=False))
    total, more = agreement.costs, some_costs(random) + 500
    return Mistake(
        lambda: lifecycle.add_costs(scene.credit, agreement, costs=more, **WHY),
        lambda: defaults.correct_default(scene.credit, agreement, from_day=None, costs=total, **WHY),
    )


@mistake(5)
def wrong_credit(scene, random):
    agreement = one_of(random, in_force(scene, signed_at__isnull=False, credit_met_at=None))
    # Once deliveries or invoices rest on the agreement, the remedy is a default.
    if agreement.has_delivered(scene.today) or agreement.company.invoices.exists():
        raise NotNow
    return Mistake(
        lambda: lifecycle.record_credit(scene.credit, agreement),
        lambda: withdraw_credit(scene.credit, agreement, **WHY),
    )


@mistake(1)
def wrong_collateral(scene, random):
    agreement, right = one_of(random, in_force(scene)), moves.some_collateral(random)
    # Costs would be drawn from it at once, and must then be corrected first.
    if any(each.owed > 0 for each in scene.agreements(company=agreement.company)):
        raise NotNow

    def post(values):
        return lambda: holdings.record_delivery_security(scene.credit, agreement, values)

    def correct():
        correct_instrument(scene.credit, scene.auction.instruments.latest("received_at"), right, **WHY)

    return Mistake(post(right | {"amount": right["amount"] * 10}), correct, post(right))


@mistake(5)
def wrong_movement(scene, random):
    item, step = moves.some_movement(scene, random)
    # An increase would be drawn at once for costs, which must then be corrected first.
    if any(each.owed > 0 for each in scene.agreements(company=item.company)):
        raise NotNow
    return Mistake(step, lambda: reverse_movement(scene.credit, item.movements.last(), **WHY))


@mistake(10)
def wrong_decision_on_a_dispute(scene, random):
    # Few sequences reach an invoice and a dispute by chance, so this step brings its own.
    if not scene.tenant.invoices.exists():
        moves.issue_invoice(scene, random)
    undecided = Dispute.of(scene.tenant).filter(state="open").order_by("at")
    if not undecided.exists():
        moves.dispute_a_line(scene, random)
    dispute = one_of(random, undecided)
    return Mistake(
        lambda: disputes.decide_dispute(scene.settlement, dispute, answer="So", amount=Decimal(-500)),
        lambda: disputes.reopen_dispute(scene.settlement, dispute, **WHY),
    )


@mistake(6)
def wrong_payment(scene, random):
    invoice = one_of(random, scene.tenant.invoices.filter(payment=None).order_by("issued_at"))
    meant = {"paid_on": scene.today, "reference": "Wire", "amount": Decimal(1000)}
    if balance_of(invoice).payable < meant["amount"]:
        raise NotNow
    return Mistake(
        lambda: invoices.mark_paid(
            scene.settlement, invoice, paid_on=scene.today - timedelta(days=1), reference=""
        ),
        lambda: correct_payment(scene.settlement, invoice, **meant, **WHY),
        lambda: invoices.mark_paid(scene.settlement, invoice, **meant),
    )
